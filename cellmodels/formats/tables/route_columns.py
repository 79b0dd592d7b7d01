"""Finds the columns of a sheet that has a route in each row: all in one cell, or in a column per step."""

import re
from collections.abc import Collection
from typing import NamedTuple

from cellmodels.formats.sheets.columns import find_headings
from cellmodels.formats.sheets.headings import EXTRA, plain, spellings
from cellmodels.formats.sheets.numerals import is_number
from cellmodels.formats.sheets.records import FIELDS
from cellmodels.formats.sheets.series import numbered_columns, period_columns
from cellmodels.formats.sheets.sheet import Line, Sheet, is_placeholder, text_of
from cellmodels.formats.tables.matrix import is_matrix
from cellmodels.formats.tables.sequences import ARROW, RECURRING, recurrence, split_numbers, split_routes

#: The rows by which a column is judged.
SAMPLE = 500
_KNOWN = spellings(("part", "machine", "operation", "route", *FIELDS["option"], *FIELDS["part"]))
_ROUTE = re.compile("rout|seq|path|flow|process|operations|steps|machines|stations|cent(er|re)s")
_MACHINE = re.compile("machine|station|cent(er|re)|resource|^(mc|wc|m)$")
_STEP = re.compile("^op|operation|step|stage|process|seq|rout")
_VALUES = {"time": re.compile("time|duration|minutes|hours|^(t|min)$"), "cost": re.compile("cost")}
_VOLUME = re.compile("qty|quantit|demand|volume|units|pieces|pcs|annual|yearly|monthly|weekly")
_NO_VOLUME = re.compile(
    "price|cost|weight|prior|batch|lot|time|length|value|count|^(id|no|nr|pos|year)$|(no|id)$"
)


class RouteColumns(NamedTuple):
    headings: Line
    machines: list[int]
    """One column with whole routes, or one for each step."""
    values: dict[str, list[int]]
    """Likewise for times and costs."""
    guessed: dict[int, str]
    """The field of each column that only its content tells."""


def find_route_columns(sheet: Sheet) -> RouteColumns | None:
    if not sheet.lines:
        return None
    headings, found = find_headings(sheet, _KNOWN)
    if not found or (len(found) < 2 and len(headings.filled) <= len(sheet.first_wide_line().filled) / 2):
        headings = sheet.first_wide_line()
    fields = {at: _KNOWN[plain(cell)] for at, cell in enumerate(headings.cells) if plain(cell) in _KNOWN}
    if {"machine", "operation"} <= set(fields.values()):
        return None
    lines = [
        line for line in sheet.lines[: SAMPLE + 30] if line.number > headings.number and len(line.filled) > 1
    ]
    lines = [line for line in lines if line.cells != headings.cells]
    texts = {at: [text_of(line.at(at)) for line in lines] for at, cell in enumerate(headings.cells) if cell}
    machines, values = _by_step(headings, texts) if "machine" not in fields.values() else ([], {})
    if not machines:
        machines, values = _in_one_cell(headings, texts, fields)
    if not machines or (machines[0] not in (*fields, *sheet.original) and is_matrix(sheet)):
        return None
    used = {*machines, *(at for each in (*values.values(), *period_columns(headings)) for at in each)}
    free = {at: each for at, each in texts.items() if at not in used and at not in fields}
    free = {at: each for at, each in free.items() if not text_of(headings.at(at)).lower().startswith(EXTRA)}
    guessed = {at: field for field, (at, *more) in values.items() if not more and at not in fields}
    if "part" not in fields.values():
        if (part := _part_column(free, machines[0], repeats=_is_headed(headings, machines[0]))) is None:
            return None
        guessed[part] = "part"
    if "demand" not in fields.values() and not period_columns(headings):
        guessed |= _demand_column(headings, {at: each for at, each in free.items() if at not in guessed})
    return RouteColumns(headings, machines, values, guessed)


def _is_headed(headings: Line, column: int) -> bool:
    word = plain(headings.at(column))
    return bool(_ROUTE.search(word)) and not any(pattern.search(word) for pattern in _VALUES.values())


def _by_step(headings: Line, texts: dict[int, list[str]]) -> tuple[list[int], dict[str, list[int]]]:
    periods = {at for series in period_columns(headings) for at in series}
    series = {
        words: each for words, each in numbered_columns(headings).items() if not periods & set(each.values())
    }
    values = {
        field: each
        for words, each in series.items()
        for field, pattern in _VALUES.items()
        if pattern.search(words) and "setup" not in words
    }
    ranked = {}
    for words, each in series.items():
        if any(pattern.search(words) for pattern in _VALUES.values()):
            continue
        rows = [
            [text for text in row if not is_placeholder(text) and text]
            for row in zip(*(texts[at] for at in each.values()), strict=True)
        ]
        named = not any(is_number(text) for row in rows for text in row)
        if _MACHINE.search(words) and (named or (len(words) > 1 and _numbers_machines(texts, each.values()))):
            ranked[words] = 2
        elif _STEP.search(words) or (named and recurrence(rows) >= RECURRING):
            ranked[words] = int(bool(_STEP.search(words)))
    best = [words for words, rank in ranked.items() if rank == max(ranked.values())]
    if len(best) != 1:
        return [], {}
    steps = series[best[0]]
    return list(steps.values()), {
        field: list(each.values()) for field, each in values.items() if each.keys() == steps.keys()
    }


