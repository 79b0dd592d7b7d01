"""Connects the driver to Ray, starting what is needed for that and stopping it afterwards."""

import contextlib
import json
import logging
import os
import secrets
import socket
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from cellmodels import InputError
from runner.cluster import addresses, slurm
from runner.cluster.discovery import find_cluster
from runner.cluster.resources import granted_cores
from runner.config.cluster import AUTO, Cluster
from runner.system.environment import python_module
from runner.system.errors import Halted, raise_on_stop_signals

TOKEN_HELP = "give its token in cluster.token_file=FILE or RAY_AUTH_TOKEN"


class OwnNode:
    """A Ray node in a child process, which stops when the driver ends, however it ends."""

    def __init__(self, stack: ExitStack, ip: str, cores: int, head: str | None = None) -> None:
        self._errors = stack.enter_context(tempfile.TemporaryFile("w+"))  # noqa: SIM115
        arguments = [
            "--ip",
            ip,
            "--cores",
            cores,
            "--until-stdin-closes",
            *(["--head", head] if head else []),
        ]
        self._process = subprocess.Popen(
            python_module("runner.cluster.node", *arguments),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._errors,
            text=True,
            start_new_session=True,
        )
        stack.callback(self._stop)

    def address(self) -> str:
        """Wait until the node is up, and return the head's address."""
        for line in self._process.stdout or ():
            if line.startswith("ready "):
                return line.split()[1]
        raise Halted(f"Ray did not start: {self._last_words()}")

    def check(self) -> None:
        if self._process.poll() is not None:
            raise Halted(f"Ray has died on this machine: {self._last_words()}")

    def _last_words(self) -> str:
        self._errors.seek(0)
        return (
            self._errors.read().strip().rpartition("\n")[2].removeprefix("RuntimeError: ") or "it was killed"
        )

    def _stop(self) -> None:
        self._process.terminate()
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(15)


@contextmanager
def connected(cluster: Cluster, warn: Callable[[str], None]) -> Iterator[Callable[[], None]]:
    """Yields a check that raises `Halted` if a node that was started here has died."""
    with ExitStack() as stack:
        if cluster.address:
            address = find_cluster() if cluster.address == AUTO else cluster.address
            ip, has_node = reach(address, cluster.token_file, warn)
            # A driver needs a node on its own machine.
            own = None if has_node else OwnNode(stack, ip, 0, head=address)
        else:
            os.environ.update(RAY_AUTH_MODE="token", RAY_AUTH_TOKEN=secrets.token_hex(32))
            ip = slurm.head_ip() if cluster.slurm else addresses.LOOPBACK
            own = OwnNode(stack, ip, 0 if cluster.slurm else granted_cores(cluster.cores))
        addresses.keep_ray_on(ip)
        import ray  # while the node starts

        if own:
            address = own.address()
        if cluster.slurm:
            stack.enter_context(slurm.nodes_across_allocation(address))
        try:
            # Ray puts this directory first on its workers' import path, where a file could shadow ours.
            with contextlib.chdir("/"):
                ray.init(address, _node_ip_address=ip, log_to_driver=False, logging_level=logging.CRITICAL)
        except (ConnectionError, RuntimeError) as error:
            raise Halted(f"cannot connect to Ray at {address}: {' '.join(str(error).split())}") from None
        raise_on_stop_signals()  # Ray has replaced the handler for TERM
        yield own.check if own else lambda: None
        # A driver whose head has stopped is ended by Ray a minute later, in the middle of its report.
        # After a failure we exit at once instead, as this call would wait for a head that is gone.
        ray.shutdown()


def use_token(token_file: str | None) -> bool:
    """Turn token authentication on, if there is a token in the file or in one of Ray's usual places."""
    if token_file or not os.environ.get("RAY_AUTH_TOKEN"):
        named = token_file or os.environ.get("RAY_AUTH_TOKEN_PATH")
        try:
            os.environ["RAY_AUTH_TOKEN"] = Path(named or "~/.ray/auth_token").expanduser().read_text().strip()
        except (OSError, ValueError) as error:
            if named:
                raise InputError(f"{named}: cannot read the token: {error}") from None
            return False
    os.environ["RAY_AUTH_MODE"] = "token"
    return bool(os.environ["RAY_AUTH_TOKEN"])


def reach(address: str, token_file: str | None, warn: Callable[[str], None]) -> tuple[str, bool]:
    """This machine's address in the cluster, and whether it already has a node."""
    place = f"the Ray cluster at {address}"
    try:
        socket.create_connection(addresses.split(address), timeout=10).close()
    except OSError as error:
        raise InputError(f"{place}: nothing answers there: {error.strerror or error}") from None
    ip = addresses.own_ip_towards(addresses.split(address)[0])
    addresses.keep_ray_on(ip)
    os.environ["RAY_AUTH_MODE"] = "disabled"
    answer = _probe(address)
    if answer.get("unknown"):  # then `ray.init` is the first to learn what is wrong
        use_token(token_file)
        return ip, addresses.is_own(socket.gethostbyname(addresses.split(address)[0]))
    if "ips" in answer:
        warn(f"{place} asks for no token: anyone who reaches it can run code there")
    elif answer.get("needs_token"):
        if not use_token(token_file):
            raise InputError(f"{place}: it asks for a token; {TOKEN_HELP}")
        answer = _probe(address)
    if "ips" not in answer:
        raise InputError(f"{place}: {answer.get('error') or f'it refuses the token; {TOKEN_HELP}'}")
    own = [candidate for candidate in answer["ips"] if addresses.is_own(candidate)]
    return (own[0], True) if own and ip not in own else (ip, bool(own))


def _probe(address: str) -> dict[str, Any]:
    try:
        done = subprocess.run(python_module("runner.cluster.probe", address), capture_output=True, timeout=60)
        return json.loads(done.stdout.splitlines()[-1])
    except (subprocess.TimeoutExpired, IndexError, ValueError):
        return {"error": "what answers there is no Ray head"}
