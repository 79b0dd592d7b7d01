"""The production log: a row for each work report. Each order becomes a part.

A log can be long, so its rows pass once, and leave a few numbers each.
"""

from array import array
from datetime import date
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cellmodels.core import InputError, unknown
from cellmodels.core.plant import Option
from cellmodels.formats.files import warn
from cellmodels.formats.limits import MOST_PERIODS, MOST_REPORTS, refuse_beyond
from cellmodels.formats.sheets.columns import find_headings, match_columns
from cellmodels.formats.sheets.dates import DAY, Calendar, Moments, is_moment
from cellmodels.formats.sheets.headings import LOG, is_total, plain, spellings
from cellmodels.formats.sheets.numerals import Numerals, is_number
from cellmodels.formats.sheets.sheet import Cell, Line, Sheet, cleaned, is_placeholder, is_remark, text_of
from cellmodels.formats.tables.roster import Roster
from cellmodels.formats.tables.routing import Routes

#: The model for a log, unless another is named.
LOG_MODEL = "flow"
_MONTHS = {"month": 1, "quarter": 3, "year": 12}
PERIODS = ("week", *_MONTHS)
_VAGUE, _OPERATION = ("time", "from", "date", "day"), spellings(["operation"])
_ROLES = {"order": "order", "machine": "machine", "start": "start", "end": "end", "demand": "quantity"}


class Timing(NamedTuple):
    """The options for a log."""

    period: str | None = None
    dates: str | None = None


def is_log(sheet: Sheet, timing: Timing = Timing()) -> bool:  # noqa: B008
    """A routing sheet may have a date, a time or an order too, so it takes more to call that a log."""
    if not sheet.lines:
        return False
    headings, found = find_headings(sheet, LOG)
    starts = [at for at, cell in enumerate(headings.cells) if LOG.get(plain(cell)) in ("start", "start_date")]
    if "machine" not in found or not starts or not found & {"order", "part"}:
        return False
    named = any(at in sheet.original and plain(headings.at(at)) not in _VAGUE for at in starts)
    plain_start = any(plain(headings.at(at)) not in _VAGUE for at in starts)
    below = [line for line in sheet.lines[:60] if line.number > headings.number]
    dated = any(is_moment(line.at(at)) for line in below for at in starts)
    if named or (any(timing) and (dated or plain_start)):
        return True
    routed = "part" in found and any(plain(cell) in _OPERATION for cell in headings.cells)
    return "order" in found and (dated and plain_start if routed else dated or plain_start)


