"""An instance as the tables that `read` takes."""

import json
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from cellmodels.core import Model
from cellmodels.formats.sheets.headings import EXTRA, plain
from cellmodels.formats.sheets.numerals import is_number
from cellmodels.formats.sheets.records import BY_PERIOD, FIELDS, UNLIMITED, own_fields
from cellmodels.formats.sheets.sheet import cleaned
from cellmodels.formats.tables.settings import ABOUT, PREFIX
from cellmodels.formats.tables.shapes import Shape
from cellmodels.views import Table


def instance_tables(data: Mapping[str, Any], model: Model) -> list[Table]:
    """The sheets for the content of an instance file; the settings come last."""
    shape = Shape.of(model.settings)
    settings = dict(data["settings"])
    several = model.needs.route_choice and any(len(part["routes"]) > 1 for part in data["parts"])
    options = [
        ([part["name"], *([number] if several else []), 10 * step, machine], option)
        for part in data["parts"]
        for number, route in enumerate(part["routes"], 1)
        for step, operation in enumerate(route, 1)
        for machine, option in operation.items()
    ]
    keys = ["part", *(["route"] if several else []), "operation", "machine"]
    tables = [_table("routing", keys, options, "option", model)]
    for kind in ("part", "machine"):
        rows = [([row["name"]], row) for row in data[f"{kind}s"]]
        tables.append(_table(f"{kind}s", [kind], rows, kind, model))
    if settings.get(shape.distance_field):
        matrix = settings.pop(shape.distance_field)
        numbered = [{"name": f"C{index + 1}"} for index in range(len(matrix))]
        places = settings.pop(shape.places_field, None) if shape.places_field else numbered
        tables.append(_distances(matrix, places))
    about = [(key, data.get(key) or None) for key in ABOUT]
    flat = [(PREFIX * (plain(key) in ABOUT) + key, cell) for key, cell in _flat(settings, shape)]
    return [*tables, Table("settings", ("setting", "value"), about + flat)]


def _table(
    title: str, keys: list[str], rows: Sequence[tuple[list[Any], Mapping[str, Any]]], kind: str, model: Model
) -> Table:
    own = set(own_fields(model)[kind])
    if BY_PERIOD in own and all(len(row.get(BY_PERIOD) or ()) > 1 for _, row in rows):
        own |= _by_period(rows[0][1]).keys() - rows[0][1].keys()
        rows = [(labels, _by_period(row)) for labels, row in rows]
    given = {
        field: None for _, row in rows for field in row if kind == "option" or field not in ("name", "routes")
    }
    defaults = {
        field: UNLIMITED if info.default == math.inf else info.default
        for field, info in FIELDS[kind].items()
        if field in given
    }
    extras = [field for field in given if field not in defaults]
    headings = [
        field if field in (*getattr(model.needs, kind), *own) else f"{EXTRA} {field}" for field in extras
    ]
    cells = [
        [
            *labels,
            *(row.get(field, default) for field, default in defaults.items()),
            *(_cell(row.get(field)) if field in row or field in own else None for field in extras),
        ]
        for labels, row in rows
    ]
    return Table(title, [*keys, *defaults, *headings], cells)


def _by_period(row: Mapping[str, Any]) -> dict[str, Any]:
    """With a column for each period."""
    others = {field: value for field, value in row.items() if field != BY_PERIOD}
    return others | {f"demand {number}": demand for number, demand in enumerate(row[BY_PERIOD], 1)}


def _distances(matrix: Sequence[Sequence[Any]], places: Sequence[Mapping[str, Any]] | None) -> Table:
    if not places:
        return Table("distances", list(matrix[0]), matrix[1:])
    details = list({field: None for place in places for field in place if field != "name"})
    rows = [
        [place["name"], *map(place.get, details), *row] for place, row in zip(places, matrix, strict=False)
    ]
    return Table("distances", ["from \\ to", *details, *(place["name"] for place in places)], rows)


def _flat(settings: Mapping[str, Any], shape: Shape) -> Iterator[tuple[str, Any]]:
    fields = shape.fields
    for key, value in settings.items():
        inner = fields.get(key, shape.item)
        names = list(value) if isinstance(value, dict) else []
        if names and all("." not in name and cleaned(name) == name for name in names):
            yield from ((f"{key}.{rest}", cell) for rest, cell in _flat(value, inner))
        elif value is None and inner.node.get("default", "") is None:
            yield key, None
        else:
            yield key, _cell(value)


def _cell(value: Any) -> Any:
    """A value as itself, or as JSON where it would be read back as something else."""
    if isinstance(value, str):
        special = (
            is_number(value) or value[:1] in '"[{-?#' or value.lower() in ("true", "false", "null", "n/a")
        )
        if not special and cleaned(value) == value:
            return value
    elif isinstance(value, int | float):
        return value
    return json.dumps(value, ensure_ascii=False)
