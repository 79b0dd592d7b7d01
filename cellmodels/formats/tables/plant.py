"""The machines and parts that a routing sheet or matrix gives, with the tables that list them."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from cellmodels.core import InputError, Model, model_names, some
from cellmodels.formats.benchmarks import PLAIN_MODEL
from cellmodels.formats.sheets.columns import NAME_LOG_COLUMNS, shown
from cellmodels.formats.sheets.headings import time_unit
from cellmodels.formats.sheets.numerals import Numerals
from cellmodels.formats.sheets.records import BY_PERIOD, FIELDS, Records, own_fields
from cellmodels.formats.sheets.sheet import Sheet
from cellmodels.formats.tables.log import LOG_MODEL, Log, Timing, is_log
from cellmodels.formats.tables.matrix import read_matrix
from cellmodels.formats.tables.roster import Roster
from cellmodels.formats.tables.route_columns import find_route_columns
from cellmodels.formats.tables.route_rows import RouteRows
from cellmodels.formats.tables.routing import Routing
from cellmodels.formats.tables.tabs import is_routing

#: Fields whose default would hide a number that was merely forgotten, even where it is not needed.
_GAPLESS = {"machine": ("capacity", "copies"), "part": ("demand",)}


class Plant(NamedTuple):
    machines: list[dict[str, Any]]
    parts: list[dict[str, Any]]
    unread: list[str]
    """The headings that meant nothing."""
    problems: list[str]
    """What is missing, to be told with all else that is."""
    period_names: list[str]
    source: str
    """For a log: how it was read."""


def read_plant(
    tables: Mapping[str, Sheet], numerals: Numerals, model: str, definition: Model, timing: Timing
) -> Plant:
    needs, own = definition.needs, own_fields(definition)
    fields = {kind: [*FIELDS[kind], *getattr(needs, kind), *own[kind]] for kind in FIELDS}
    sheet, ordered = tables["routing"], model != PLAIN_MODEL
    source = _source(sheet, numerals, fields, timing)
    if timing.period and BY_PERIOD not in own["part"] and model in model_names():
        raise InputError(
            f"the {model} model has one period; period={timing.period} goes with model={LOG_MODEL}"
        )
    lists = {
        kind: Records(tables[f"{kind}s"], numerals, [kind], fields[kind])
        for kind in ("machine", "part")
        if f"{kind}s" in tables
    }
    machines, parts = (Roster(kind, lists.get(kind)) for kind in ("machine", "part"))
    routes = source.routes(machines, parts) if source else read_matrix(sheet, machines, parts)
    records = [*([source.table] if isinstance(source, Routing | RouteRows) else []), *lists.values()]
    problems = []
    if ordered and not source and model in model_names():
        raise sheet.error(f"a matrix has no operations; the {model} model needs a routing sheet")
    if ordered:
        if idle := [repr(row["name"]) for row in parts.rows() if row["name"] not in routes]:
            raise sheet.error(f"no row for the listed part {some(idle)}")
        for roster in (machines, parts):
            for field in (*_GAPLESS[roster.kind], *getattr(needs, roster.kind), *own[roster.kind]):
                roster.refuse_gaps(field)
        _refuse_mixed_units(records)
    if ordered and isinstance(source, Routing):
        source.refuse_gaps()
        if "operation" not in source.table.columns:
            problems.append("missing the column 'operation', with numbers that give each part's order")
    periods = next((list(table.periods.values()) for table in records if table.periods), [])
    return Plant(
        machines.rows(),
        [row | {"routes": routes.get(row["name"], [[]])} for row in parts.rows()],
        [heading for table in records for heading in table.unread],
        problems,
        source.period_names if isinstance(source, Log) else [] if all(map(_is_count, periods)) else periods,
        source.source if isinstance(source, Log) else "",
    )


def _source(
    sheet: Sheet, numerals: Numerals, fields: Mapping[str, Sequence[str]], timing: Timing
) -> Log | RouteRows | Routing | None:
    """What reads the routes; None for a matrix."""
    if is_log(sheet, timing):
        return Log(sheet, numerals, timing)
    if found := find_route_columns(sheet):
        source: RouteRows | Routing | None = RouteRows(sheet, numerals, fields, found)
    else:
        source = Routing(sheet, numerals, fields) if is_routing(sheet) else None
    if timing.period:
        headings = shown(sheet, sheet.first_wide_line())
        cause = f"period={timing.period} is for a production log, and the headings {headings} show none"
        raise sheet.error(f"{cause}; {NAME_LOG_COLUMNS}")
    return source


def _is_count(period: str) -> bool:
    """Such a period needs no name."""
    return period.isdecimal() and len(period) < 4


def _refuse_mixed_units(tables: Sequence[Records]) -> None:
    first: tuple[str, str] | None = None
    for table in tables:
        for field in ("time", "capacity", "max_capacity"):
            if field in table.places and (unit := time_unit(table.headings.at(table.places[field]))):
                first = first or (field, unit)
                if unit != first[1]:
                    cause = f"the {field} is in {unit}, but the {first[0]} in {first[1]}; use one unit"
                    raise table.sheet.error(cause, table.headings, table.places[field])
