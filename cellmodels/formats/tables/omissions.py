"""What tables leave out that a model reads, and where to give it."""

import math
from collections.abc import Mapping
from typing import Any

from cellmodels.core import Model, Needs
from cellmodels.formats.sheets.records import BY_PERIOD, FIELDS
from cellmodels.formats.tables.plant import Plant
from cellmodels.formats.tables.shapes import Shape


def optional_fields(model: Model) -> set[str]:
    """The plant's fields that a model reads if they are given, as its own tiny instances show."""
    shown: set[str] = set()
    for instance in model.rehearsals():
        data = instance.to_dict()
        shown |= _given(data["machines"], data["parts"])
    return shown - {*model.needs.machine, *model.needs.part, *model.needs.option}


def defaults_taken(plant: Plant, model: Model) -> list[str]:
    absent = optional_fields(model) - _given(plant.machines, plant.parts)
    taken = [
        f"no {field} (taken as {'unlimited' if info.default == math.inf else format(info.default, 'g')})"
        for fields in FIELDS.values()
        for field, info in fields.items()
        if field in absent and info.default is not None
    ]
    where = "; capacities go in machine_table=FILE" if "capacity" in absent else ""
    return [f"the tables give {', '.join(taken)}{where}"] if taken else []


def advice(plant: Plant, needs: Needs, shape: Shape, settings: Mapping[str, Any]) -> list[str]:
    """Where to give what the model cannot do without."""
    given = _given(plant.machines, plant.parts)
    lacking = [name for name in shape.required if name not in settings]
    of_table = (shape.distance_field, shape.places_field)
    others = [name for name in lacking if name not in of_table]
    ways = {
        "machine columns in machine_table=FILE": set(needs.machine) - given,
        "part and operation columns on the routing sheet": {*needs.part, *needs.option} - given,
        "distances in distance_table=FILE": set(lacking) & set(of_table),
        f"settings as in settings.{''.join(others[:1])}=VALUE": others,
    }
    due = [way for way, absent in ways.items() if absent]
    return [f"give {', '.join(due)}"] if due else []


def _given(machines: list[dict[str, Any]], parts: list[dict[str, Any]]) -> set[str]:
    options = (
        option for part in parts for route in part["routes"] for step in route for option in step.values()
    )
    given = {
        field for rows in (machines, parts, options) for row in rows if isinstance(row, dict) for field in row
    }
    return given | ({"demand"} if BY_PERIOD in given else set())
