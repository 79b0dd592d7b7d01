"""What people write above a column or on a sheet's tab, and which field it means."""

import difflib
import re
from collections.abc import Iterable

from cellmodels.formats.sheets.sheet import Cell, text_of

#: Heads a column that is kept as a field of the user's own: `extra: colour`.
EXTRA = "extra:"

_SYNONYMS = {
    "part": ("product", "item", "component"),
    "machine": ("machinetype", "workcenter", "workcentre", "workstation", "resource"),
    "operation": ("op", "step", "sequence", "seq"),
    "route": ("routing", "processplan", "alternativeroute"),
    "demand": ("quantity", "qty", "volume", "annualdemand"),
    "batch": ("batchsize", "lotsize"),
    "time": ("processingtime", "runtime", "cycletime", "operationtime", "unittime", "timeperunit"),
    "cost": ("processingcost", "operationcost", "unitcost", "costperunit"),
    "capacity": ("availabletime",),
    "setting": ("key", "parameter"),
}
_TIME_UNITS = {
    word + ending: unit
    for unit, words in {"seconds": "s sec second", "minutes": "min minute", "hours": "h hr hour"}.items()
    for word in words.split()
    for ending in ("", "s")
}
_LABELS = ("part", "machine", "operation", "route")
_UNIT = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
_TOTAL = re.compile(r"(?:(?:grand|sub)[ -]?)?(?:totals?|sum)(?: [(\[][^()]*)?[)\]]? ?:?", re.IGNORECASE)


def plain(cell: Cell) -> str:
    """Letters and digits in lower case, without a unit in brackets."""
    return re.sub(r"[\W_]+", "", _UNIT.sub("", text_of(cell)[:200].casefold()))


def spellings(fields: Iterable[str]) -> dict[str, str]:
    """The field for each plain heading. A field's own name beats another's synonym."""
    fields = list(fields)
    known: dict[str, str] = {}
    for field in fields:
        endings = ("", "s", "no", "nr", "number", "id", "name", "code") if field in _LABELS else ("", "s")
        for word in (plain(field), *_SYNONYMS.get(field, ())):
            known |= {word + ending: field for ending in endings}
    return known | {plain(field): field for field in fields}


#: The words for the two sides of a part-machine matrix.
AXES = spellings(("machine", "part"))


def _log_spellings() -> dict[str, str]:
    """Of several columns for one field, the one whose heading comes first here is taken."""
    orders = "order workorder productionorder prodorder shoporder manufacturingorder joborder job case wo mo"
    codes = ("id", "no", "nr", "number", "code")
    owners = ("order", "workorder", "wo", "job", "lot", "batch", "planned")
    starts, ends = "start started begin", "end ended finish finished complete completed completion stop"
    clocks, days = ("", "time", "timestamp", "datetime", "dateandtime", "at", "ts"), ("date", "day", "on")

    def joined(words: str, endings: Iterable[str], either_way: bool = False) -> list[str]:
        pairs = [(word, ending) for word in words.split() for ending in endings]
        return [word + ending for word, ending in pairs] + [
            ending + word for word, ending in pairs if either_way
        ]

    words = {
        "order": [
            *joined(f"{orders} lot traveler traveller", ("", *codes)),
            *joined("batch", codes),
            "caseconceptname",
        ],
        "machine": [
            *spellings(["machine"]),
            *joined("equipment station asset", ("", "id", "name")),
            "orgresource",
        ],
        "part": list(spellings(["part"])),
        "start": [
            *joined(starts, clocks, True),
            *joined("actualstart", clocks),
            "timestamp",
            "timetimestamp",
            "datetime",
            "from",
            "time",
        ],
        "start_date": [*joined(starts, days, True), "date", "day"],
        "end": [*joined(ends, clocks, True), *joined("actualend actualfinish", clocks), "to", "until"],
        "end_date": joined(ends, days, True),
        "demand": [
            "demand",
            *(owner + word for owner in owners for word in ("qty", "quantity", "size")),
            *("qtyordered", "quantityordered", "orderedqty", "orderedquantity", "quantity", "qty", "volume"),
        ],
    }
    return {word: field for field, spelt in words.items() for word in spelt}


#: The field for each plain heading of a production log.
LOG = _log_spellings()


def time_unit(heading: Cell) -> str | None:
    """The unit in `time (min)` or `capacity [h/year]`."""
    named = re.search(r"[(\[] ?([a-z]+)", text_of(heading).lower())
    return _TIME_UNITS.get(named[1]) if named else None


def misspelt(cell: Cell, fields: Iterable[str]) -> str | None:
    """The field that an unknown heading nearly spells."""
    names = {plain(field): field for field in fields}
    word = plain(cell)
    near = [name for name in names if sorted(name) == sorted(word)]
    near += difflib.get_close_matches(word, names, n=1, cutoff=0.85)
    return names[near[0]] if near else None


def is_total(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_TOTAL.fullmatch(cell))
