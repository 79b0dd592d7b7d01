"""Dates and times as people save them."""

import contextlib
import re
import unicodedata
from array import array
from datetime import date
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cellmodels.core import InputError, unknown
from cellmodels.formats.files import FileError, warn
from cellmodels.formats.sheets.numerals import Numerals, is_number
from cellmodels.formats.sheets.sheet import Cell, Line, Sheet, Unusable, cleaned, is_placeholder, text_of

DAY = 86400
ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
#: How each month begins in English, German, French, Spanish, Italian, Portuguese and Dutch.
_MONTHS = (
    *("jan|ene|gen", "feb|fev", "mar|mrz|maa|mrt", "apr|avr|abr", "may|mai|mag|mei", "jun|juin|giu"),
    *("jul|juil|lug", "aug|aou|ago", "sep|set", "oct|okt|ott|out", "nov", "dec|dez|dic"),
)
_CLOCK = re.compile(
    r"(?:^|[ T_,]+(?:at )?)(\d\d?)(?::(\d\d)(?::(\d\d(?:[.,]\d+)?))?|(?= ?[ap]\.?m))(?: ?([ap])\.? ?m\.?)?"
    r"(?: ?(?:(z|utc|gmt)|(?:utc|gmt)?([-+])(\d\d?)(?::?(\d\d))?|[a-z]{1,4}))?$",
    re.IGNORECASE,
)
_COMPACT = re.compile(r"((?:19|20)\d\d)(0\d|1[0-2])([0-3]\d)(?:[T ]?(\d\d)(\d\d)(\d\d)?(Z?))?")
#: Numbers that are dates: the range, the day of 0, and the seconds of 1. Excel's, and Unix times.
_SERIALS = (
    (2e4, 8e4, date(1899, 12, 30), DAY),
    (3e8, 5e9, date(1970, 1, 1), 1),
    (3e11, 5e12, date(1970, 1, 1), 1e-3),
)
_NUMBER, _NOTHING, _CLOCK_ONLY = -1, -2, -3


class _Day(NamedTuple):
    text: str
    readings: dict[str, date]
    """By the order of its parts; under "" if there is no doubt."""
    line: Line
    column: int


def _readings(text: str) -> dict[str, date]:
    letters = unicodedata.normalize("NFKD", text.casefold()).encode("ascii", "ignore").decode()
    numbers, words = re.findall(r"\d+", letters), re.findall(r"[a-z]{3,}", letters)
    months = [str(at) for word in words for at, start in enumerate(_MONTHS, 1) if re.match(start, word)]
    orders = dict(zip(ORDERS, ORDERS, strict=True))
    if months and len(numbers) == 2:
        numbers.insert(1, months[-1])
        orders = {"": "dmy"}
    if len(numbers) != 3 or max(map(len, numbers)) > 4:
        return {}
    if len(numbers[0]) == 4:
        orders = {"": "ymd"}
    found = {}
    for name, order in orders.items():
        year, month, day = (numbers[order.index(part)] for part in "ymd")
        century = 0 if len(year) == 4 else 2000 if int(year) < 70 else 1900
        if len(year) in (2, 4):
            with contextlib.suppress(ValueError):
                found[name] = date(century + int(year), int(month), int(day))
    return found


def _clock_last(text: str) -> str:
    """The rarer forms as a date and then a time: 202501311430, 14:30 31.01.2025, Jan 31 14:30:00 2025."""
    if compact := _COMPACT.fullmatch(text):
        return "{}-{}-{} {}:{}:{}".format(*compact.groups("00")[:6]) + (compact[7] or "")
    return re.sub(r"(?i)(?:^| )(\d\d?:\d\d(?::\d\d)?(?: ?[ap]m)?),? (.*\d)$", r" \2 \1", text).strip()


def is_moment(cell: Cell) -> bool:
    """Whether a cell holds a date, with or without a time."""
    text = cell.moment if isinstance(cell, Unusable) else text_of(cell)[:100]
    return bool(_readings(_CLOCK.sub("", _clock_last(text)))) and not is_number(_clock_last(text))


