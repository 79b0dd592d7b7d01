"""Keeping hold of a process's descendants, so that none outlives it."""

import contextlib
import ctypes
import os
import signal
import sys
import time
from pathlib import Path

import psutil

_SET_PARENT_DEATH_SIGNAL = 1
_SET_CHILD_SUBREAPER = 36
_KERNEL_LISTS_CHILDREN = Path("/proc/thread-self/children").exists()
_LIBC = ctypes.CDLL(None) if sys.platform == "linux" else None


def adopt_orphans() -> None:
    """Descendants stay ours even if they detach themselves. Linux only."""
    if _LIBC:
        _LIBC.prctl(_SET_CHILD_SUBREAPER, 1, 0, 0, 0)


def die_with_parent(number: int = signal.SIGKILL) -> None:
    """Linux only."""
    if _LIBC:
        _LIBC.prctl(_SET_PARENT_DEATH_SIGNAL, int(number), 0, 0, 0)


def descendants(pid: int) -> list[int]:
    if not _KERNEL_LISTS_CHILDREN:  # psutil scans every process of the machine, which is far slower
        return [child.pid for child in psutil.Process(pid).children(recursive=True)]
    children: list[int] = []
    with contextlib.suppress(OSError):
        for thread in os.listdir(f"/proc/{pid}/task"):
            with contextlib.suppress(OSError), open(f"/proc/{pid}/task/{thread}/children") as listing:
                children += map(int, listing.read().split())
    return children + [pid for child in children for pid in descendants(child)]


def memory_of(pids: list[int], *, shared_once: bool = False) -> int:
    """Resident bytes. Counting shared pages only once is slower."""
    total = 0
    for pid in pids:
        with contextlib.suppress(psutil.Error):
            process = psutil.Process(pid)
            info = process.memory_full_info() if shared_once else process.memory_info()
            total += getattr(info, "pss", info.rss)
    return total


def kill(pid: int) -> None:
    """A negative number names a process group."""
    with contextlib.suppress(ProcessLookupError, PermissionError):
        os.kill(pid, signal.SIGKILL)


def reap_children() -> float:
    """Collect the children that have ended, and return the CPU seconds that they used."""
    seconds = 0.0
    with contextlib.suppress(ChildProcessError):
        while (ended := os.wait4(-1, os.WNOHANG))[0]:
            seconds += ended[2].ru_utime + ended[2].ru_stime
    return seconds


def kill_descendants() -> float:
    """End everything below this process, and return the CPU seconds that it used."""
    seconds, deadline = 0.0, time.monotonic() + 10
    while (left := descendants(os.getpid())) and time.monotonic() < deadline:
        for pid in left:
            kill(pid)
        time.sleep(0.002)
        seconds += reap_children()
    return seconds


def kill_session(leader: int) -> None:
    """End what is left of a session that we started."""
    for pid in psutil.pids():
        with contextlib.suppress(OSError):
            if os.getsid(pid) == leader:
                kill(pid)


def how_it_ended(exit_code: int) -> str:
    if exit_code < 0:
        return f"was killed by signal {-exit_code} ({signal.strsignal(-exit_code)})"
    return f"exited with code {exit_code}"
