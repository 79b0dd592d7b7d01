"""Durable appending to a journal's files, and reading while other processes append.

Each shard appends to a file of its own. An offset names a line in any of them: the shard's number is in
its high bits, so that the offsets in the main file are plain byte positions.
"""

import contextlib
import json
import os
import threading
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from cellmodels import InputError
from runner.journal.locks import of_shard, running_drivers, shards_with

FORMAT = 1
FILE = "journal.jsonl"
#: More bytes than a file has.
SHARD_STEP = 2**40

Record = dict[str, Any]


def place_of(folder: Path, offset: int) -> tuple[Path, int]:
    """The file and the byte."""
    shard, byte = divmod(offset, SHARD_STEP)
    return folder / of_shard(FILE, shard), byte


def journal_files(folder: Path) -> list[Path]:
    return [folder / of_shard(FILE, shard) for shard in shards_with(folder, FILE)]


def read_records(
    folder: Path, start: int = 0, on_damage: Callable[[int, int], None] = lambda offset, end: None
) -> Iterator[tuple[int, int, Record]]:
    """Each record from `start` to the end of that file, with the offsets of its beginning and its end.

    A last line without its newline is still being written, or was cut off, and is no record.
    """
    path, byte = place_of(folder, start)
    with path.open("rb") as file:
        file.seek(byte)
        for line in file:
            if not line.endswith(b"\n"):
                return
            offset, start = start, start + len(line)
            try:
                record = json.loads(line)
                newer, _ = record["format"] > FORMAT, record["kind"]
            except (ValueError, LookupError, TypeError):
                on_damage(offset, start)
                continue
            if newer:
                cause = f"format {record['format']} needs a newer cellrun; this one reads {FORMAT}"
                raise InputError(f"{path}: {cause}")
            yield offset, start, record


def record_at(folder: Path, offset: int) -> Record:
    path, byte = place_of(folder, offset)
    with path.open("rb") as file:
        file.seek(byte)
        return json.loads(file.readline())


def running_driver(folder: Path) -> str | None:
    """Who is writing to this folder now, if anyone."""
    names = list(running_drivers(folder).values())
    return "; ".join(names[:3] + [f"and {len(names) - 3} more"] * (len(names) > 3)) or None


class Writer:
    """Appends to one file. Its caller must hold the lock for that.

    A line is written at once, and a thread syncs all lines that came while it waited for the last sync.
    """

    def __init__(self, folder: Path, shard: int = 0) -> None:
        self._base = shard * SHARD_STEP
        self._file = os.open(folder / of_shard(FILE, shard), os.O_RDWR | os.O_CREAT | os.O_APPEND, 0o666)
        size = self._whole_lines()
        if size < os.fstat(self._file).st_size:
            os.ftruncate(self._file, size)
        directory = os.open(folder, os.O_RDONLY)
        with contextlib.suppress(OSError):  # not every file system syncs a folder
            os.fsync(directory)
        os.close(directory)
        self.end = self.synced = self._base + size
        """The offsets up to which lines are written, and safe on the disk."""
        self._failure: OSError | None = None
        self._closing = False
        self._change = threading.Condition()
        self._syncer = threading.Thread(target=self._keep_syncing, daemon=True)
        self._syncer.start()

    def append(self, kind: str, content: Record, *, sync: bool = True) -> int:
        """Write a record whole or not at all, and return its offset. With `sync`, wait for the disk."""
        record = {"format": FORMAT, "kind": kind} | content
        line = json.dumps(record, separators=(",", ":"), allow_nan=False).encode() + b"\n"
        self.check()
        offset, written = self.end, 0
        try:
            while written < len(line):
                written += os.write(self._file, line[written:])
        except BaseException:
            os.ftruncate(self._file, offset - self._base)
            raise
        with self._change:
            self.end += len(line)
            self._change.notify_all()
        if sync:
            self.sync()
        return offset

    def sync(self) -> None:
        """Wait until every line is safe."""
        with self._change:
            self._change.wait_for(lambda: self.synced == self.end or self._failure)
        self.check()

    def check(self) -> None:
        """After a failed sync nobody knows what the disk holds, so the lines since the last good one go."""
        if self._failure:
            os.ftruncate(self._file, self.synced - self._base)
            raise self._failure

    def close(self) -> None:
        with self._change:
            self._closing = True
            self._change.notify_all()
        self._syncer.join()
        with contextlib.suppress(OSError):
            self.check()
        os.close(self._file)

    def _keep_syncing(self) -> None:
        while not self._failure:
            with self._change:
                self._change.wait_for(lambda: self.synced < self.end or self._closing)
                end = self.end
            if end == self.synced:
                return
            try:
                os.fsync(self._file)
                self.synced = end
            except OSError as error:
                self._failure = error
            with self._change:
                self._change.notify_all()

    def _whole_lines(self) -> int:
        """The length of the file up to its last newline."""
        end = os.fstat(self._file).st_size
        while end:
            start = max(0, end - 65536)
            newline = os.pread(self._file, end - start, start).rfind(b"\n")
            if newline >= 0:
                return start + newline + 1
            end = start
        return 0
