"""The distance table: from the row's place to the column's."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from cellmodels.core import some, unknown
from cellmodels.formats.documents.strict_yaml import parse_yaml
from cellmodels.formats.sheets.headings import is_total, plain
from cellmodels.formats.sheets.numerals import Numerals, is_number
from cellmodels.formats.sheets.sheet import LAST_HEADING_ROW, Line, Sheet, text_of
from cellmodels.formats.tables.matrix import named_rows
from cellmodels.formats.tables.roster import natural
from cellmodels.formats.tables.shapes import Shape

_NOTHING = (None, "-", "–", "—", "x", "X")


class _Place(NamedTuple):
    data: dict[str, Any]
    line: Line
    column: int


def read_distances(
    sheet: Sheet, numerals: Numerals, shape: Shape, stated: Mapping[str, Any]
) -> dict[str, Any]:
    """The settings that the table gives: the matrix, and the places unless `stated` lists them."""
    if not sheet.lines:
        raise sheet.error("the file is empty")
    headings = sheet.first_wide_line()
    lines = sheet.below(headings)
    field = shape.places_field or ""
    listed = stated.get(field)
    if _lacks_names(headings, lines):
        lines = [headings, *lines]
        columns = [column for column, cell in enumerate(headings.cells) if cell is not None]
        if len(lines) != len(columns):
            cause = f"{len(lines)} rows of {len(columns)} distances; is the table cut off?"
            raise sheet.error(cause, lines[-1])
        places = [{"name": f"L{index + 1}"} for index in range(len(lines)) if field in shape.required]
    else:
        found = _places(sheet, headings, lines, shape.fields[field].item.fields if field else {})
        if listed or not field:
            found = _in_order(sheet, found, listed)
        places, lines, columns = (list(values) for values in zip(*found, strict=True))
    for line in lines:
        sheet.refuse_overflow(headings, line)
    numerals.observe(sheet, lines, columns)
    settings = {str(shape.distance_field): _matrix(sheet, numerals, lines, columns)}
    return settings | ({field: places} if field and places and not listed else {})


def _lacks_names(headings: Line, lines: list[Line]) -> bool:
    """Whether the first row holds distances: numbers that repeat, or that leave no column for names."""
    numbers = [cell for cell in headings.filled if is_number(cell)]
    if len(headings.filled) == len(lines) + 1 and len(set(numbers)) < len(numbers):
        return True
    if len(numbers) < len(headings.filled):
        return False
    return all(
        cell is None or headings.at(column) is not None
        for line in lines
        for column, cell in enumerate(line.cells)
    )


def _places(sheet: Sheet, headings: Line, lines: list[Line], details: Mapping[str, Shape]) -> list[_Place]:
    across: dict[str, int] = {}
    for column, cell in enumerate(headings.cells):
        if cell is not None and across.setdefault(text_of(cell).casefold(), column) != column:
            raise sheet.error(f"the heading {cell!r:.40} is there twice", headings, column)
    corner = max(range(len(headings.cells)), key=lambda column: _names_headings(lines, column, across))
    lines = named_rows(headings, lines, corner)
    if not lines:
        raise sheet.error("there are no rows below the headings", headings)
    known = {plain(field): field for field in details if field != "name"}
    beside = {known[plain(text)]: at for text, at in across.items() if plain(text) in known and at != corner}
    places: dict[int, _Place] = {}
    for line in lines:
        data: dict[str, Any] = {"name": (name := sheet.name(line, corner, "place"))}
        if (own := across.get(name.casefold())) is None:
            wrong = unknown("column", name[:60], map(text_of, headings.filled))
            raise sheet.error(f"each row needs a column of the same name: {wrong}", line, corner)
        if own in places:
            raise sheet.error(f"the place {name!r} is there twice", line, corner)
        for field, column in beside.items():
            if line.at(column) is not None:
                text = sheet.name(line, column, field)
                data[field] = text if details[field].kind == "string" else parse_yaml(text)
        places[own] = _Place(data, line, own)
    others = [
        repr(text_of(headings.at(column)))
        for text, column in across.items()
        if column != corner and column not in places and plain(text) not in known and not is_total(text)
        if any(is_number(line.at(column)) for line in lines)
    ]
    if others:
        raise sheet.error(f"the table ends without a row for {some(others)}; is it cut off?", lines[-1])
    return list(places.values())


def _in_order(sheet: Sheet, places: list[_Place], listed: Any) -> list[_Place]:
    """In the order of the settings' own list of places, or else of the names."""
    if not isinstance(listed, list | tuple) or not all(isinstance(place, Mapping) for place in listed):
        return sorted(places, key=lambda place: natural(place.data["name"]))
    rank = {str(place.get("name")).casefold(): index for index, place in enumerate(listed)}
    for place in places:
        if (name := place.data["name"]).casefold() not in rank:
            raise sheet.error(f"the settings list no place {name!r}", place.line)
    return sorted(places, key=lambda place: rank[place.data["name"].casefold()])


def _names_headings(lines: list[Line], column: int, across: dict[str, int]) -> tuple[bool, int]:
    """How well a column serves as the rows' names: it repeats the headings, and best comes first."""
    names = {text_of(line.at(column)).casefold() for line in lines[:LAST_HEADING_ROW]} & across.keys()
    return column == 0 and bool(names), len(names)


def _matrix(sheet: Sheet, numerals: Numerals, lines: list[Line], columns: list[int]) -> list[list[float]]:
    """The diagonal may be empty, and so may one whole triangle, which then mirrors the other."""
    size = len(columns)
    *above, last = sorted(lines)
    if sheet.open_end and above and len(last.cells) < min(len(line.cells) for line in above):
        raise sheet.error("the row is shorter than the others; is the file cut off?", last)
    # Whether each triangle has entries, as the sheet shows it: the places may since have been sorted.
    sides = {
        line.number < other.number
        for line in lines
        for other, column in zip(lines, columns, strict=True)
        if other is not line and line.at(column) not in _NOTHING
    }

    def distance(row: int, to: int) -> float:
        if (lines[row].number < lines[to].number) not in sides:
            row, to = to, row
        if row == to and lines[row].at(columns[to]) in _NOTHING:
            return 0.0
        return numerals.amount(sheet, lines[row], columns[to], "a distance")

    return [[distance(row, to) for to in range(size)] for row in range(size)]
