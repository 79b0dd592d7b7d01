"""A line layout design, and the evaluator that checks and scores it."""

import math
from collections import Counter
from itertools import pairwise

from cellmodels.core import Evaluation, Goals, Instance, InvalidDesign, Schema, exceeds, require_exactly

from .settings import COSTS, Settings

#: A cell and a position in it, both from 1.
Place = tuple[int, int]


class Design(Schema):
    cells: list[list[str]]
    """For each cell, its machines from the start of the line to its end."""
    routes: dict[str, list[Place]]
    """For each part, the [cell, position] of the machine that does each operation, both from 1."""


def evaluate(instance: Instance[Settings], design: Design, goals: Goals) -> Evaluation:
    _check_cells(instance, design)
    _check_routes(instance, design)
    machines = _machine_costs(instance, design)
    moves = _handling_costs(instance, design)
    costs = {"handling": math.fsum(moves.values()), "machines": math.fsum(machines.values())}
    components = costs | moves | machines
    if instance.settings.objective != "satisfaction":
        return Evaluation(costs[instance.settings.objective], components)
    levels = {f"{name}_satisfaction": _satisfaction(name, costs[name], goals) for name in COSTS}
    return Evaluation(min(levels.values()), components | levels)


def loads(instance: Instance[Settings], design: Design) -> dict[Place, float]:
    """The time that each placed machine works."""
    placed = {
        (cell, position): name
        for cell, line in enumerate(design.cells, 1)
        for position, name in enumerate(line, 1)
    }
    work: dict[Place, list[float]] = {place: [] for place in placed}
    for part in instance.parts:
        for number, (operation, place) in enumerate(zip(part.route, design.routes[part.name], strict=True)):
            name = placed.get(place)
            if name is None or name not in operation:
                there = "there is no machine" if name is None else f"machine {name!r} cannot do it"
                raise InvalidDesign(
                    f"operation {number + 1} of part {part.name!r} is in cell {place[0]} "
                    f"at position {place[1]}, where {there}"
                )
            work[place].append(operation[name].time * part.demand)
    return {place: math.fsum(times) for place, times in work.items()}


def _check_cells(instance: Instance[Settings], design: Design) -> None:
    settings = instance.settings
    if len(design.cells) != settings.cells:
        raise InvalidDesign(f"the design has {len(design.cells)} cells, not {settings.cells}")
    for cell, line in enumerate(design.cells, 1):
        if len(line) < settings.min_cell_size:
            raise InvalidDesign(
                f"cell {cell} has {len(line)} machines, and min_cell_size is {settings.min_cell_size}"
            )
        if settings.max_cell_size is not None and len(line) > settings.max_cell_size:
            raise InvalidDesign(
                f"cell {cell} has {len(line)} machines, and max_cell_size is {settings.max_cell_size}"
            )
    for name, count in Counter(name for line in design.cells for name in line).items():
        if name not in instance.machine_index:
            raise InvalidDesign(f"the instance has no machine {name!r}")
        copies = instance.machines[instance.machine_index[name]].copies
        if count > copies:
            raise InvalidDesign(f"machine {name!r} is placed {count} times, and has {copies} copies")


def _check_routes(instance: Instance[Settings], design: Design) -> None:
    require_exactly("part", design.routes, (part.name for part in instance.parts))
    for part in instance.parts:
        if (count := len(design.routes[part.name])) != len(part.route):
            raise InvalidDesign(
                f"part {part.name!r} has {len(part.route)} operations, and the design places {count}"
            )


def _handling_costs(instance: Instance[Settings], design: Design) -> dict[str, float]:
    trips_between = trips_forward = trips_backward = 0
    for part in instance.parts:
        for (cell, position), (next_cell, next_position) in pairwise(design.routes[part.name]):
            if cell != next_cell:
                trips_between += part.trips()
            elif next_position > position:
                trips_forward += (next_position - position) * part.trips(part.forward_batch)
            else:
                trips_backward += (position - next_position) * part.trips(part.backward_batch)
    settings = instance.settings
    return {
        "inter_cell": settings.inter_cost * trips_between,
        "forward": settings.forward_cost * trips_forward,
        "backward": settings.backward_cost * trips_backward,
    }


def _machine_costs(instance: Instance[Settings], design: Design) -> dict[str, float]:
    fixed, operating = [], []
    for (cell, position), load in loads(instance, design).items():
        machine = instance.machines[instance.machine_index[design.cells[cell - 1][position - 1]]]
        if exceeds(load, machine.capacity):
            raise InvalidDesign(
                f"machine {machine.name!r} in cell {cell} at position {position} has a load of "
                f"{load:.10g}, above its capacity of {machine.capacity:.10g}"
            )
        fixed.append(machine.fixed_cost)
        operating.append(machine.operating_cost * load)
    return {"fixed": math.fsum(fixed), "operating": math.fsum(operating)}


def _satisfaction(name: str, cost: float, goals: Goals) -> float:
    """The membership function (2). Rounding must not tell apart designs at either of its ends."""
    goal, tolerance = goals[name], goals[f"{name}_tolerance"]
    if exceeds(cost, goal + tolerance):
        raise InvalidDesign(
            f"the {name} cost of {cost:.10g} is above its goal of {goal:.10g} "
            f"by more than the tolerance of {tolerance:.10g}"
        )
    if not tolerance or not exceeds(cost, goal, 1e-14):
        return 1.0
    return 1 - (cost - goal) / tolerance if exceeds(goal + tolerance, cost, 1e-14) else 0.0