class Log:
    def __init__(self, sheet: Sheet, numerals: Numerals, timing: Timing) -> None:
        if timing.period is not None and timing.period not in PERIODS:
            raise InputError(unknown("period", timing.period, PERIODS))
        self._sheet, self._numerals, self._period = sheet, numerals, timing.period
        self._headings, found = find_headings(sheet, LOG)
        known = {
            word: field for word, field in LOG.items() if field != ("part" if "order" in found else "order")
        }
        self._columns = match_columns(sheet, self._headings, [], known, ["machine"], ranked=True)
        self._columns.setdefault("order", self._columns.pop("part", 0))
        if (
            "start_date" in self._columns
            and plain(self._headings.at(self._columns.get("start", 0))) == "time"
        ):
            at = self._columns["start"]
            if any(is_number(line.at(at)) for line in sheet.lines[:60]):  # how long it took, and not when
                del self._columns["start"]
        self._calendar = Calendar(sheet, numerals, timing.dates)
        self._moments = {what: each for what in ("start", "end") if (each := self._column_of_moments(what))}
        self._quantities: dict[int, dict[Cell, Line]] = {}
        self.period_names: list[str] = []
        self.source = ""

    def _column_of_moments(self, what: str) -> Moments | None:
        clock, day = self._columns.get(what), self._columns.get(f"{what}_date")
        if clock is not None:
            return Moments(self._calendar, what, clock, day)
        return None if day is None else Moments(self._calendar, what, day)

    def routes(self, machines: Roster, parts: Roster) -> Routes:
        """Gives the parts their demand, too."""
        order_names, machine_names, order, machine = self._read(machines, parts)
        self._calendar.settle(needs_dates=self._period is not None)
        start = self._moments["start"].local()
        keys = [start - self._moments["start"].zones, order]
        if "end" in self._moments:
            keys.insert(0, self._moments["end"].local(start) - self._moments["end"].zones)
        ranks = np.lexsort(keys)
        order, machine = order[ranks], machine[ranks]
        opens = np.append(True, order[1:] != order[:-1])
        arrives = opens | np.append(True, machine[1:] != machine[:-1])
        demands = self._demands(order_names)
        for name, demand in zip(order_names, demands, strict=True):
            parts.fields(name).setdefault("demand", demand)
        if self._period:
            for name, period in zip(order_names, self._periods(start[ranks][opens]), strict=True):
                row = parts.fields(name)
                row["period_demand"] = [0.0] * len(self.period_names)
                row["period_demand"][period] = row["demand"]
        self.source = self._described(len(ranks), len(order_names))
        option, visits = Option(), np.split(machine[arrives], np.flatnonzero(opens[arrives])[1:])
        return {
            name: [[{machine_names[each]: option} for each in route.tolist()]]
            for name, route in zip(order_names, visits, strict=True)
        }

    def _read(
        self, machines: Roster, parts: Roster
    ) -> tuple[list[str], list[str], NDArray[Any], NDArray[Any]]:
        """The names of orders and machines, and the index of each report's."""
        at_order, at_machine, at_quantity = (
            self._columns.get(key, -1) for key in ("order", "machine", "demand")
        )
        orders, stations = _Numbering(parts, "order", at_order), _Numbering(machines, "machine", at_machine)
        width, moments = len(self._headings.cells), list(self._moments.values())
        for line in self._sheet.all_lines():
            cells = line.cells
            if line.number <= self._headings.number:
                continue
            if (
                len(cells) != width
                or cells[at_order] not in orders.known
                or cells[at_machine] not in stations.known
            ):
                tidy = _cleaned(line)
                if not self._is_report(tidy, is_first=not orders.rows):
                    continue
                refuse_beyond(MOST_REPORTS, len(orders.rows), "work reports")
                for numbering in (orders, stations):
                    numbering.learn(self._sheet, line, tidy)
            orders.rows.append(order := orders.known[cells[at_order]])
            stations.rows.append(stations.known[cells[at_machine]])
            for column in moments:
                column.add(line)
            if at_quantity >= 0 and (cell := line.at(at_quantity)) not in self._quantities.setdefault(
                order, {}
            ):
                self._quantities[order][cell] = _cleaned(Line(line.number, [*[None] * at_quantity, cell]))
        if not orders.rows:
            raise self._sheet.error("there are no rows below the headings", self._headings)
        return list(orders.names), list(stations.names), np.asarray(orders.rows), np.asarray(stations.rows)

    def _is_report(self, line: Line, is_first: bool) -> bool:
        """Not a row of notes, units or totals, nor the headings again."""
        sheet, headings, at_order = self._sheet, self._headings, self._columns["order"]
        order, machine = line.at(at_order), line.at(self._columns["machine"])
        if not line.filled or is_remark(line) or text_of(order) == sheet.heading(headings, at_order):
            return False
        if any(map(is_total, line.filled[:1])) and (
            machine is None or is_number(machine) or is_total(machine)
        ):
            return False
        if (
            is_first
            and order is None
            and not any(sign.isdigit() for cell in line.filled for sign in text_of(cell))
        ):
            return False
        sheet.refuse_overflow(headings, line)
        if sheet.delimiter and len(line.cells) <= max(self._columns.values()):
            raise sheet.ragged(headings, line)
        if sheet.delimiter and len(line.cells) > max(len(headings.cells), self._usual_width):
            raise sheet.ragged(headings, line)
        return True

    @property
    def _usual_width(self) -> int:
        """Some programs end each row with a separator."""
        below = [line for line in self._sheet.lines[:60] if line.number > self._headings.number]
        return min((len(line.cells) for line in below if len(line.filled) > 2), default=0)

    def _demands(self, orders: list[str]) -> list[float]:
        sheet, column = self._sheet, self._columns.get("demand")
        if column is None:
            return [1.0] * len(orders)
        self._numerals.observe(
            sheet, (line for seen in self._quantities.values() for line in seen.values()), [column]
        )
        demands, lacking = [], []
        for index, name in enumerate(orders):
            lines = list(self._quantities[index].values())
            given = [line for line in lines if line.filled and not is_placeholder(line.at(column))]
            amounts = [self._numerals.quantity(sheet, line, column, "the quantity") for line in given]
            for line, amount in zip(given, amounts, strict=True):
                if amount != amounts[0]:
                    raise sheet.error(
                        f"the quantity of {name!r} is {amount:g} here, but {amounts[0]:g} in row "
                        f"{given[0].number}; name the order's own with columns.demand=HEADING, "
                        "or count orders with columns.demand=null",
                        line,
                        column,
                    )
            demands.append(amounts[0] if given else 1.0)
            lacking += [] if given else [(name, lines[0])]
        if lacking:
            others = f", as do {len(lacking) - 1:,} more" * (len(lacking) > 1)
            warn(
                sheet.error(
                    f"the order {lacking[0][0]!r} has no quantity, and counts as 1{others}",
                    lacking[0][1],
                    column,
                )
            )
        return demands

    def _periods(self, starts: NDArray[np.float64]) -> list[int]:
        """Each order's, among all from the first to the last. A week begins on Monday."""
        days = [date.fromordinal(int(day)) for day in starts // DAY]
        months = _MONTHS.get(str(self._period))
        numbers = [
            (12 * day.year + day.month - 1) // months if months else (day.toordinal() - 1) // 7
            for day in days
        ]
        every = range(min(numbers), max(numbers) + 1)
        if len(every) > MOST_PERIODS or len(every) * len(days) > 5 * MOST_REPORTS:
            cause = f"{len(days):,} orders from {min(days)} to {max(days)} make {len(every):,} periods"
            raise self._sheet.error(
                f"{cause}, which are too many; check those dates, or give a longer period"
            )
        for number in every:
            if months:
                year, part = divmod(number, 12 // months)
                self.period_names.append(
                    {1: f"{year}-{part + 1:02}", 3: f"{year}-Q{part + 1}", 12: str(year)}[months]
                )
            else:
                self.period_names.append("{}-W{:02}".format(*date.fromordinal(7 * number + 1).isocalendar()))
        return [number - every.start for number in numbers]

    def _described(self, reports: int, orders: int) -> str:
        columns = self._columns | {what: moments.column for what, moments in self._moments.items()}
        read = [
            f"{role} {self._sheet.heading(self._headings, columns[key])!r}"
            for key, role in _ROLES.items()
            if key in columns
        ]
        told = f"a production log of {reports:,} work reports, whose {orders:,} orders are the parts."
        told += f" Columns: {', '.join(read)}."
        told += " No column gives a quantity, so each order counts as 1." * ("demand" not in columns)
        return told + f" An order counts in the {self._period} of its first report." * bool(self._period)


class _Numbering:
    """A column of names, as indices."""

    def __init__(self, roster: Roster, kind: str, column: int) -> None:
        self._roster, self._kind, self._column = roster, kind, column
        self.names: dict[str, int] = {}
        self.known: dict[Cell, int] = {}
        self.rows = array("i")

    def learn(self, sheet: Sheet, line: Line, tidy: Line) -> None:
        if line.at(self._column) not in self.known:
            alone = Line(line.number, [*[None] * self._column, sheet.name(tidy, self._column, self._kind)])
            name = self._roster.enter(sheet, alone, self._column)
            self.known[line.cells[self._column]] = self.names.setdefault(name, len(self.names))


def _cleaned(line: Line) -> Line:
    return Line(line.number, [cleaned(cell) if isinstance(cell, str) else cell for cell in line.cells])
