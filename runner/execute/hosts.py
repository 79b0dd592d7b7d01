"""The handle on a host process, from which solves are forked."""

import os
import pickle
import signal
import subprocess
from contextlib import suppress
from multiprocessing import Pipe
from typing import Any

from runner.execute.gauge import Gauge
from runner.system.environment import python_module, thread_limits
from runner.system.processes import kill_session


class Host:
    def __init__(self, threads: int, gauge: Gauge, hash_seed: int = 0, *, attended: bool = False) -> None:
        """An attended host shows its solves' output, and answers with the best design so far on Ctrl-C."""
        self._connection, theirs = Pipe()
        self._process = subprocess.Popen(
            python_module("runner.execute.host", theirs.fileno(), gauge.file, int(attended)),
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            pass_fds=[theirs.fileno(), gauge.file],
            env=os.environ | thread_limits(threads) | {"PYTHONHASHSEED": str(hash_seed)},
            start_new_session=True,
        )
        theirs.close()

    def ask(self, question: bytes | None = None) -> bytes:
        """Without a question, the host's next message."""
        try:
            if question is not None:
                self._connection.send_bytes(question)
            return self._connection.recv_bytes()
        except (EOFError, OSError):
            kill_session(self._process.pid)
            raise RuntimeError(f"the supervising process ended with code {self._process.wait()}") from None

    def call(self, question: object) -> Any:
        return pickle.loads(self.ask(pickle.dumps(question)))

    def interrupt(self) -> None:
        self._process.send_signal(signal.SIGINT)

    def close(self) -> None:
        self._connection.close()
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(15)
