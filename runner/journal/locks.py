"""Who writes to a study folder: one driver, or one per shard. A lock dies with its process."""

import contextlib
import fcntl
import os
import re
import socket
import time
from collections.abc import Iterator
from pathlib import Path
from typing import IO

from cellmodels import InputError

LOCK = "driver.lock"
#: Readers test a lock by holding it for a moment, so a driver tries for this many seconds.
PATIENCE = 2.0


def of_shard(name: str, shard: int) -> str:
    """The name that a file has for a shard. Shard 0 is a driver of the whole study."""
    stem, _, suffix = name.partition(".")
    return f"{stem}-{shard}.{suffix}" if shard else name


def shards_with(folder: Path, name: str) -> list[int]:
    """The shards that have such a file, in order."""
    stem, _, suffix = name.partition(".")
    pattern = re.compile(rf"{stem}(?:-([1-9][0-9]{{0,3}}))?\.{suffix}")
    try:
        return sorted(int(match[1] or 0) for match in map(pattern.fullmatch, os.listdir(folder)) if match)
    except OSError:
        return []


def holder(lock: Path) -> str | None:
    with contextlib.suppress(OSError), lock.open() as file:
        try:
            fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
        except BlockingIOError:
            return file.read().strip() or "another process"
    return None


def running_drivers(folder: Path) -> dict[int, str]:
    """Who is writing to this folder now, by shard."""
    holders = {shard: holder(folder / of_shard(LOCK, shard)) for shard in shards_with(folder, LOCK)}
    return {shard: name for shard, name in holders.items() if name}


def try_lock(file: IO[str] | int) -> bool:
    with contextlib.suppress(BlockingIOError):
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        return True
    return False


@contextlib.contextmanager
def in_turn(lock: Path) -> Iterator[None]:
    """Wait until no other process is in a block with the same lock."""
    with lock.open("a") as file:
        while not try_lock(file):  # a process that sleeps in one call for long is taken to hang
            time.sleep(0.05)
        yield


def refuse_overlap(folder: Path, shard: int = 0, shards: int = 0) -> None:
    """Only different shards of the same number of shards may run side by side."""
    for other, name in running_drivers(folder).items():
        if not shard or other == shard or not name.endswith(f"shard {other}/{shards}"):
            raise InputError(f"{folder}: a study is already running there ({name})")


def take_lock(folder: Path, shard: int, shards: int) -> int:
    """The descriptor that holds the lock."""
    refuse_overlap(folder, shard, shards)
    lock = os.open(folder / of_shard(LOCK, shard), os.O_RDWR | os.O_CREAT, 0o666)
    deadline = time.monotonic() + PATIENCE
    while not try_lock(lock):
        if time.monotonic() > deadline:
            os.close(lock)
            raise InputError(f"{folder}: a study is already running there")
        time.sleep(0.01)
    share = f", shard {shard}/{shards}" if shard else ""
    with contextlib.suppress(OSError):  # a full disk is told of later
        os.ftruncate(lock, 0)
        os.write(lock, f"process {os.getpid()} on {socket.gethostname()}{share}\n".encode())
    return lock