def month_number(word: str) -> int:
    """Of an English month's name, in full or in short; else 0."""
    names = "january february march april may june july august september october november december"
    starts = [len(word) > 2 and name.startswith(word.casefold()) for name in names.split()]
    return starts.index(True) + 1 if any(starts) else 0


class Moments:
    """A column of moments. Which is the day in 01/02/2025 is settled only when all are known."""

    def __init__(self, calendar: "Calendar", what: str, column: int, date_column: int | None = None) -> None:
        self._calendar, self._what, self.column, self._date_column = calendar, what, column, date_column
        self._days, self._seconds, self._zones = array("i"), array("d"), array("i")

    def add(self, line: Line) -> None:
        day, seconds, zone = self._calendar.parse(line, self.column, self._what)
        if self._date_column is not None and day < 0:
            fraction = seconds * DAY if day == _NUMBER else seconds
            if not 0 <= fraction <= DAY:
                raise self._calendar.error(line, self.column, self._what, "is no time of day")
            own, since, _ = self._calendar.parse(line, self._date_column, self._what)
            if own >= 0 or own == _NUMBER:
                day, seconds = own, fraction if own >= 0 else since + fraction / DAY
            elif day != _NOTHING:
                day = _CLOCK_ONLY
        if self._what == "start" and day in (_NOTHING, _CLOCK_ONLY):
            raise self._calendar.error(line, self.column, self._what, "has no date")
        self._days.append(day)
        self._seconds.append(seconds)
        self._zones.append(zone)

    def local(self, start: NDArray[np.float64] | None = None) -> NDArray[np.float64]:
        """Seconds from day 0, as the clock showed them. A bare time is the first from `start` on."""
        days, seconds = np.asarray(self._days), np.array(self._seconds)
        seconds[days >= 0] += DAY * self._calendar.ordinals[days[days >= 0]]
        seconds[days == _NOTHING] = np.inf
        if serial := self._calendar.serial:
            seconds[days == _NUMBER] = seconds[days == _NUMBER] * serial[1] + DAY * serial[0].toordinal()
        if start is not None:
            bare = days == _CLOCK_ONLY
            seconds[bare] = start[bare] + (seconds[bare] - start[bare]) % DAY
        return seconds

    @property
    def zones(self) -> NDArray[np.int32]:
        """Seconds ahead of UTC."""
        return np.asarray(self._zones)


