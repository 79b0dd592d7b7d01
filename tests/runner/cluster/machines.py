"""Ray clusters on one machine: on loopback, or across network namespaces with no route out."""

import json
import shutil
import subprocess
import sys
import tempfile

from runner.system.environment import NO_CALLS_OUT
from tests.runner.lab import free_port, require_namespaces

#: Ray takes some 20 s to give a node up; tests need not wait so long.
IMPATIENT = {
    "RAY_health_check_initial_delay_ms": "1000",
    "RAY_health_check_period_ms": "1000",
    "RAY_health_check_timeout_ms": "4000",
    "RAY_health_check_failure_threshold": "3",
}


class Host:
    """A network namespace that lives as long as the lab."""

    def __init__(self, lab):
        require_namespaces()
        holder = lab.spawn(["unshare", "--net", "sh", "-c", "ip link set lo up; echo up; exec sleep 3600"])
        self.pid = holder.wait_for(lambda: holder.stdout).process.pid
        self.through = ["nsenter", "--net", "--target", str(self.pid)]

    def ip(self, *commands):
        for command in commands:
            subprocess.run([*self.through, "ip", *command.split()], check=True)


def network(lab, count):
    """Hosts 10.201.0.1, .2, ... on one switch. The cable of each is called `wire`."""
    switch, hosts = Host(lab), [Host(lab) for _ in range(count)]
    switch.ip("link add hub type bridge", "link set hub up")
    for number, host in enumerate(hosts, 1):
        switch.ip(
            f"link add port{number} type veth peer name wire netns {host.pid}",
            f"link set port{number} master hub up",
        )
        host.ip(f"address add 10.201.0.{number}/24 dev wire", "link set wire up")
    return hosts


class Cluster:
    """A head without cores, and the nodes that join it."""

    def __init__(self, lab, ip="127.0.0.1", through=()):
        self._lab = lab
        self._token = f"token_file={lab.folder / 'token'}"
        port = free_port()
        self.address = f"{ip}:{port}"
        self.overrides = [f"cluster.address={self.address}", f"cluster.{self._token}"]
        self.head = self._up([self._start(f"ip={ip}", f"port={port}", "cores=0", through=through)])[0]

    def launch(self, **options):
        return self._start(f"address={self.address}", "cores=1", **options)

    def join(self, count=1, **options):
        return self._up([self.launch(**options) for _ in range(count)])

    def _start(self, *arguments, env=None, **options):
        return self._lab.start(
            "node", self._token, *arguments, env=IMPATIENT | (env or {}), cwd="/", **options
        )

    @staticmethod
    def _up(nodes):
        return [node.wait_for(lambda node=node: "is up" in node.stdout) for node in nodes]


class TheirCluster:
    """A head without cores, made by `ray start` where there is no route out, with Ray's own calls off."""

    address = "127.0.0.1:6379"

    def __init__(self, lab, *options, env=None):
        self._lab, self.through = lab, Host(lab).through
        self._temporary = tempfile.mkdtemp(prefix="r", dir="/tmp")  # a socket's path must be short
        home = lab.folder / "their home"
        home.mkdir()
        (home / "ray_bootstrap_config.yaml").write_text("provider:\n  type: local\n")
        self._env = NO_CALLS_OUT | {"HOME": str(home), "RAY_TMPDIR": self._temporary} | (env or {})
        self._env |= {"RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0", "RAY_AUTH_MODE": "disabled"}
        start = ["start", "--head", "--num-cpus=0", "--object-store-memory=100000000", "--block"]
        head = self.ray(*start, *options)
        head.wait_for(lambda: "--block" in head.stdout)

    def ray(self, *arguments):
        command = [*self.through, sys.executable, "-u", "-m", "ray.scripts.scripts", *arguments]
        return self._lab.spawn(command, self._env, cwd="/")

    def nodes(self):
        return sum(process.name() == "raylet" for process in self._lab.processes())

    def close(self):
        self._lab.close()
        shutil.rmtree(self._temporary, ignore_errors=True)


def solves_in(file):
    return [record for record in map(json.loads, file.read_text().splitlines()) if record["kind"] == "solve"]
