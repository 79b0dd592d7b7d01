"""Messages from a solve to its supervisor, over a pipe whose writer may be killed in mid-message."""

import os
import pickle
import struct
import threading
from collections.abc import Iterator
from dataclasses import dataclass

from cellmodels.core import Stop

_LENGTH = struct.Struct("<Q")


@dataclass(frozen=True)
class Ticking:
    """The solve's clock starts, stops or goes on."""

    running: bool
    seconds: float
    paused_cpu_seconds: float


@dataclass(frozen=True)
class Finished:
    stop: Stop
    seconds: float


class Sender:
    def __init__(self, pipe: int) -> None:
        self._file = os.fdopen(pipe, "wb")
        self._lock = threading.RLock()
        self._owner = os.getpid()

    def send(self, message: object) -> None:
        if os.getpid() != self._owner:  # a method's own forked children must not garble the stream
            return
        data = pickle.dumps(message)
        with self._lock:
            self._file.write(_LENGTH.pack(len(data)) + data)
            self._file.flush()


class Receiver:
    def __init__(self) -> None:
        self._buffer = bytearray()

    def feed(self, data: bytes) -> Iterator[object]:
        """The messages that this data completes."""
        self._buffer += data
        while len(self._buffer) >= _LENGTH.size:
            end = _LENGTH.size + _LENGTH.unpack_from(self._buffer)[0]
            if len(self._buffer) < end:
                return
            message = pickle.loads(self._buffer[_LENGTH.size : end])
            del self._buffer[:end]
            yield message
