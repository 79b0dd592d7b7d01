"""The machines or the parts of a plant, gathered from its tables."""

import re
from collections.abc import Iterable
from typing import Any

from cellmodels.core import unknown
from cellmodels.formats.sheets.records import UNLIMITED, Records
from cellmodels.formats.sheets.sheet import Line, Sheet

_SERIES = re.compile(r"([^\W\d]++)\d++(?:\W++\1\d++)+|\d++(?:[,; ]++\d++)+", re.IGNORECASE)


def natural(name: str) -> list[str | tuple[int, str]]:
    """A sort key that puts M2 before M10."""
    pieces = re.split("([0-9]+)", name.casefold())
    return [
        (len(piece.lstrip("0")), piece.lstrip("0") + piece) if at % 2 else piece
        for at, piece in enumerate(pieces)
    ]


class Roster:
    """Rows by name, whatever its letter case. A table that lists them fixes names and order."""

    def __init__(self, kind: str, table: Records | None) -> None:
        self.kind = kind
        self._rows: dict[str, dict[str, Any]] = {}
        self._origins: dict[tuple[str, str], tuple[Sheet, Line]] = {}
        self._listed = False
        if table:
            for line in table.lines:
                name = self.enter(table.sheet, line, table.columns[kind])
                if (first := self._origins[name, "name"][1]) is not line:
                    raise table.error(f"the {kind} {name!r} is already in row {first.number}", line, kind)
                for field in table.values:
                    self.take(name, table, line, field)
            self._listed = True

    def __contains__(self, name: str) -> bool:
        return name.casefold() in self._rows

    def enter(self, sheet: Sheet, line: Line, column: int) -> str:
        """The name in a cell, spelt as it was first."""
        name = sheet.name(line, column, self.kind)
        if name not in self:
            if self._listed:
                wrong = unknown(self.kind, name[:60], (row["name"] for row in self._rows.values()))
                raise sheet.error(f"not in the {self.kind} table: {wrong}", line, column)
            self._rows[name.casefold()] = {"name": name}
            self._origins[name, "name"] = sheet, line
        return self._rows[name.casefold()]["name"]

    def fields(self, name: str) -> dict[str, Any]:
        return self._rows[name.casefold()]

    def enter_once(self, sheet: Sheet, places: Iterable[tuple[Line, int]]) -> list[str]:
        """The names in some cells, which must all differ."""
        names: dict[str, None] = {}
        for line, column in places:
            if (name := self.enter(sheet, line, column)) in names:
                raise sheet.error(f"the {self.kind} {name!r} is there twice", line, column)
            names[name] = None
        return list(names)

    def take(self, name: str, table: Records, line: Line, field: str) -> None:
        """Note a field, which may be repeated but not contradicted."""
        if not table.has(line, field):
            return
        value = table.value(line, field)
        first = self._rows[name.casefold()].setdefault(field, value)
        sheet, origin = self._origins.setdefault((name, field), (table.sheet, line))
        if first != value:
            where = f"row {origin.number}" + (
                "" if sheet is table.sheet else f" of {sheet.title or sheet.file}"
            )
            raise table.error(
                f"the {field} of {name!r} is {value!r} here, but {first!r} in {where}", line, field
            )

    def refuse_gaps(self, field: str) -> None:
        """A default must not stand in for a number that was merely forgotten."""
        lacking = [row["name"] for row in self._rows.values() if field not in row]
        if lacking and len(lacking) < len(self._rows):
            sheet, line = self._origins[lacking[0], "name"]
            way = f"; write a number or {UNLIMITED}" if field == "capacity" else ""
            raise sheet.error(f"the {self.kind} {lacking[0]!r} has no {field}, though others have{way}", line)

    def refuse_lists(self) -> None:
        """`Saw/Mill` beside Saw is hardly another machine, and `M1 M2` hardly one."""
        for row in () if self._listed else self._rows.values():
            pieces = re.split(" ?[,;/|+&] ?| or ", row["name"])
            if _SERIES.fullmatch(row["name"]) or (len(pieces) > 1 and any(map(self.__contains__, pieces))):
                sheet, line = self._origins[row["name"], "name"]
                cause = f"{row['name']!r:.60} seems to be several {self.kind}s; give each a row of its own"
                raise sheet.error(f"{cause}, or list the name in a {self.kind} table", line)

    def rows(self) -> list[dict[str, Any]]:
        """Without a list, sorted by name, so that the order of a sheet's rows changes nothing."""
        rows = list(self._rows.values())
        return rows if self._listed else sorted(rows, key=lambda row: natural(row["name"]))
