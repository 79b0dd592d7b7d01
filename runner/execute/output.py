"""What is kept of a solve's output."""

#: Bytes kept from its beginning and from its end.
HEAD, TAIL = 4_000, 12_000


class Output:
    def __init__(self) -> None:
        self._kept = b""
        self._size = 0

    def add(self, data: bytes) -> None:
        self._size += len(data)
        self._kept += data
        if len(self._kept) > HEAD + TAIL:
            self._kept = self._kept[:HEAD] + self._kept[-TAIL:]

    @property
    def text(self) -> str:
        gap = self._size - len(self._kept)
        mark = f"\n[{gap:,} bytes left out]\n".encode() if gap else b""
        return (self._kept[:HEAD] + mark + self._kept[HEAD:]).decode(errors="replace")