def _numbers_machines(texts: dict[int, list[str]], columns: Collection[int]) -> bool:
    """Under `Machine 1`, `Machine 2`, numbers may also be times, or places in the route. Those leave gaps."""
    rows = [
        " ".join(text or "_" for text in row).rstrip("_ ").split()
        for row in zip(*(texts[at] for at in columns), strict=True)
    ]
    if not all(text.isdecimal() and int(text[:9]) for row in rows for text in row):
        return False
    varied = len({len(row) for row in rows}) > 1
    return varied and any(sorted(row) != sorted(map(str, range(1, len(row) + 1))) for row in rows)


def _in_one_cell(
    headings: Line, texts: dict[int, list[str]], fields: dict[int, str]
) -> tuple[list[int], dict[str, list[int]]]:
    candidates = [at for at, field in fields.items() if field == "machine"] or [
        at for at in texts if fields.get(at) in (None, "route", "operation")
    ]
    ranks = {at: rank for at in candidates if (rank := _rank(headings, at, texts[at], fields.get(at)))}
    best = [at for at, rank in ranks.items() if rank == max(ranks.values())]
    parts = [texts[at] for at, field in fields.items() if field == "part"]
    if len(best) != 1 or (
        fields.get(best[0]) == "machine" and any(len(set(each)) < len(each) for each in parts)
    ):
        return [], {}
    lengths = list(map(len, split_routes(texts[best[0]], True)))
    values = {field: [at] for at, field in fields.items() if field in _VALUES}
    lists = [
        at
        for at, column in texts.items()
        if at not in (*best, *fields)
        and "setup" not in plain(headings.at(at))
        and not all(map(is_number, column))
        if all(split_numbers(text, length) for text, length in zip(column, lengths, strict=True))
    ]
    for field, pattern in _VALUES.items():
        if len(named := [at for at in lists if pattern.search(plain(headings.at(at)))]) == 1:
            values.setdefault(field, named)
    unnamed = [at for at in lists if [at] not in values.values()]
    if not any(ranks[best[0]]) and any(not re.search(r"\d[.,]\d", " ".join(texts[at])) for at in unnamed):
        return [], {}  # two lists of whole numbers: either could be the machines
    if len(lists) == 1 and unnamed:
        values.setdefault("time", lists)
    return best, values


def _rank(headings: Line, column: int, texts: list[str], field: str | None) -> tuple[bool, bool, bool] | None:
    """Whether the heading says so, the steps have arrows, and machines have names; None for no routes."""
    headed, texts = _is_headed(headings, column), [text for text in texts if text]
    routes = split_routes(texts, headed)
    names, arrows = [name for route in routes for name in route], any(map(ARROW.search, texts))
    longer = [route for route in routes if len(route) > 1]
    numbered = all(map(is_number, names))
    if not longer or any(pattern.search(plain(headings.at(column))) for pattern in _VALUES.values()):
        return None
    if headed and field != "machine":
        return True, arrows, not numbered
    dated = all(len(route) == 3 and 4 in (len(route[0]), len(route[2])) for route in routes)
    if all(map(is_number, texts)) or (numbered and (dated or not all(map(str.isdecimal, names)))):
        return None
    if {name.casefold() for name in names} & set(
        map(str.casefold, split_routes([text_of(headings.at(column))], True)[0])
    ):
        return None  # the sheet has no headings, and this is its first route
    shown = recurrence(routes) >= RECURRING and (max(map(len, routes)) > 2 or headed)
    return (headed, arrows, not numbered) if 2 * len(longer) >= len(routes) and (arrows or shown) else None


def _is_index(texts: list[str]) -> bool:
    return texts in ([str(row + start) for row in range(len(texts))] for start in (0, 1))


def _part_column(free: dict[int, list[str]], route: int, repeats: bool) -> int | None:
    """The first that names each row: before the route or in words, and a mere count of rows last."""
    named = [
        at
        for at, texts in free.items()
        if (at < route or not any(map(is_number, texts))) and all(texts)
        if len(set(texts)) == len(texts) or (repeats and at == min(free) and not _is_index(texts))
    ]
    return min(named, key=lambda at: _is_index(free[at]), default=None)


def _demand_column(headings: Line, free: dict[int, list[str]]) -> dict[int, str]:
    numeric = {
        at: plain(headings.at(at))
        for at, texts in free.items()
        if any(texts) and 2 * sum(map(is_number, texts)) > len(texts) and not _is_index(texts)
    }
    likely = [at for at, word in numeric.items() if not _NO_VOLUME.search(word)]
    likely = [at for at in likely if _VOLUME.search(numeric[at])] or likely
    return {likely[0]: "demand"} if len(likely) == 1 else {}
