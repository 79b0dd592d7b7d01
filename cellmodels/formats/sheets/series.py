"""Columns that form a series: one for each period, or one for each step of a route."""

import re
from collections import defaultdict
from itertools import pairwise

from cellmodels.formats.sheets.dates import month_number
from cellmodels.formats.sheets.headings import plain
from cellmodels.formats.sheets.sheet import Cell, Line, Unusable, text_of

#: Heads the demand in a period of any name: `demand: spring`, or with its place in time `demand 2: spring`.
_NAMED = re.compile(r"demand ?(\d{0,9}): ?(.+)", re.IGNORECASE)
_VOLUME = r"(?:demands?|quantity|qty|volume|forecast|units)"
_BESIDE = re.compile(
    rf"{_VOLUME}(?:[\W_]*(?:in|for|of)\b)?[\W_]*(.+?)[)\]]?|(.+?)[\W_]*{_VOLUME}", re.IGNORECASE
)
#: Periods, with 0 for each number and 9 for a year. The bare ones need no word for demand.
_BARE = re.compile(
    r"9?(?:period|per|quarter|qtr|q|month|week|wk|kw|cw|w|year|yr|fy|d)[09]9?|9|90|09|900|[09]?month[09]?"
)
_WORDED = re.compile(r"9?[pthmy]?09?")
_ORDINALS = "first second third fourth fifth sixth seventh eighth ninth tenth".split()  # noqa: SIM905


def _period(cell: Cell) -> tuple[str, str] | None:
    """What a heading has in common with others of its series, and the period's name."""
    if isinstance(cell, Unusable):
        return ("date", cell.moment[:10]) if cell.moment else None
    text = text_of(cell)[:200]
    if named := _NAMED.fullmatch(text):
        return "named", named[2]
    for heading in (text, re.sub(r" ?[(\[].*", "", text)):
        beside = _BESIDE.fullmatch(heading)
        name = beside[1] or beside[2] if beside else heading
        style = re.sub(r"\d+", lambda number: "9" if re.fullmatch(r"(19|20)\d\d", number[0]) else "0", name)
        style = plain(re.sub(r"[^\W\d_]+", lambda word: "month" if month_number(word[0]) else word[0], style))
        if _BARE.fullmatch(style) or (beside and _WORDED.fullmatch(style)):
            return style, name
    return None


def period_columns(headings: Line) -> list[dict[int, str]]:
    """Each series of periods that the headings have: its columns in order, with the periods' names."""
    found: dict[str, dict[int, str]] = defaultdict(dict)
    for column, cell in enumerate(headings.cells):
        if period := _period(cell):
            found[period[0]][column] = period[1]
    if named := found.get("named"):
        places = {at: int(_NAMED.sub(r"0\1", text_of(headings.at(at))[:200])) for at in named}
        return [{at: named[at] for at in sorted(named, key=places.__getitem__)}]
    return [_in_order(style, series) for style, series in found.items() if len(series) > 1]


def _in_order(style: str, series: dict[int, str]) -> dict[int, str]:
    """Sorted where the names tell the time. Months, weeks and quarters without a year start again, so they
    stay as in the sheet, unless they plainly run backwards."""
    keys = {}
    for column, name in series.items():
        numbers = [
            month_number(word) or int(word if word.isdecimal() else 0)
            for word in re.findall(r"\d{1,9}|[^\W\d_]+", name)
        ]
        keys[column] = sorted(filter(None, numbers), key=lambda number: number < 1900) or [0]
    backwards = all(len(later) == 1 and later[0] == key[0] - 1 for key, later in pairwise(keys.values()))
    if backwards or "9" in style or re.fullmatch(r"date|(?:period|per|[dpt])?0", style):
        return dict(sorted(series.items(), key=lambda item: keys[item[0]]))
    return series


def numbered_columns(headings: Line) -> dict[str, dict[int, int]]:
    """Columns such as `Op 1` and `2nd op`: by their words, and then by their number, in order."""
    found: dict[str, list[tuple[int, int]]] = defaultdict(list)
    for column, cell in enumerate(headings.cells):
        text = text_of(cell)[:200].casefold()
        for number, word in enumerate(_ORDINALS, 1):
            text = re.sub(rf"^{word}\b", str(number), text)
        if len(numbers := re.findall(r"\d{1,9}", text)) == 1 and not _NAMED.match(text):
            found[plain(re.sub(r"\d+(?:(?:st|nd|rd|th)\b)?", "", text))].append((int(numbers[0]), column))
    return {
        words: dict(sorted(pairs)) for words, pairs in found.items() if len(dict(pairs)) == len(pairs) > 1
    }
