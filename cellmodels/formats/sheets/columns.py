"""Finds a sheet's row of headings, and the column of each field."""

from collections.abc import Mapping, Sequence

from cellmodels.core import some
from cellmodels.formats.sheets.headings import EXTRA, misspelt, plain
from cellmodels.formats.sheets.sheet import LAST_HEADING_ROW, Line, Sheet, column_letters, text_of

#: Ends a message about a table that may be a log.
NAME_LOG_COLUMNS = "name a log's columns with columns.order=HEADING, columns.machine and columns.start"


def find_headings(sheet: Sheet, known: Mapping[str, str]) -> tuple[Line, set[str]]:
    """The first of the top rows that names the most fields, and those fields."""
    if not sheet.lines:
        raise sheet.error("the file is empty")
    named = [
        (line, {known[word] for word in map(plain, line.filled) if word in known})
        for line in sheet.lines[:LAST_HEADING_ROW]
    ]
    return max(named, key=lambda pair: (len(pair[1]), len(pair[0].filled) > 1))


def match_columns(
    sheet: Sheet,
    headings: Line,
    lines: list[Line],
    known: Mapping[str, str],
    keys: Sequence[str],
    *,
    ranked: bool = False,
) -> dict[str, int]:
    """The column of each field that has one, as `keys` must. `known` gives the field for a heading;
    if it is `ranked`, the earlier of two headings wins, and a near miss is no error."""
    claims: dict[str, list[int]] = {}
    ignored = []
    for column, cell in enumerate(headings.cells):
        field = known.get(plain(cell))
        if (text := text_of(cell)).lower().startswith(EXTRA):
            claims.setdefault(text[len(EXTRA) :].strip(), []).append(column)
        elif field and not (field == "operation" and _holds_words(lines, column)):
            claims.setdefault(field, []).append(column)
        elif text and not field:
            ignored.append(column)
    absent = [field for field in dict.fromkeys(known.values()) if field not in claims]
    for column in () if ranked else ignored:
        if field := misspelt(cell := headings.cells[column], absent):
            cause = f"is {cell!r:.40} meant to be {field!r}? If not, give the column a less similar heading"
            raise sheet.error(cause, headings, column)
    if ranked:
        rank = {word: index for index, word in enumerate(known)}
        for field, columns in claims.items():
            places = [rank.get(plain(headings.cells[column]), 0) for column in columns]
            claims[field] = [
                column for column, place in zip(columns, places, strict=True) if place == min(places)
            ]
    if lacking := [key for key in keys if key not in claims]:
        way = " ".join(f"columns.{key}=HEADING" for key in lacking)
        cause = f"missing the column {' and '.join(map(repr, lacking))} among {shown(sheet, headings)}"
        raise sheet.error(cause + f"; name it with {way}" * ({*lacking} <= {"part", "machine"}), headings)
    best = {field: _best(sheet, headings, field, columns) for field, columns in claims.items()}
    for key in keys:
        for rival in claims[key]:
            if rival != best[key] and _is_code(plain(headings.at(rival)), key):
                _refuse_namesakes(sheet, headings, lines, best[key], rival)
    return best


def shown(sheet: Sheet, headings: Line) -> str:
    texts = (sheet.heading(headings, column) for column in range(len(headings.cells)))
    return some((repr(text[:40]) for text in texts if text), 30)


def _holds_words(lines: list[Line], column: int) -> bool:
    """Whether a column describes the operations (`Milling`), and so does not number them."""
    texts = [text_of(cell) for line in lines if (cell := line.at(column)) is not None]
    return 2 * sum(text[-1:].isalpha() and text[:1].isalpha() for text in texts) > len(texts)


def _best(sheet: Sheet, headings: Line, field: str, columns: list[int]) -> int:
    """Of several columns, the one with the field's very name, or else the one that is not a name."""
    words = {column: plain(headings.cells[column]) for column in columns}
    exact = [column for column in columns if words[column] == plain(field)]
    best = exact or [column for column in columns if not words[column].endswith("name")] or columns
    if len(best) > 1:
        rivals = some(map(column_letters, best))
        raise sheet.error(f"columns {rivals} could each be the {field}; keep one of these headings", headings)
    return best[0]


def _is_code(heading: str, field: str) -> bool:
    return heading.startswith(field) and not heading.endswith("name")


def _refuse_namesakes(sheet: Sheet, headings: Line, lines: list[Line], names: int, codes: int) -> None:
    """Two parts called `Shaft` that differ in their `part no` must not become one."""
    first: dict[str, Line] = {}
    for line in lines:
        if (name := text_of(line.at(names))) and (code := text_of(line.at(codes))):
            other = first.setdefault(name.casefold(), line)
            if text_of(other.at(codes)).casefold() != code.casefold():
                cause = f"{name!r:.40} has another {headings.at(codes)!r} in row {other.number}"
                raise sheet.error(f"{cause}; head only the column that tells them apart", line, codes)
