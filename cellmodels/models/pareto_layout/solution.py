"""A design of the pareto_layout model, and its evaluator."""

import math
from collections import Counter
from itertools import pairwise

from pydantic import Field

from cellmodels.core import (
    Evaluation,
    Goals,
    Instance,
    InvalidDesign,
    Name,
    Part,
    Schema,
    require_exactly,
    some,
)

from .settings import Settings, positions

#: The paper's two objectives, both minimised.
AXES = ("grouping", "handling")


class Cell(Schema):
    machines: tuple[Name, ...] = ()
    """In the order of their positions."""
    parts: tuple[Name, ...] = ()
    """The cell's part family."""


class Design(Schema):
    cells: tuple[Cell, ...]
    """In the order of `cell_distance`. Empty cells at the end may be left out."""
    routes: dict[Name, tuple[Name, ...]] = Field(default_factory=dict)
    """By part, the machine of each operation. A part without a choice may be left out."""


def route_of(part: Part, design: Design) -> tuple[str, ...]:
    """The machines that a part visits, in order."""
    visits = design.routes.get(part.name)
    if visits is None:
        if len(part.routes) > 1 or any(len(operation) > 1 for operation in part.route):
            raise InvalidDesign(f"part {part.name!r} has a choice of routes, and the design makes none")
        return tuple(machine for operation in part.route for machine in operation)
    for route in part.routes:
        if len(route) == len(visits) and all(map(dict.__contains__, route, visits)):
            return visits
    raise InvalidDesign(f"part {part.name!r} has no route through [{some(map(repr, visits), 8)}]")


def evaluate(instance: Instance[Settings], design: Design, goals: Goals) -> Evaluation:
    """Equations 1 to 4. The objective is the area between the design and the reference point."""
    _check_cells(instance, design)
    settings = instance.settings
    place = {
        machine: (index, position)
        for index, cell in enumerate(design.cells)
        for position, machine in enumerate(cell.machines)
    }
    blocks = [set(cell.machines) for cell in design.cells]
    home = {part: block for cell, block in zip(design.cells, blocks, strict=True) for part in cell.parts}
    exceptional = voids = within = 0
    between = []
    for part in instance.parts:
        route, trips = route_of(part, design), part.trips()
        exceptional += len(set(route) - home[part.name])
        voids += len(home[part.name].difference(route))
        for (source, start), (target, end) in pairwise(place[machine] for machine in route):
            if source == target:
                within += trips * abs(start - end)
            else:
                between.append(trips * settings.distance(source, target))
    inter, intra = settings.inter_cost * math.fsum(between), settings.intra_cost * within
    components = {
        "grouping": settings.weights.exceptional * exceptional + settings.weights.voids * voids,
        "handling": inter + intra,
        "exceptional": exceptional,
        "voids": voids,
        "inter_handling": inter,
        "intra_handling": intra,
    }
    area = math.prod(max(0.0, goals[f"reference_{axis}"] - components[axis]) for axis in AXES)
    return Evaluation(area, components)


def _check_cells(instance: Instance[Settings], design: Design) -> None:
    """Equations 6 to 11."""
    if len(design.cells) > instance.settings.cells:
        raise InvalidDesign(f"the design has {len(design.cells)} cells, of {instance.settings.cells} allowed")
    parts = dict.fromkeys(part.name for part in instance.parts)
    for kind, expected, given in (
        ("machine", instance.machine_index, Counter(name for cell in design.cells for name in cell.machines)),
        ("part", parts, Counter(name for cell in design.cells for name in cell.parts)),
    ):
        require_exactly(kind, given, expected)
        if repeated := [repr(name) for name, count in given.items() if count > 1]:
            raise InvalidDesign(f"the design places {kind} {some(repeated)} more than once")
    if strange := [repr(name) for name in design.routes if name not in parts]:
        raise InvalidDesign(f"the design has a route for {some(strange)}, which is no part of the instance")
    for number, cell in enumerate(design.cells, 1):
        if len(cell.machines) > positions(instance):
            raise InvalidDesign(
                f"cell {number} has {len(cell.machines)} machines and only {positions(instance)} positions"
            )
