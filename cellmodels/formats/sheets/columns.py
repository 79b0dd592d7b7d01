"""Finds a sheet's row of headings, and the column of each field."""

from collections.abc import Mapping, Sequence

from cellmodels.core import some
from cellmodels.formats.sheets.headings import EXTRA, misspelt, plain
from cellmodels.formats.sheets.sheet import LAST_HEADING_ROW, Line, Sheet, column_letters, text_of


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
    sheet: Sheet, headings: Line, lines: list[Line], known: Mapping[str, str], keys: Sequence[str]
) -> dict[str, int]:
    """The column of each field that has one, as `keys` must. `known` gives the field for a heading."""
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
    for column in ignored:
        if field := misspelt(cell := headings.cells[column], absent):
            cause = f"is {cell!r:.40} meant to be {field!r}? If not, give the column a less similar heading"
            raise sheet.error(cause, headings, column)
    if lacking := [repr(key) for key in keys if key not in claims]:
        found = some((f"{text_of(cell)!r:.30}" for cell in headings.filled), 8)
        raise sheet.error(f"missing the column {' and '.join(lacking)} among {found}", headings)
    best = {field: _best(sheet, headings, field, columns) for field, columns in claims.items()}
    for key in keys:
        for rival in claims[key]:
            if rival != best[key] and _is_code(plain(headings.at(rival)), key):
                _refuse_namesakes(sheet, headings, lines, best[key], rival)
    return best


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
