"""A table of best known values, by instance."""

import re
from decimal import Decimal
from pathlib import Path

from cellmodels.core import some, unknown
from cellmodels.formats.sheets.columns import find_headings
from cellmodels.formats.sheets.headings import plain
from cellmodels.formats.sheets.numerals import Numerals, is_number
from cellmodels.formats.sheets.records import Records
from cellmodels.formats.sheets.sheet import Line, Sheet, is_placeholder, text_of
from cellmodels.formats.tables.tabs import side_table

_EXTENSION = re.compile(r"\.(?:json|ya?ml|txt|dat|[ct]sv|xlsx)$", re.IGNORECASE)
_NAMES = ("instance", "name", "file")
#: Headings that mark the value even beside other numbers.
_VALUES = ("bestknown", "bestknownvalue", "bks", "best", "optimum", "objective", "value")


class Printed(float):
    """A number that remembers how many decimals its text had: 13.60 has 2, and 1.5e9 has -8."""

    decimals: int | None = None


def _printed(value: float, cell: object) -> Printed:
    number = Printed(value)
    if isinstance(cell, str) and value:
        digits = re.sub(r"\D", "", re.split("[eE]", cell)[0]).lstrip("0")
        number.decimals = len(digits) - 1 - Decimal(repr(value)).adjusted()
    return number


def read_best_known(
    path: str | Path, column: str | None = None, *, encoding: str | None = None, decimal: str | None = None
) -> dict[str, float]:
    """The values in `column`, or in the one column that can hold them. Empty cells and fronts are skipped."""
    sheet = side_table(path, "best_known", encoding)
    headings, found = find_headings(sheet, {name: name for name in _NAMES})
    if not found:
        raise sheet.error("missing a column headed instance, name or file", headings)
    key = min(found, key=_NAMES.index)
    at = _value_column(sheet, headings, column)
    numerals = Numerals(decimal)
    table = Records(sheet, numerals, [key])
    numerals.observe(sheet, table.lines, [at])
    values: dict[str, float] = {}
    rows: dict[str, int] = {}
    for line in table.lines:
        name = table.name(line, key)
        if key == "file" or _EXTENSION.search(name):
            name = re.sub(r"\.[A-Za-z]\w*$", "", re.split(r"[/\\]", name)[-1])
        if rows.setdefault(name, line.number) != line.number:
            raise table.error(f"{name!r} is already in row {rows[name]}", line, key)
        cell = line.at(at)
        if cell is not None and not is_placeholder(cell) and not text_of(cell).startswith("["):
            values[name] = _printed(numerals.number(sheet, line, at, text_of(headings.at(at))), cell)
    return values


def _value_column(sheet: Sheet, headings: Line, wish: str | None) -> int:
    columns = {
        at: text_of(cell) for at, cell in enumerate(headings.cells) if plain(cell) not in ("", *_NAMES)
    }
    if wish is None:
        lines = sheet.below(headings)
        candidates = [at for at, text in columns.items() if plain(text) in _VALUES] or [
            at
            for at, text in columns.items()
            if plain(text) != "id" and any(is_number(line.at(at)) for line in lines)
        ]
    else:
        candidates = [at for at, text in columns.items() if text == wish] or [
            at for at, text in columns.items() if plain(text) == plain(wish)
        ]
    if not candidates:
        cause = unknown("best_known_column", wish, columns.values()) if wish else "no column holds numbers"
        raise sheet.error(cause, headings)
    if len(candidates) > 1:
        listed = some((repr(columns[at]) for at in candidates), 12)
        raise sheet.error(f"the values could be in {listed}; choose with best_known_column=NAME", headings)
    return candidates[0]
