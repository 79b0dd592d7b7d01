"""The progress of a solve, which its supervisor writes and its worker reads without waiting for it."""

import math
import os
import struct
import tempfile

_NUMBERS = struct.Struct("<3d")


class Gauge:
    def __init__(self, file: int | None = None) -> None:
        if file is None:
            with tempfile.TemporaryFile() as nameless:
                file = os.dup(nameless.fileno())
        self.file = file

    def show(self, seconds: float | None, objective: float | None, bound: float | None) -> None:
        numbers = (math.nan if value is None else value for value in (seconds, objective, bound))
        os.pwrite(self.file, _NUMBERS.pack(*numbers), 0)

    def clear(self) -> None:
        self.show(None, None, None)

    def read(self) -> dict[str, float | None] | None:
        data = os.pread(self.file, _NUMBERS.size, 0).ljust(_NUMBERS.size, b"\xff")
        seconds, objective, bound = (None if math.isnan(value) else value for value in _NUMBERS.unpack(data))
        return None if seconds is None else {"seconds": seconds, "objective": objective, "bound": bound}
