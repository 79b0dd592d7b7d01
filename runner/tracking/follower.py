"""The process that follows a growing journal into MLflow, so that no solve ever waits for tracking.

It reads the URI from standard input, and finishes when that closes. Its one line of output, if any, is
the cause of its first lasting failure.
"""

import fcntl
import os
import select
import sys
import time
from pathlib import Path

from runner.system.processes import die_with_parent
from runner.tracking.store import without_passwords

LOCK = "tracking.lock"
REPORT = "report.html"
#: Seconds between looks at the journal. Runs are cheaper in batches.
POLL = 4.0
#: Seconds to wait after a failure.
SHORTEST_WAIT, LONGEST_WAIT = 0.5, 30.0
#: A busy SQLite file fails now and then; only a run of failures is worth a warning.
FAILURES_TO_GIVE_UP = 3


def cause_of(error: Exception) -> str:
    text = " ".join(without_passwords(str(error)).split())
    return "the server does not answer" if "API request to" in text and "exception" in text else text[:200]


def follow(folder: Path, uri: str) -> bool:
    """Whether MLflow has everything at the end."""
    from runner.tracking.mirror import Mirror

    mirror, failures, finishing, told = None, 0, False, False
    while True:
        try:
            mirror = mirror or Mirror(folder, uri)
            mirror.catch_up()
            if finishing:
                if (folder / REPORT).exists():
                    mirror.attach(folder / REPORT)
                return True
            failures = 0
        except Exception as error:
            mirror, failures = None, failures + 1
            if failures >= FAILURES_TO_GIVE_UP:
                if not told:
                    print(cause_of(error), flush=True)
                told = True
                if finishing:
                    return False
        if finishing:
            time.sleep(SHORTEST_WAIT)
        else:
            wait = min(SHORTEST_WAIT * 2 ** min(failures, 10), LONGEST_WAIT) if failures else POLL
            finishing = bool(select.select([sys.stdin], [], [], wait)[0])


if __name__ == "__main__":
    die_with_parent()
    study = Path(sys.argv[1])
    address = sys.stdin.readline().strip()  # not an argument, as it may hold a password
    with (study / LOCK).open("a") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        os._exit(0 if follow(study, address) else 1)
