"""The Ray actor that holds one solve's cores on a node, and passes jobs to its host process."""

import os
import subprocess
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from typing import Any

from runner.execute.gauge import Gauge
from runner.system.environment import python_module, thread_limits
from runner.system.processes import kill_session


class Actor:
    """Jobs and answers stay pickled here, so that this process needs none of the solvers' libraries."""

    def __init__(self) -> None:
        self._host: subprocess.Popen[bytes] | None = None
        self._connection: Connection | None = None
        self._gauge = Gauge()

    def start(self, threads: int, setting: bytes) -> dict[str, Any]:
        """Start the host, and return its versions and hardware."""
        self._connection, theirs = Pipe()
        self._host = subprocess.Popen(
            python_module("runner.execute.host", theirs.fileno(), self._gauge.file),
            stdin=subprocess.DEVNULL,
            pass_fds=[theirs.fileno(), self._gauge.file],
            env=os.environ | thread_limits(threads) | {"PYTHONHASHSEED": "0"},
            start_new_session=True,
        )
        theirs.close()
        self._connection.send_bytes(setting)
        return self._connection.recv()

    def run(self, job: bytes) -> bytes:
        assert self._host is not None
        assert self._connection is not None
        self._gauge.show(0.0, None, None)
        try:
            self._connection.send_bytes(job)
            return self._connection.recv_bytes()
        except (EOFError, OSError):
            kill_session(self._host.pid)
            raise RuntimeError(f"the supervising process ended with code {self._host.wait()}") from None
        finally:
            self._gauge.clear()

    def progress(self) -> dict[str, float | None] | None:
        """`seconds`, `objective` and `bound` of the solve under way. May be called during `run`."""
        return self._gauge.read()
