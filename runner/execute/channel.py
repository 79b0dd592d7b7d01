"""Messages from a solve to its supervisor, over a pipe whose writers may be killed in mid-message.

A method's forked children write to it too. So a message goes in pieces that the system writes whole, each
with its sender.
"""

import os
import pickle
import select
import struct
import threading
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

from cellmodels.core import Stop

#: The process, its thread, the piece's length, and whether it is the message's last.
_HEAD = struct.Struct("<IQH?")
_PIECE = select.PIPE_BUF - _HEAD.size


@dataclass(frozen=True)
class Ticking:
    """The solve's clock starts, stops or goes on."""

    running: bool
    seconds: float
    paused_seconds: float
    paused_cpu_seconds: float


@dataclass(frozen=True)
class Finished:
    stop: Stop
    seconds: float


class Sender:
    """On Linux, a pickled copy sends from any process, so a method can hand its run to a pool."""

    def __init__(self, pipe: int) -> None:
        self._pipe, self._owner = pipe, os.getpid()

    def __call__(self, message: object) -> None:
        data, sender = pickle.dumps(message), (os.getpid(), threading.get_ident())
        for start in range(0, len(data), _PIECE):
            piece = data[start : start + _PIECE]
            os.write(self._pipe, _HEAD.pack(*sender, len(piece), start + _PIECE >= len(data)) + piece)

    def __reduce__(self) -> tuple[object, ...]:
        return _sender_to, (f"/proc/{self._owner}/fd/{self._pipe}",)


@cache
def _sender_to(path: str) -> Sender:
    return Sender(os.open(path, os.O_WRONLY))


class Receiver:
    def __init__(self) -> None:
        self._buffer = bytearray()
        self._begun: defaultdict[tuple[int, int], bytearray] = defaultdict(bytearray)

    def feed(self, data: bytes) -> Iterator[tuple[int, object]]:
        """The messages that this data completes, each after the process that sent it."""
        self._buffer += data
        while len(self._buffer) >= _HEAD.size:
            pid, thread, length, last = _HEAD.unpack_from(self._buffer)
            if len(self._buffer) < (end := _HEAD.size + length):
                return
            self._begun[pid, thread] += self._buffer[_HEAD.size : end]
            del self._buffer[:end]
            if last:
                yield pid, pickle.loads(self._begun.pop((pid, thread)))
