"""Lists within a cell: the machines of a route, or a number for each of them."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence

from cellmodels.formats.sheets.numerals import is_number

ARROW = re.compile(r" ?(?:[-=]*>+|[→⇒⟶➔➜»]) ?")
#: The first of these that a cell holds sets its machines apart.
_CLEAR = (ARROW, *(re.compile(pattern) for pattern in (" ?; ?", r" ?\| ?", " ?, ?", " [-–—] ")))
#: These also stand within names, so they count only where the whole column shows it.
_FAINT = tuple(re.compile(pattern) for pattern in (" ?[-–—] ?", " ?/ ?", " "))
_CODE = re.compile(r"[^\W\d]{0,3}\d+")
#: The share of a column's machines that must come again in another route.
RECURRING = 0.55


def _bare(text: str) -> str:
    """Without the brackets and quotes of a list, or a separator at its end."""
    if inner := re.fullmatch(r"\[([^\[\]]*)\]|\(([^()]*)\)", text):
        text = re.sub("['\"]", "", inner[1] or inner[2] or "")
    return text.strip().removesuffix(";").removesuffix(",").strip()


def recurrence(routes: Iterable[Sequence[str]]) -> float:
    distinct = {tuple(name.casefold() for name in route) for route in routes}
    rows = Counter(name for route in distinct for name in set(route))
    return sum(count for count in rows.values() if count > 1) / max(rows.total(), 1)


def split_routes(texts: Sequence[str], headed: bool) -> list[list[str]]:
    """Each cell's machines. `headed` says that the column is known to hold routes."""
    texts = [_bare(text) for text in texts]
    routes = [next((mark.split(text) for mark in _CLEAR if mark.search(text)), [text]) for text in texts]
    known = {name.casefold() for route in routes if len(route) > 1 for name in route}
    for mark in _FAINT:
        split = [mark.split(route[0]) if len(route) == 1 else route for route in routes]
        if known:  # beside clear routes, a cell is split only into machines that those have
            routes = [
                new
                if old[0].casefold() not in known and (_coded(new) or known >= set(map(str.casefold, new)))
                else old
                for old, new in zip(routes, split, strict=True)
            ]
        elif any(len(route) > 1 for route in split):
            names = [name for route in split for name in route]
            worded = all(re.search(r"[^\W\d]", name) for name in names) and (headed or mark is not _FAINT[-1])
            if _coded([name for route in split if len(route) > 1 for name in route]) or (
                worded and recurrence(split) >= RECURRING
            ):
                return split
    return routes


def _coded(names: Sequence[str]) -> bool:
    """All numbers, or all like M1."""
    return all(map(_CODE.fullmatch, names)) and len({name.isdigit() for name in names}) == 1


def split_numbers(text: str, count: int) -> list[str] | None:
    """The cell as so many numbers, if it can be that."""
    text = _bare(text)
    marks = (*_CLEAR[:3], *_FAINT[:2], re.compile(", "), _FAINT[2], _CLEAR[3])
    for pieces in ([text], *(mark.split(text) for mark in marks)):
        if len(pieces) == count and all(map(is_number, pieces)):
            return pieces
    return None
