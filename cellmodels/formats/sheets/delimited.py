"""CSV and TSV text as a sheet."""

import csv
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import cast

from cellmodels.core import InputError
from cellmodels.formats.limits import MOST_CELLS, MOST_VISITS, refuse_beyond
from cellmodels.formats.sheets.headings import plain, spellings
from cellmodels.formats.sheets.sheet import LAST_HEADING_ROW, Cell, Line, Sheet, cleaned

#: Commas come last, as they also stand in numbers and sentences.
_DELIMITERS = "\t;|,"
_KEYS = spellings(("part", "machine", "instance", "file"))


def parse_delimited(text: str, file: str) -> Sheet:
    return whole(open_delimited(text, file), text)


def open_delimited(text: str, file: str) -> Sheet:
    """The first rows, and a stream of all."""
    if declared := re.match(r'"?sep=(.)"?[,;\t]*\n', text, re.IGNORECASE):
        delimiter, text = declared[1], text[declared.end() - 1 :]
        if delimiter in '" ':
            raise InputError(f"row 1: {delimiter!r} cannot separate cells")
    else:
        delimiter = max(_DELIMITERS, key=lambda candidate: _fit(text[:200_000], candidate))
    top = list(islice(_lines(_rows(text[:2_000_000], delimiter, strict=False)), 2 * LAST_HEADING_ROW))
    stream = partial(_rows, text, delimiter, strict=True)
    return Sheet(file, top, delimiter=delimiter, open_end=not text.endswith("\n"), stream=stream)


def whole(sheet: Sheet, text: str) -> Sheet:
    """An opened sheet with all its rows."""
    refuse_beyond(MOST_CELLS, text.count(sheet.delimiter) + text.count("\n"), "cells")
    refuse_beyond(MOST_VISITS, text.count("\n"), "rows")
    return replace(sheet, lines=list(_lines(sheet.all_lines())), stream=None)


def _fit(text: str, delimiter: str) -> tuple[bool, ...]:
    """Whether the delimiter sets a known heading apart, splits all rows alike, splits most, splits any."""
    try:
        lines = list(islice(_lines(_rows(text, delimiter, strict=False)), 2 * LAST_HEADING_ROW))
    except InputError:
        return (False,)
    split = [line for line in lines if len(line.cells) > 1]
    known = len(split) > 1 and any(plain(cell) in _KEYS for line in split for cell in line.filled)
    alike = len(split) == len(lines) and len({len(line.cells) for line in split}) == 1
    return known, alike, 2 * len(split) > len(lines), bool(split) or delimiter == ","


def _lines(rows: Iterable[Line]) -> Iterator[Line]:
    for number, cells in rows:
        line = Line(number, [cleaned(str(cell)) for cell in cells])
        if any(line.cells):
            yield line


def _rows(text: str, delimiter: str, strict: bool) -> Iterator[Line]:
    # A strict reader finds a quote that is never closed, but would also refuse a space after one.
    text = re.sub(f'" ++(?=[{re.escape(delimiter)}\n]|$)', '"', text)
    lines = (line[0] for line in re.finditer(r".*\n|.+", text))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)
    number = 1
    try:
        for cells in reader:
            yield Line(number, cast(list[Cell], cells))
            number = reader.line_num + 1
    except csv.Error as error:
        cause = "a cell is too long, or a quote" if "limit" in str(error) else "a quote is misplaced or"
        raise InputError(f"row {number}: {cause} is never closed") from None
