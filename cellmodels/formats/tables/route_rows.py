"""A sheet with a route in each row. Further rows of a part are its alternative routes."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from cellmodels.formats.files import warn
from cellmodels.formats.sheets.numerals import Numerals, is_number
from cellmodels.formats.sheets.records import Records
from cellmodels.formats.sheets.renaming import with_headings
from cellmodels.formats.sheets.sheet import Cell, Line, Sheet, Unusable, is_placeholder, text_of
from cellmodels.formats.tables.roster import Roster
from cellmodels.formats.tables.route_columns import RouteColumns
from cellmodels.formats.tables.routing import Routes
from cellmodels.formats.tables.sequences import split_numbers, split_routes

#: A piece of a cell, as a row that holds nothing else, and its column. So a message has its place.
Piece = tuple[Line, int]
_TIMED = re.compile(r"(.+?) ?\((\d[\d.,]*)\)")


def _piece(line: Line, column: int, cell: Cell) -> Piece:
    return Line(line.number, [*[None] * column, cell]), column


class RouteRows:
    def __init__(
        self, sheet: Sheet, numerals: Numerals, fields: Mapping[str, Sequence[str]], found: RouteColumns
    ) -> None:
        self._numerals, self._found = numerals, found
        if told := [
            f"{sheet.heading(found.headings, at)!r:.40} as the {field}"
            for at, field in found.guessed.items()
            if field != "part"
        ]:
            way = "if that is wrong, say so with columns.FIELD=HEADING, or =null for none"
            warn(sheet.error(f"taking {' and '.join(told)}; {way}", found.headings))
        sheet = with_headings(sheet, found.headings, found.guessed) if found.guessed else sheet
        self.table = Records(
            sheet, numerals, ["part"], fields["part"], reserved={"machine": found.machines, **found.values}
        )

    def routes(self, machines: Roster, parts: Roster) -> Routes:
        table, sheet = self.table, self.table.sheet
        rows = list(self._steps(machines))
        values = [self._values(line, steps) for line, steps in zip(table.lines, rows, strict=True)]
        for piece, column in (piece for row in values for pieces in row.values() for piece in pieces):
            self._numerals.observe(sheet, [piece], [column])
        found: Routes = {}
        part = ""
        for line, steps, numbers in zip(table.lines, rows, values, strict=True):
            if table.has(line, "part") or not part or any(table.has(line, field) for field in table.values):
                part = parts.enter(sheet, line, table.columns["part"])
            if table.has(line, "demand"):
                self._numerals.quantity(sheet, line, table.columns["demand"], "demand")
            for field in table.values:
                parts.take(part, table, line, field)
            route: list[dict[str, Any]] = []
            for index, (piece, column) in enumerate(steps):
                option = {
                    field: self._numerals.amount(sheet, *pieces[index], field)
                    for field, pieces in numbers.items()
                }
                text = sheet.name(piece, column, "machine")
                if is_number(text) and not text.isdecimal():
                    raise sheet.error(
                        f"{text!r} names no machine; if it is a route, write it as 1 > 2", line, column
                    )
                names = [text] if text in machines else text.split(" or ")
                route.append(
                    {machines.enter(sheet, *_piece(line, column, name)): dict(option) for name in names}
                )
            found.setdefault(part, []).append(route)
        machines.refuse_lists()
        return found

    def _steps(self, machines: Roster) -> Iterator[list[Piece]]:
        """Each row's machines."""
        sheet, lines, (column, *more) = self.table.sheet, self.table.lines, self._found.machines
        if more:
            for line in lines:
                cells = [
                    (line, at)
                    for at in (column, *more)
                    if line.at(at) not in (None, 0, "0") and not is_placeholder(line.at(at))
                ]
                if not cells:
                    raise sheet.error("the route is empty", line, column)
                yield cells
            return
        texts = [sheet.name(line, column, "route") for line in lines]
        for line, text, names in zip(lines, texts, split_routes(texts, True), strict=True):
            yield [_piece(line, column, name or None) for name in ([text] if text in machines else names)]

    def _values(self, line: Line, steps: list[Piece]) -> dict[str, list[Piece]]:
        """A time and a cost for each step, as far as the sheet has them. `Saw (2.5)` gives up its time."""
        found, values = self._found, {}
        for field, columns in found.values.items():
            if len(found.machines) > 1:
                values[field] = [(line, columns[found.machines.index(column)]) for _, column in steps]
                continue
            cell = line.at(columns[0])
            if isinstance(cell, Unusable):
                raise self.table.sheet.error(f"{field}: {cell.cause}", line, columns[0])
            pieces = split_numbers(text_of(cell), len(steps))
            if pieces is None:
                cause = f"the {field} must be a number for each of the route's {len(steps)} machines"
                raise self.table.sheet.error(f"{cause}, not {text_of(cell)!r:.40}", line, columns[0])
            values[field] = [
                _piece(line, columns[0], piece if isinstance(cell, str) else cell) for piece in pieces
            ]
        timed = [match for piece, at in steps if (match := _TIMED.fullmatch(text_of(piece.at(at))))]
        if len(timed) == len(steps) and "time" not in values:
            values["time"] = [_piece(line, at, match[2]) for match, (_, at) in zip(timed, steps, strict=True)]
            steps[:] = [_piece(line, at, match[1]) for match, (_, at) in zip(timed, steps, strict=True)]
        return values
