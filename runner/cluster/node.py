"""Runs one Ray node until it fails or is told to stop, then leaves nothing behind."""

import argparse
import contextlib
import ipaddress
import os
import select
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from importlib import metadata
from typing import Any

import psutil

from runner.cluster import addresses, internals
from runner.cluster.resources import granted_cores, memory_for_solves
from runner.system import processes
from runner.system.environment import NO_CALLS_OUT, python_module, thread_limits
from runner.system.errors import raise_on_stop_signals

#: A socket's path has at most 107 characters, of which Ray adds about 70 to its folder.
LONGEST_FOLDER = 20
#: Jobs and answers are small, and few are under way at once.
OBJECT_STORE_BYTES = 200 * 2**20
#: Ray gives its own processes a fixed time to start, which a busy machine or a cold file server can miss.
STARTS = 3
#: Marks the nodes that were started here.
OWN_LABEL = "cellrun"

RAY_SETTINGS = {
    # Our supervisor enforces memory limits, and knows which solve is to blame.
    "RAY_memory_monitor_refresh_ms": "0",
    # A host that is killed outright cannot end its solve's children; it ends itself when its worker does.
    "RAY_kill_child_processes_on_worker_exit": "false",
    # Ray would give workers, and so the solves, a lower priority than tracking has.
    "RAY_worker_niceness": "0",
    "RAY_enable_metrics_collection": "false",
    "RAY_task_events_report_interval_ms": "0",
}


def run_node(
    *,
    ip: str,
    head: str | None,
    port: int = 0,
    cores: int | None = None,
    on_ready: Callable[[str], None],
    lifeline: int | None = None,
) -> None:
    """Join `head`, or be one. `on_ready` gets the head's address; the node stops when `lifeline` closes."""
    os.environ.update(NO_CALLS_OUT | thread_limits(1) | RAY_SETTINGS)
    addresses.keep_ray_on(ip)
    processes.adopt_orphans()
    parent = None if len(tempfile.gettempdir()) <= LONGEST_FOLDER else "/tmp"
    with tempfile.TemporaryDirectory(prefix="ray-", dir=parent, ignore_cleanup_errors=True) as folder:
        try:
            node = _start(ip, head, port, granted_cores() if cores is None else cores, folder)
            on_ready(node.gcs_address)
            while not node.dead_processes():
                if select.select([] if lifeline is None else [lifeline], [], [], 0.5)[0]:
                    return
                processes.reap_children()
            raise RuntimeError(f"Ray's {node.dead_processes()[0][0]} process has ended")
        finally:
            _stop_everything()


def _start(ip: str, head: str | None, port: int, cores: int, folder: str, starts: int = STARTS) -> Any:
    parameters = {
        "node_ip_address": ip,
        "gcs_address": head,
        "gcs_server_port": None if head else port,
        "num_cpus": cores,
        "num_gpus": 0,
        "memory": memory_for_solves(),
        "object_store_memory": OBJECT_STORE_BYTES,
        "temp_dir": folder,
        "labels": {OWN_LABEL: "node"},
        "include_dashboard": False,
        "include_log_monitor": False,
        "no_monitor": True,
        "dashboard_agent_listen_port": 0,
    }
    if difference := internals.difference(parameters):
        if head and not ipaddress.ip_address(ip).is_loopback:
            return _JoinedNode(parameters)
        harm = "look for a route out of this machine" if head else "ask cloud metadata services"
        raise RuntimeError(
            f"cellrun does not know how to start Ray {metadata.version('ray')} without letting it {harm} "
            f"({difference}); install an earlier Ray, or start a cluster yourself and give cluster.address"
        )
    try:
        return internals.start_node(parameters)
    except Exception as error:
        if starts == 1:
            raise RuntimeError(str(error)) from error
    _stop_everything()
    return _start(ip, head, port, cores, folder, starts - 1)


class _JoinedNode:
    """A node made by `ray start`, which calls out only on a head."""

    def __init__(self, parameters: dict[str, Any]) -> None:
        self.gcs_address = parameters["gcs_address"]
        names = ("node_ip_address", "num_cpus", "num_gpus", "memory", "object_store_memory")
        options = [f"--{name.replace('_', '-')}={parameters[name]}" for name in names]
        options += [
            f"--address={self.gcs_address}",
            "--dashboard-agent-listen-port=0",
            "--disable-usage-stats",
        ]
        done = subprocess.run(python_module("ray.scripts.scripts", "start", *options), capture_output=True)
        if done.returncode:
            raise RuntimeError(done.stderr.decode(errors="replace").strip().rpartition("\n")[2])

    def dead_processes(self) -> list[tuple[str]]:
        """Its processes have become this one's children."""
        with contextlib.suppress(psutil.Error):
            if not any(child.name() == "raylet" for child in psutil.Process().children()):
                return [("raylet",)]
        return []


def _stop_everything() -> None:
    """Ray goes first; hosts then end their solves and remove their files by themselves."""
    for pid in processes.descendants(os.getpid()):
        with contextlib.suppress(OSError):
            if os.getsid(pid) == os.getsid(0):
                processes.kill(pid)
    deadline = time.monotonic() + 1
    while processes.descendants(os.getpid()) and time.monotonic() < deadline:
        time.sleep(0.02)
        processes.reap_children()
    processes.kill_descendants()


def _main() -> None:
    """As the driver and `srun` start it: the address goes to standard output."""
    parser = argparse.ArgumentParser()
    parser.add_argument("--ip")
    parser.add_argument("--head")
    parser.add_argument("--cores", type=int)
    parser.add_argument("--until-stdin-closes", action="store_true")
    given = parser.parse_args()
    raise_on_stop_signals()
    with contextlib.suppress(KeyboardInterrupt, BrokenPipeError):
        run_node(
            ip=given.ip or addresses.own_ip_towards(addresses.split(given.head)[0]),
            head=given.head,
            cores=given.cores,
            on_ready=lambda address: print(f"ready {address}", flush=True),
            lifeline=sys.stdin.fileno() if given.until_stdin_closes else None,
        )


if __name__ == "__main__":
    _main()
