"""CSV and TSV text as a sheet."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from cellmodels.core import InputError
from cellmodels.formats.limits import MOST_CELLS, MOST_VISITS, refuse_beyond
from cellmodels.formats.sheets.headings import plain, spellings
from cellmodels.formats.sheets.sheet import LAST_HEADING_ROW, Line, Sheet, cleaned

#: Commas come last, as they also stand in numbers and sentences.
_DELIMITERS = "\t;|,"
_KEYS = spellings(("part", "machine", "instance", "file"))


def parse_delimited(text: str, file: str) -> Sheet:
    if declared := re.match(r'"?sep=(.)"?[,;\t]*\n', text, re.IGNORECASE):
        delimiter, text = declared[1], text[declared.end() - 1 :]
        if delimiter in '" ':
            raise InputError(f"row 1: {delimiter!r} cannot separate cells")
    else:
        delimiter = max(_DELIMITERS, key=lambda candidate: _fit(text[:200_000], candidate))
    refuse_beyond(MOST_CELLS, text.count(delimiter) + text.count("\n"), "cells")
    refuse_beyond(MOST_VISITS, text.count("\n"), "rows")
    lines = list(_lines(text, delimiter, strict=True))
    return Sheet(file, lines, delimiter=delimiter, open_end=not text.endswith("\n"))


def _fit(text: str, delimiter: str) -> tuple[bool, bool, bool]:
    """Whether the delimiter sets a known heading apart, splits most rows, splits any."""
    try:
        lines = list(islice(_lines(text, delimiter, strict=False), 2 * LAST_HEADING_ROW))
    except InputError:
        return False, False, False
    split = [line for line in lines if len(line.cells) > 1]
    known = len(split) > 1 and any(plain(cell) in _KEYS for line in split for cell in line.filled)
    return known, 2 * len(split) > len(lines), bool(split) or delimiter == ","


def _lines(text: str, delimiter: str, strict: bool) -> Iterator[Line]:
    # A strict reader finds a quote that is never closed, but would also refuse a space after one.
    text = re.sub(f'" ++(?=[{re.escape(delimiter)}\n]|$)', '"', text)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=strict)
    number = 1
    try:
        for cells in reader:
            line = Line(number, [cleaned(cell) for cell in cells])
            if any(line.cells):
                yield line
            number = reader.line_num + 1
    except csv.Error as error:
        cause = "a cell is too long, or a quote" if "limit" in str(error) else "a quote is misplaced or"
        raise InputError(f"row {number}: {cause} is never closed") from None
