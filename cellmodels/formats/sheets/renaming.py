"""The option `columns`: the user says which heading means which field."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from cellmodels.core import InputError, unknown
from cellmodels.formats.sheets.headings import LOG, plain, spellings
from cellmodels.formats.sheets.sheet import LAST_HEADING_ROW, Line, Sheet, cleaned, column_letters, text_of

#: For each field a heading, a list of them for a series, or None to read no column as that field.
Columns = Mapping[str, str | int | Sequence[str | int] | None]

_KEYS = ("part", "machine", "operation", "route", "steps", *dict.fromkeys(LOG.values()))
_ALIASES = {"quantity": "demand", "times": "time", "step": "operation"}
_SERIES = ("steps", "period_demand")


def with_headings(sheet: Sheet, headings: Line, fields: Mapping[int, str]) -> Sheet:
    """With these columns headed by their fields. A unit stays, and a rival for a field is set aside."""
    cells, taken = list(headings.cells), set(fields.values())
    known = spellings(taken) | {word: field for word, field in LOG.items() if field in taken}
    for column, cell in enumerate(cells):
        if column in fields:
            unit = re.search(r" ?[(\[][^()\[\]]*[)\]]$", text_of(cell))
            cells[column] = fields[column] + (unit[0] if unit and ":" not in fields[column] else "")
        elif plain(cell) in known:
            cells[column] = _aside(text_of(cell))
    lines = [Line(line.number, cells) if line.cells == headings.cells else line for line in sheet.lines]
    original = dict(sheet.original) | {at: sheet.heading(headings, at) for at in fields}
    return replace(sheet, lines=lines, original=original)


def _aside(text: str) -> str:
    """What stands in brackets is no part of a heading."""
    return f"({re.sub('[()]', '', text)})"


def renamed(sheets: list[Sheet], columns: Columns, fields: Collection[str]) -> list[Sheet]:
    """Each sheet with those of the headings that it has. `fields` are the plant's."""
    wishes: dict[str, str] = {}
    for key, given in columns.items():
        if (field := _ALIASES.get(key, key)) not in (*_KEYS, *fields):
            raise InputError(f"columns: {unknown('field', key, dict.fromkeys((*_KEYS, *fields)))}")
        several = isinstance(given, list | tuple)
        field = (
            {"demand": "period_demand", "route": "steps", "machine": "steps"}.get(field, field)
            if several
            else field
        )
        if given is None:
            sheets = [_without(sheet, field) for sheet in sheets]
            continue
        if several != (field in _SERIES):
            raise InputError(f"columns.{key} takes {'one heading' if several else 'a list of headings'}")
        for number, each in enumerate(given if isinstance(given, list | tuple) else [given], 1):
            heading = cleaned(str(each)) or ""
            if heading in wishes:
                raise InputError(f"columns: {heading!r:.40} is given twice")
            wishes[heading] = {"steps": f"step {number}", "period_demand": f"demand {number}: {heading}"}.get(
                field, field
            )
    return _applied(sheets, wishes) if wishes else sheets


def _applied(sheets: list[Sheet], wishes: Mapping[str, str]) -> list[Sheet]:
    tables = [sheet for sheet in sheets if sheet.lines]
    places = {
        sheet: max((_located(sheet, line, wishes) for line in _rows(sheet)), key=lambda each: len(each[1]))
        for sheet in tables
    }
    for heading in wishes:
        if tables and not any(heading in found for _, found in places.values()):
            sheet = max(tables, key=lambda sheet: len(places[sheet][1]))
            line, found = places[sheet]
            letters = {column_letters(column): column for column in range(len(line.cells))}
            if heading not in letters:
                raise sheet.error(
                    f"columns: {unknown('heading', heading[:60], map(text_of, line.filled))}", line
                )
            found[heading] = letters[heading]
    changed = {
        sheet: with_headings(sheet, line, {column: wishes[heading] for heading, column in found.items()})
        for sheet, (line, found) in places.items()
        if found
    }
    return [changed.get(sheet, sheet) for sheet in sheets]


def _rows(sheet: Sheet) -> list[Line]:
    """Where the headings may be, the likeliest first."""
    return [
        sheet.first_wide_line(),
        *(line for line in sheet.lines[:LAST_HEADING_ROW] if len(line.filled) > 1),
    ]


def _located(sheet: Sheet, line: Line, wishes: Collection[str]) -> tuple[Line, dict[str, int]]:
    found: dict[str, int] = {}
    for heading in wishes:
        same = [at for at, cell in enumerate(line.cells) if text_of(cell).casefold() == heading.casefold()]
        same = same or [at for at, cell in enumerate(line.cells) if plain(cell) == plain(heading) != ""]
        if len(same) > 1 and line is sheet.first_wide_line():
            letters = " or ".join(map(column_letters, same))
            raise sheet.error(
                f"columns: several are headed {heading!r:.40}; give the letter, {letters}", line
            )
        found |= {heading: same[0]} if same else {}
    return line, found


def _without(sheet: Sheet, field: str) -> Sheet:
    if not sheet.lines:
        return sheet
    known = {*spellings([field]), *(word for word, meant in LOG.items() if meant == field)}
    line = next((line for line in _rows(sheet) if known & set(map(plain, line.filled))), None)
    if line is None:
        return sheet
    cells = [_aside(text_of(cell)) if plain(cell) in known else cell for cell in line.cells]
    return replace(
        sheet, lines=[Line(each.number, cells) if each.cells == line.cells else each for each in sheet.lines]
    )
