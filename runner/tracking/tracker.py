"""The driver's side of tracking."""

import contextlib
import select
import shlex
import subprocess
import time
from pathlib import Path

from cellmodels.core import digest
from runner.journal.lines import FILE
from runner.system.environment import python_module
from runner.system.terminal import say, warn
from runner.tracking.store import sqlite_file, without_passwords

#: Says which state of the journal MLflow is known to have, so that a finished study need not ask.
MARK = "tracking.mark"
#: Seconds before a follower that has died is replaced.
RESTART_AFTER = 5.0


class Tracker:
    def __init__(self, folder: Path, uri: str) -> None:
        self._folder, self._uri = folder.absolute(), uri
        self._process: subprocess.Popen[str] | None = None
        self._started = 0.0
        self._warned = False

    def start(self) -> None:
        self._started = time.monotonic()
        self._process = subprocess.Popen(
            python_module("runner.tracking.follower", self._folder),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            text=True,
            start_new_session=True,
        )
        with contextlib.suppress(OSError):
            print(self._uri, file=self._process.stdin, flush=True)

    def tend(self) -> None:
        """Pass on the follower's warning, and replace it if it was killed."""
        process = self._process
        if process and process.stdout and select.select([process.stdout], [], [], 0)[0]:
            if cause := process.stdout.readline().strip():
                self._warn(cause)
            elif process.poll() is not None and time.monotonic() - self._started > RESTART_AFTER:
                self.start()

    def finish(self) -> bool:
        """Wait until MLflow has everything, or cannot be reached."""
        mark = self._folder / MARK
        if self._process is None and mark.exists() and mark.read_text() == self._state():
            return True
        if self._process is None or self._process.poll() is not None:
            self.start()
        assert self._process is not None
        try:
            cause, _ = self._process.communicate(timeout=10)
        except subprocess.TimeoutExpired:
            say("MLflow is catching up; Ctrl-C leaves the rest to `cellrun sync`")
            cause, _ = self._process.communicate()
        if self._process.returncode:
            self._warn(cause.strip() or "the tracking process died")
            return False
        with contextlib.suppress(OSError):
            mark.write_text(self._state())
        return True

    def stop(self) -> None:
        if self._process:
            self._process.kill()
            self._process.wait()

    def _state(self) -> str:
        journal, database = (self._folder / FILE).stat(), sqlite_file(self._uri)
        which = database.stat().st_ino if database and database.exists() else None
        return digest([without_passwords(self._uri), which, journal.st_size, journal.st_mtime_ns])

    def _warn(self, cause: str) -> None:
        if not self._warned:
            self._warned = True
            warn(
                f"MLflow at {without_passwords(self._uri)}: {cause}. No solve is lost; "
                f"`cellrun sync {shlex.quote(str(self._folder))}` fills any gap"
            )