class Calendar:
    """Reads the dates of one sheet, which all have their parts in the same order."""

    def __init__(self, sheet: Sheet, numerals: Numerals, order: str | None) -> None:
        if order is not None and order not in ORDERS:
            raise InputError(unknown("dates", order, ORDERS))
        self._sheet, self._numerals, self._order = sheet, numerals, order
        self._index: dict[str, int] = {}
        self._days: list[_Day] = []
        self._zoned: dict[bool, tuple[Line, int]] = {}
        self._number: tuple[Line, int] | None = None
        self._span = [np.inf, -np.inf]
        self._has_date_cells = False
        self.ordinals = np.zeros(0)
        self.serial: tuple[date, float] | None = None

    def error(self, line: Line, column: int, what: str, cause: str) -> FileError:
        cell = line.at(column)
        shown = cell.moment if isinstance(cell, Unusable) else text_of(cell).strip()
        return self._sheet.error(
            f"the {what} {shown!r:.40} {cause}" if shown else f"the {what} is empty", line, column
        )

    def parse(self, line: Line, column: int, what: str) -> tuple[int, float, int]:
        """The day's index or a code below 0, the seconds or the bare number, and the zone."""
        text = self._text(line.at(column), line, column, what)
        if not (clock := _CLOCK.search(text)) and text not in self._index:
            clock = _CLOCK.search(text := _clock_last(text))
        if not clock and text not in self._index:
            if not text or is_placeholder(text) or text.lower() == "null":
                return _NOTHING, 0.0, 0
            if is_number(text):
                return _NUMBER, self._bare_number(line, column, what), 0
        seconds, zone = 0.0, 0
        if clock:
            hours, minutes, rest, half, utc, sign, zone_hours, zone_minutes = clock.groups("")
            hour, minute, second = int(hours), int(minutes or 0), float(rest.replace(",", ".") or 0)
            seconds = 3600 * (hour % 12 + 12 * (half in "pP") if half else hour) + 60 * minute + second
            if seconds > DAY or minute > 59 or second >= 61 or (half and hour > 12):
                raise self.error(line, column, what, "has no time of day that exists")
            if sign:
                zone = int(f"{sign}1") * (3600 * int(zone_hours) + 60 * int(zone_minutes or 0))
            self._zoned.setdefault(bool(sign or utc), (line, column))
            if not (text := text[: clock.start()]):
                return _CLOCK_ONLY, seconds, zone
        if (index := self._index.get(text)) is None:
            if not (readings := _readings(text[:60])):
                raise self.error(line, column, what, "is no date; an example is 2025-01-31 14:30")
            index = self._index[text] = len(self._days)
            self._days.append(_Day(text, readings, line, column))
        return index, seconds, zone

    def _text(self, cell: Cell, line: Line, column: int, what: str) -> str:
        if isinstance(cell, str):
            return cleaned(cell[:100]) or ""
        if isinstance(cell, Unusable):
            if not cell.moment:
                raise self._sheet.error(f"{what}: {cell.cause}", line, column)
            self._has_date_cells = True
            return cell.moment
        return text_of(cell)

    def _bare_number(self, line: Line, column: int, what: str) -> float:
        cell = line.at(column)
        alone = Line(line.number, [*[None] * column, cleaned(cell) if isinstance(cell, str) else cell])
        self._numerals.observe(self._sheet, [alone], [column])
        number = self._numerals.number(self._sheet, alone, column, f"the {what}")
        if number >= 1:  # less is a time of day
            self._number = self._number or (line, column)
            self._span = [min(self._span[0], number), max(self._span[1], number)]
        return number

    def settle(self, needs_dates: bool) -> None:
        """Call when all moments are in. Bare numbers give an order, but not always a date."""
        if len(self._zoned) > 1:
            other = self._zoned[True][0].number
            raise self.error(
                *self._zoned[False], "time", f"has no time zone, but that in row {other} has one"
            )
        order = self._settled_order([day for day in self._days if "" not in day.readings])
        self.ordinals = np.array(
            [(day.readings.get("") or day.readings[order]).toordinal() for day in self._days], float
        )
        low, high = self._span
        self.serial = next(
            ((zero, unit) for least, most, zero, unit in _SERIALS if least <= low <= high <= most), None
        )
        if self._number and not self.serial and (needs_dates or self._days):
            raise self.error(*self._number, "moment", "is a number, and no date")

    def _settled_order(self, days: list[_Day]) -> str:
        if not days:
            return ""
        orders, why = ([self._order], f"dates={self._order}") if self._order else (list(ORDERS), "")
        for day in days:
            if not (left := [order for order in orders if order in day.readings]):
                raise self.error(
                    day.line, day.column, "date", f"cannot have the {ORDERS[orders[0]]}, unlike {why}"
                )
            if len(left) < len(orders):
                orders, why = left, f"{day.text!r} in row {day.line.number}"
        years = {order: len({day.readings[order].year for day in days}) for order in orders}
        # With years of two digits, a wrong order takes the days for years, and so finds more of them.
        orders = [order for order in orders if years[order] == min(years.values())]
        first, *others = [order for order in orders if order != "ymd"] or orders
        if self._has_date_cells:
            cause = "is text among true dates; a spreadsheet may have swapped day and month in those"
            warn(self.error(days[0].line, days[0].column, "date", cause))
        if doubtful := next(
            (day for day in days if others and day.readings[first] != day.readings[others[0]]), None
        ):
            one, other = (doubtful.readings[order] for order in (first, others[0]))
            cause = (
                f"is {one} with dates={first} but {other} with dates={others[0]}: day and month are ambiguous"
            )
            if "." not in doubtful.text:
                raise self.error(doubtful.line, doubtful.column, "date", f"{cause}; give the right one")
            warn(
                self.error(doubtful.line, doubtful.column, "date", f"{cause}; the day is taken to come first")
            )
        return first
