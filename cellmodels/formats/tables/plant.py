"""The machines and parts that a routing sheet or matrix gives, with the tables that list them."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from cellmodels.core import Needs, model_names, some
from cellmodels.formats.benchmarks import PLAIN_MODEL
from cellmodels.formats.sheets.headings import time_unit
from cellmodels.formats.sheets.numerals import Numerals
from cellmodels.formats.sheets.records import FIELDS, Records
from cellmodels.formats.sheets.sheet import Sheet
from cellmodels.formats.tables.matrix import read_matrix
from cellmodels.formats.tables.roster import Roster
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


def read_plant(tables: Mapping[str, Sheet], numerals: Numerals, model: str, needs: Needs) -> Plant:
    fields = {kind: [*FIELDS[kind], *getattr(needs, kind)] for kind in FIELDS}
    sheet, ordered = tables["routing"], model != PLAIN_MODEL
    routing = Routing(sheet, numerals, fields) if is_routing(sheet) else None
    lists = {
        kind: Records(tables[f"{kind}s"], numerals, [kind], fields[kind])
        for kind in ("machine", "part")
        if f"{kind}s" in tables
    }
    machines, parts = (Roster(kind, lists.get(kind)) for kind in ("machine", "part"))
    routes = routing.routes(machines, parts) if routing else read_matrix(sheet, machines, parts)
    records = [*([routing.table] if routing else []), *lists.values()]
    problems = []
    if ordered and not routing and model in model_names():
        raise sheet.error(f"a matrix has no operations; the {model} model needs a routing sheet")
    if ordered:
        if idle := [repr(row["name"]) for row in parts.rows() if row["name"] not in routes]:
            raise sheet.error(f"no row for the listed part {some(idle)}")
        for roster in (machines, parts):
            for field in (*_GAPLESS[roster.kind], *getattr(needs, roster.kind)):
                roster.refuse_gaps(field)
        _refuse_mixed_units(records)
    if ordered and routing:
        routing.refuse_gaps()
        if "operation" not in routing.table.columns:
            problems.append("missing the column 'operation', with numbers that give each part's order")
    return Plant(
        machines.rows(),
        [row | {"routes": routes.get(row["name"], [[]])} for row in parts.rows()],
        [heading for table in records for heading in table.unread],
        problems,
    )


def _refuse_mixed_units(tables: Sequence[Records]) -> None:
    first: tuple[str, str] | None = None
    for table in tables:
        for field in ("time", "capacity", "max_capacity"):
            if field in table.columns and (unit := time_unit(table.headings.at(table.columns[field]))):
                first = first or (field, unit)
                if unit != first[1]:
                    cause = f"the {field} is in {unit}, but the {first[0]} in {first[1]}; use one unit"
                    raise table.error(cause, table.headings, field)
