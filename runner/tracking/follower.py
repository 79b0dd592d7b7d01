"""The process that follows a growing journal into MLflow, so that no solve ever waits for tracking.

It reads the URI from standard input, and finishes when that closes. Each line of its output is a JSON pair:
`note` and something to tell the user, or `failure` and the cause of its first lasting one.
"""

import fcntl
import json
import os
import select
import signal
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from cellmodels import InputError
from runner.journal.locks import holder, try_lock
from runner.system.processes import die_with_parent
from runner.tracking.store import Busy, cause_of

if TYPE_CHECKING:
    from runner.tracking.mirror import Mirror

#: Held by the one process that writes a study to MLflow, whichever shard's it is.
LOCK = "tracking.lock"
#: Held by that process for as long as it will look at the journal again.
FOLLOWING = ".following.lock"
REPORT = "report.html"
#: Exit statuses.
COMPLETE, FAILED, LEFT_TO_ANOTHER = 0, 1, 10
#: Seconds between looks at the journal. Runs are cheaper in batches.
POLL = 4.0
#: Seconds to wait after a failure.
SHORTEST_WAIT, LONGEST_WAIT = 0.5, 30.0
#: A busy SQLite file fails now and then; only a run of failures is worth a warning.
FAILURES_TO_GIVE_UP = 3
#: Seconds that a follower has to take its running runs away when it is told to stop.
LAST_SECONDS = 5


class Follower:
    def __init__(self, folder: Path, uri: str, tell: Callable[[str], None]) -> None:
        self._folder, self._uri, self._tell = folder, uri, tell
        self.mirror: Mirror | None = None
        self.added = self.failures = 0
        self.failure: Exception | None = None
        """Set while failures last."""

    def step(self, *, last: bool = False) -> bool:
        """Whether MLflow has everything so far."""
        from runner.tracking.mirror import Mirror

        try:
            self.mirror = self.mirror or Mirror(self._folder, self._uri, self._tell)
            self.mirror.catch_up()
            if last:
                self.mirror.conclude(self._folder / REPORT)
        except Exception as error:
            self.failures = 1 if self._count_added() else self.failures + 1
            lasts = self.failures >= FAILURES_TO_GIVE_UP or isinstance(error, InputError | Busy)
            self.mirror, self.failure = None, error if lasts else None
            return False
        self._count_added()
        self.failures, self.failure = 0, None
        return True

    def finish(self) -> bool:
        while not self.step(last=True):
            if self.failure:
                return False
            time.sleep(SHORTEST_WAIT)
        return True

    def _count_added(self) -> int:
        added = self.mirror.added if self.mirror else 0
        if self.mirror:
            self.mirror.added = 0
        self.added += added
        return added


def _send(kind: str, text: str) -> None:
    print(json.dumps([kind, text]), flush=True)


def _input_closes(within: float) -> bool:
    return bool(select.select([sys.stdin], [], [], within)[0])


def _follow(folder: Path, follower: Follower) -> int:
    with (folder / LOCK).open("a") as lock, (folder / FOLLOWING).open("a") as following:
        while not try_lock(lock):
            if _input_closes(0) and holder(folder / FOLLOWING):
                return LEFT_TO_ANOTHER
            time.sleep(SHORTEST_WAIT)
        fcntl.flock(following, fcntl.LOCK_EX)
        wait, told = 0.0, False
        while not _input_closes(wait):
            follower.step()
            if follower.failure and not told:
                _send("failure", cause_of(follower.failure))
                told = True
            # With nothing to take away, a signal ends this process even in a call that hangs.
            shows = follower.mirror and follower.mirror.live.shown
            signal.signal(signal.SIGTERM, signal.default_int_handler if shows else signal.SIG_DFL)
            wait = (
                min(SHORTEST_WAIT * 2 ** min(follower.failures, 10), LONGEST_WAIT)
                if follower.failures
                else POLL
            )
        fcntl.flock(following, fcntl.LOCK_UN)
        if follower.finish():
            return COMPLETE
        assert follower.failure
        _send("failure", cause_of(follower.failure))
        return FAILED


def _main() -> int:
    die_with_parent(signal.SIGTERM)
    folder = Path(sys.argv[1])
    uri = sys.stdin.readline().strip()  # not an argument, as it may hold a password
    follower = Follower(folder, uri, lambda text: _send("note", text))
    try:
        return _follow(folder, follower)
    except KeyboardInterrupt:
        signal.alarm(LAST_SECONDS)
        if follower.mirror:
            follower.mirror.live.keep_only([])
        return FAILED


if __name__ == "__main__":
    os._exit(_main())
