"""Confines a user's solve to its number of cores, which no other solve on this machine has if any is free.

Solves of all studies and users claim a core by locking a byte of one file, so a claim dies with its process.
If there are more solves than cores, they share them evenly, on further levels of bytes.
"""

import ctypes
import fcntl
import os
import time
from contextlib import suppress
from functools import cache
from pathlib import Path

import psutil

from runner.system.processes import descendants

CLAIMS = "/tmp/cellrun-cores"
LEVEL, MOST_LEVELS = 2**16, 64
#: Seconds between looks for a better core.
REVIEW = 0.5


class Cores:
    def __init__(self, count: int) -> None:
        allowed = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else set()
        self._claims: list[int] = []
        self._reviewed, self._idle = time.monotonic(), _idle_seconds()
        self._waited = 0.0
        if count <= len(allowed):
            self._file = _open_claims()
            # Two hardware threads of one core slow each other. The kernel has put us on a quiet core.
            current = ctypes.CDLL(None).sched_getcpu()
            self._order = sorted(allowed, key=lambda cpu: (_rank_in_core(cpu), cpu != current, cpu))
            places = (level * LEVEL + cpu for level in range(MOST_LEVELS) for cpu in self._order)
            for place in places:
                if len(self._claims) < count and place % LEVEL not in self._cpus and self._claim(place):
                    self._claims.append(place)

    @property
    def _cpus(self) -> set[int]:
        return {place % LEVEL for place in self._claims}

    def confine(self, thread: int = 0) -> None:
        if self._claims:
            with suppress(OSError):
                os.sched_setaffinity(thread, self._cpus)

    def review(self, pid: int) -> None:
        """Move the solve if it shares a core, with another solve or any program, while one is free."""
        if not self._claims or (elapsed := time.monotonic() - self._reviewed) < REVIEW:
            return
        threads = [thread for each in (pid, *descendants(pid)) for thread in _threads_of(each)]
        before, waited = self._idle, self._waited
        self._reviewed, self._idle, self._waited = time.monotonic(), _idle_seconds(), _waiting(threads)
        if max(self._claims) >= LEVEL:
            better = self._order
        elif self._waited - waited > 0.2 * elapsed:
            better = [
                cpu for cpu in self._order if self._idle.get(cpu, 0) - before.get(cpu, 0) > 0.7 * elapsed
            ]
        else:
            return
        if (
            free := next((cpu for cpu in better if cpu not in self._claims and self._claim(cpu)), None)
        ) is None:
            return
        shared = [place for place in self._claims if place % LEVEL == free or max(self._claims) < LEVEL]
        old = shared[0] if shared else max(self._claims)
        self._claims.remove(old)
        self._claims.append(free)
        with suppress(OSError):
            fcntl.lockf(self._file, fcntl.LOCK_UN, 1, old)
        for thread in threads:
            self.confine(thread)

    def close(self) -> None:
        if self._claims and self._file >= 0:
            os.close(self._file)

    def _claim(self, place: int) -> bool:
        try:
            if self._file >= 0:
                fcntl.lockf(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB, 1, place)
        except OSError as error:
            return not isinstance(error, BlockingIOError | PermissionError)
        return True


def _open_claims() -> int:
    """-1 where the file cannot be had. Solves then spread by `review` alone."""
    with suppress(OSError):
        file = os.open(CLAIMS, os.O_RDWR | os.O_CREAT | os.O_EXCL)
        os.fchmod(file, 0o666)
        return file
    with suppress(OSError):
        return os.open(CLAIMS, os.O_RDWR | os.O_NOFOLLOW)
    return -1


@cache
def _rank_in_core(cpu: int) -> int:
    with suppress(OSError, ValueError):
        siblings = Path(f"/sys/devices/system/cpu/cpu{cpu}/topology/thread_siblings_list").read_text()
        return int(int(siblings.replace("-", ",").split(",")[0]) != cpu)
    return 0


def _idle_seconds() -> dict[int, float]:
    return {cpu: times.idle for cpu, times in enumerate(psutil.cpu_times(percpu=True))}


def _threads_of(pid: int) -> list[int]:
    with suppress(OSError):
        return [int(thread) for thread in os.listdir(f"/proc/{pid}/task")]
    return []


def _waiting(threads: list[int]) -> float:
    """The seconds for which they have been ready to run, but had no core."""
    nanoseconds = 0
    for thread in threads:
        with suppress(OSError, IndexError):
            nanoseconds += int(Path(f"/proc/{thread}/schedstat").read_text().split()[1])
    return nanoseconds / 1e9
