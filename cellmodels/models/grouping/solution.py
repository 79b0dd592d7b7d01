"""A grouping design and its evaluator."""

from collections import Counter

from cellmodels.core import Evaluation, Goals, Instance, InvalidDesign, Name, Part, Schema, require_exactly

from .settings import Settings


class Cell(Schema):
    machines: tuple[Name, ...] = ()
    parts: tuple[Name, ...] = ()


class Design(Schema):
    cells: tuple[Cell, ...]
    """Every machine and every part is in exactly one. A cell with neither is not in use."""


def machines_of(part: Part) -> set[str]:
    """The ones of a part's column: every machine that any of its routes can use."""
    return {machine for route in part.routes for operation in route for machine in operation}


def evaluate(instance: Instance[Settings], design: Design, goals: Goals) -> Evaluation:
    machines = [name for cell in design.cells for name in cell.machines]
    parts = [name for cell in design.cells for name in cell.parts]
    _require_once("machine", machines, [machine.name for machine in instance.machines])
    _require_once("part", parts, [part.name for part in instance.parts])
    used = {number: cell for number, cell in enumerate(design.cells, 1) if cell.machines or cell.parts}
    _require_limits(instance.settings, used)

    columns = {part.name: machines_of(part) for part in instance.parts}
    ones = sum(map(len, columns.values()))
    inside = sum(
        len(columns[part].intersection(cell.machines)) for cell in used.values() for part in cell.parts
    )
    voids = sum(len(cell.machines) * len(cell.parts) for cell in used.values()) - inside
    components = {
        "efficacy": inside / (ones + voids) if inside else 0.0,
        "exceptional": ones - inside,
        "voids": voids,
        "cells": len(used),
    }
    return Evaluation(components[instance.settings.objective], components)


def _require_once(kind: str, given: list[str], expected: list[str]) -> None:
    require_exactly(kind, given, expected)
    name, count = Counter(given).most_common(1)[0]
    if count > 1:
        raise InvalidDesign(f"the design lists {kind} {name!r} {count} times")


def _require_limits(settings: Settings, used: dict[int, Cell]) -> None:
    if settings.cells is not None and len(used) > settings.cells:
        raise InvalidDesign(f"the design uses {len(used)} cells, but cells is {settings.cells}")
    for number, cell in used.items():
        if settings.max_cell_size is not None and len(cell.machines) > settings.max_cell_size:
            raise InvalidDesign(
                f"cell {number} has {len(cell.machines)} machines, "
                f"but max_cell_size is {settings.max_cell_size}"
            )
        if not settings.residual and not (cell.machines and cell.parts):
            lacking = "part" if cell.machines else "machine"
            raise InvalidDesign(f"cell {number} has no {lacking}, which needs residual: true")
