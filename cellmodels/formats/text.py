"""Bytes to text: the one place that knows about encodings and line ends."""

import codecs
import re
from pathlib import Path

from cellmodels.core import InputError
from cellmodels.formats.code_pages import code_page
from cellmodels.formats.files import naming, read_bytes

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f\ud800-\udfff]")


def read_text(path: str | Path, encoding: str | None = None) -> str:
    """A text file with `\\n` line ends. `encoding` is for a file that is not marked and not UTF-8."""
    with naming(path):
        return decode(read_bytes(path), encoding, path)


def decode(data: bytes, encoding: str | None, path: str | Path) -> str:
    if encoding is not None:
        try:
            "a".encode(encoding)
        except (LookupError, ValueError, TypeError):
            raise InputError(f"unknown encoding {encoding!r}; an example is encoding=cp1250") from None
    if marked := _marked(data):
        text = _strictly(data, marked)
    else:
        try:
            text = data.decode()
        except UnicodeDecodeError as error:
            text = _strictly(data, encoding or code_page(data, error.start, path))
    text = text.replace("\ufeff", "").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    text = text.removesuffix("\x1a")
    if control := _CONTROL.search(text):
        raise InputError(
            f"line {line_of(text, control.start())}: the control character {control[0]!r} "
            "shows that this is not a text file, or a damaged one"
        )
    return text


def line_of(text: str, position: int) -> int:
    return text.count("\n", 0, position) + 1


def _marked(data: bytes) -> str | None:
    """The encoding that a byte-order mark shows, or the zero bytes of UTF-16 and UTF-32."""
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    zeros = [data[offset:4000:4].count(0) > len(data[:4000]) / 16 for offset in range(4)]
    return {
        (False, True, False, True): "utf-16-le",
        (True, False, True, False): "utf-16-be",
        (False, True, True, True): "utf-32-le",
        (True, True, True, False): "utf-32-be",
    }.get((zeros[0], zeros[1], zeros[2], zeros[3]))


def _strictly(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"line {line}: not valid {encoding}: {error.reason}") from None
    except UnicodeError:
        raise InputError(f"not valid {encoding}") from None
