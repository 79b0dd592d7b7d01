"""Numbers as people write them, with either decimal mark and with thousands separators."""

import re
from collections.abc import Iterable
from functools import lru_cache

from cellmodels.core import LARGEST, InputError, unknown
from cellmodels.formats.sheets.sheet import Line, Sheet, Unusable

_MARKS = {"point": ".", "comma": ","}
_CURRENCY = re.compile(r"^[$€£¥] ?| ?[$€£¥]$")
_SIGNS = str.maketrans("−’", "-'")  # noqa: RUF001


def _pattern(mark: str, other: str) -> re.Pattern[str]:
    thousands = rf"[1-9]\d{{0,2}}(?P<gap>[{other} '])\d{{3}}(?:(?P=gap)\d{{3}})*"
    lakhs = r"|[1-9]\d?(?:,\d\d)+,\d{3}" if other == "," else ""
    ungrouped = rf"(?:\d+(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?"
    return re.compile(rf"[-+]?(?:{ungrouped}|(?:{thousands}{lakhs})(?:[{mark}]\d*)?)")


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


@lru_cache(maxsize=4096)
def _readings(text: str) -> dict[str, float]:
    """The value under each decimal mark with which the text is a number."""
    if len(text) >= 100:
        return {}
    text = _CURRENCY.sub("", text.translate(_SIGNS))
    return {
        mark: float(re.sub(rf"[^\d{mark}eE+-]", "", text).replace(",", "."))
        for mark, pattern in _PATTERNS.items()
        if pattern.fullmatch(text)
    }


def is_number(cell: object) -> bool:
    return bool(_readings(cell)) if isinstance(cell, str) else type(cell) in (int, float)


def _ambiguous(sheet: Sheet, line: Line, column: int, what: str) -> InputError:
    point, comma = (_readings(line.at(column))[mark] for mark in ".,")
    cause = f"is {point:g} with decimal=point but {comma:g} with decimal=comma; give the right one"
    return sheet.error(f"{what} {line.at(column)!r} {cause}", line, column)


class Numerals:
    """Reads the numbers of the tables that make one instance.

    `1,200` is settled by the user's `decimal`; else by the other numbers of its sheet; else by those
    of the sheets that were saved in the same way.
    """

    def __init__(self, decimal: str | None = None) -> None:
        if decimal is not None and decimal not in _MARKS:
            raise InputError(unknown("decimal", decimal, _MARKS))
        self._given = _MARKS[decimal] if decimal else None
        self._shown: dict[Sheet, tuple[str, str]] = {}
        self._with_fractions: set[tuple[Sheet, int]] = set()

    def observe(self, sheet: Sheet, lines: Iterable[Line], columns: Iterable[int]) -> None:
        """Learn the decimal mark from columns that hold numbers."""
        if self._given:
            return
        wanted = set(columns)
        for line in lines:
            for column, cell in enumerate(line.cells):
                if column not in wanted or not isinstance(cell, str) or cell.isdecimal():
                    continue
                if len(readings := _readings(cell)) == 1:
                    (mark,) = readings
                    if mark in cell:
                        self._with_fractions.add((sheet, column))
                    first, where = self._shown.setdefault(sheet, (mark, f"{cell!r} in row {line.number}"))
                    if first != mark:
                        raise sheet.error(f"{cell!r} has another decimal mark than {where}", line, column)

    def number(self, sheet: Sheet, line: Line, column: int, what: str) -> float:
        """A finite number of any sign."""
        cell = line.at(column)
        if isinstance(cell, Unusable):
            raise sheet.error(f"{what}: {cell.cause}", line, column)
        if cell is None or not is_number(cell):
            shown = "an empty cell" if cell is None else f"{cell!r:.40}"
            raise sheet.error(f"{what} must be a finite number, not {shown}", line, column)
        readings = _readings(cell) if isinstance(cell, str) else {".": float(cell)}
        values = set(readings.values())
        if len(values) > 1:
            if not (mark := self._mark(sheet, str(cell))):
                raise _ambiguous(sheet, line, column, what)
            values = {readings[mark]}
        if abs(value := values.pop()) > LARGEST:
            raise sheet.error(f"{what} {cell!r:.40} is beyond the limit of {LARGEST:g}", line, column)
        return value + 0.0  # -0.0 would change the digest

    def amount(self, sheet: Sheet, line: Line, column: int, what: str) -> float:
        if (value := self.number(sheet, line, column, what)) < 0:
            raise sheet.error(f"{what} must not be negative, but is {line.at(column)}", line, column)
        return value

    def quantity(self, sheet: Sheet, line: Line, column: int, what: str) -> float:
        """Quantities tend to be whole, so only its own column can show that `1.200` is a fraction."""
        value, cell = self.amount(sheet, line, column, what), line.at(column)
        settled = self._given or (sheet, column) in self._with_fractions
        if not settled and isinstance(cell, str) and value < max(_readings(cell).values()):
            raise _ambiguous(sheet, line, column, what)
        return value

    def _mark(self, sheet: Sheet, text: str) -> str | None:
        if self._given or sheet in self._shown:
            return self._given or self._shown[sheet][0]
        alike = {mark for other, (mark, _) in self._shown.items() if other.delimiter == sheet.delimiter}
        if len(alike) == 1:
            return alike.pop()
        # Where the comma is the decimal mark, programs separate cells by something else.
        return "." if sheet.delimiter == "," and "." in text else None
