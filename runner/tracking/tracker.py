"""The driver's side of tracking."""

import contextlib
import json
import os
import select
import shlex
import subprocess
import time
from pathlib import Path

import psutil

from cellmodels.core import digest
from runner.journal.lines import journal_files
from runner.system.environment import python_module
from runner.system.terminal import say, warn
from runner.tracking.follower import COMPLETE, LAST_SECONDS, LEFT_TO_ANOTHER, REPORT
from runner.tracking.uris import sqlite_file, without_passwords

#: Says that neither the journal nor an SQLite store has changed since they were in line.
MARK = "tracking.mark"
#: Seconds before a follower that has died is replaced.
RESTART_AFTER = 5.0
#: Seconds of waiting at the end after which the user is told why.
NOTICE_AFTER = 10
#: Seconds that the follower may sleep in one call. Database drivers wait for ever for a frozen server.
LONGEST_CALL = 20


class Tracker:
    def __init__(self, folder: Path, uri: str) -> None:
        self._folder, self._uri = folder.absolute(), uri
        self._process: psutil.Popen | None = None
        self._started = 0.0
        self._unread = b""
        self._warned = False

    def start(self) -> None:
        self._started, self._unread = time.monotonic(), b""
        self._process = psutil.Popen(
            python_module("runner.tracking.follower", self._folder),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            bufsize=0,
            start_new_session=True,
        )
        with contextlib.suppress(OSError):
            self._process.stdin.write(os.fsencode(self._uri) + b"\n")

    def tend(self) -> None:
        """Pass on what the follower says, and replace it if it was killed."""
        if self._process and not self._listen(0) and time.monotonic() - self._started > RESTART_AFTER:
            self.stop()
            self.start()

    def finish(self) -> bool:
        """Wait until MLflow has everything, or cannot be reached."""
        mark = self._folder / MARK
        if (
            self._process is None
            and sqlite_file(self._uri)
            and mark.exists()
            and mark.read_text() == self._state()
        ):
            return True
        if self._process is None or self._process.poll() is not None:
            self.start()
        assert self._process is not None
        self._process.stdin.close()
        if not self._wait(self._process):
            self._warn("it does not answer")
            return False
        if (status := self._process.wait()) not in (COMPLETE, LEFT_TO_ANOTHER):
            self._warn("the tracking process died")
            return False
        with contextlib.suppress(OSError):
            mark.write_text(self._state() if status == COMPLETE else "")
        return True

    def stop(self) -> None:
        if self._process and self._process.poll() is None:
            self._process.terminate()
            with contextlib.suppress(psutil.TimeoutExpired):
                self._process.wait(LAST_SECONDS)
            with contextlib.suppress(psutil.NoSuchProcess):
                self._process.kill()
            self._process.wait()

    def _wait(self, process: psutil.Popen) -> bool:
        """False if the follower hangs."""
        seconds, still, before = 0, 0, None
        while self._listen(1):
            seconds += 1
            if seconds == NOTICE_AFTER:
                say("MLflow is catching up; Ctrl-C leaves the rest to `cellrun sync`")
            now = process.num_ctx_switches()
            asleep = now == before and process.status() == psutil.STATUS_SLEEPING and not process.children()
            still, before = still + 1 if asleep else 0, now
            if still >= LONGEST_CALL:
                return False
        return True

    def _listen(self, seconds: float) -> bool:
        """False once the follower has ended."""
        assert self._process is not None
        if not select.select([self._process.stdout], [], [], seconds)[0]:
            return True
        heard = self._process.stdout.read(4096)
        *lines, self._unread = (self._unread + heard).split(b"\n")
        for line in lines:
            with contextlib.suppress(ValueError, TypeError):  # a library may print, too
                kind, text = json.loads(line)
                (self._warn if kind == "failure" else say)(text)
        return bool(heard)

    def _state(self) -> str:
        database = sqlite_file(self._uri)
        files = [*journal_files(self._folder), self._folder / REPORT, database, Path(f"{database}-wal")]
        stats = [file.stat() for file in files if file and file.exists()]
        changes = [(stat.st_ino, stat.st_size, stat.st_mtime_ns) for stat in stats]
        return digest([without_passwords(self._uri), str(self._folder), changes])

    def _warn(self, cause: str) -> None:
        if not self._warned:
            self._warned = True
            warn(
                f"MLflow at {without_passwords(self._uri)}: {cause.rstrip('.')}. No solve is lost; "
                f"`cellrun sync {shlex.quote(str(self._folder))}` fills any gap"
            )
