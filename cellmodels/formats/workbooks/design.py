"""The result of a solve as a workbook."""

import json
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from cellmodels.core import Instance, Result, checked, find_model
from cellmodels.formats.workbooks.saving import save_workbook
from cellmodels.views import Table

_SUMMARY = ("status", "stop", "objective", "bound", "gap", "seconds", "message")


def write_design(instance: Instance[Any], result: Result, path: str | Path) -> None:
    """Write the summary, components, cells and tables. The designs of a front share sheets, by number."""
    summary: list[tuple[str, Any]] = [("instance", instance.name), ("model", instance.model)]
    summary += [(field, value) for field in _SUMMARY if (value := getattr(result, field)) not in (None, "")]
    summary += [(f"goal {name}", value) for name, value in result.goals.values.items()]
    if not result.goals.proven:
        summary.append(("goals", "not proven optimal"))
    tables = [Table("summary", ("item", "value"), summary)]
    if result.designs:
        tables += _front(instance, result)
    elif result.design is not None:
        tables.append(Table("components", ("component", "value"), list(result.components.items())))
        tables += _design(instance, result.design)
    save_workbook(tables, path)


def _front(instance: Instance[Any], result: Result) -> list[Table]:
    merged: dict[tuple[str, ...], list[list[Any]]] = {}
    for number, design in enumerate(result.designs, 1):
        components = checked(instance, design, result.goals)[1].components
        scores = Table("components", list(components), [list(components.values())])
        for table in (scores, *_design(instance, design)):
            merged.setdefault((table.title, *table.columns), []).extend([number, *row] for row in table.rows)
    return [Table(title, ["design", *columns], rows) for (title, *columns), rows in merged.items()]


def _design(instance: Instance[Any], design: Any) -> Iterator[Table]:
    show = find_model(instance.model).view
    if show is None:
        yield Table("design", ("field", "value"), list(_leaves("", design.model_dump(mode="json"))))
        return
    view = show(instance, design)
    members = [
        (cell.name, kind, name)
        for cell in view.cells
        for kind, names in (("machine", cell.machines), ("part", cell.parts))
        for name in names
    ]
    yield Table("cells", ("cell", "kind", "name"), members)
    yield from view.tables
    if view.loads:
        loads = [
            (load.name, load.load, load.capacity if load.capacity < math.inf else None, load.max_capacity)
            for load in view.loads
        ]
        yield Table("loads", ("machine", "load", "capacity", "max_capacity"), loads)


def _leaves(place: str, value: Any) -> Iterator[tuple[str, Any]]:
    if value and isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value, 1):
            yield from _leaves(f"{place}.{key}" if place else str(key), item)
    else:
        yield place, json.dumps(value) if isinstance(value, dict | list) else value
