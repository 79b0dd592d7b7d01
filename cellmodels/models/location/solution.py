"""A design, and its evaluation."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from pydantic import Field

from cellmodels.core import (
    Amount,
    Evaluation,
    Goals,
    Instance,
    InvalidDesign,
    Name,
    Part,
    Schema,
    require_exactly,
)

from .settings import Settings

#: Quantities are continuous, so a limit may be missed by this share of it.
SLACK = 1e-7


class Lot(Schema):
    """Units of a part that take the same way through the plant."""

    machines: tuple[Name, ...]
    """One for each operation."""
    quantity: Amount


class Design(Schema):
    layout: dict[Name, Name]
    """Each machine's location."""
    lots: dict[Name, tuple[Lot, ...]] = Field(default_factory=dict)
    """By part. A part without alternative machines may be left out; it is then made in full."""


@dataclass(frozen=True)
class Work:
    """What a design's lots add up to."""

    made: dict[str, float]
    loads: dict[str, float]
    flows: dict[tuple[str, str], float]
    processing: float


def evaluate(instance: Instance[Settings], design: Design, goals: Goals) -> Evaluation:
    settings = instance.settings
    place = _places(instance, design)
    work = work_of(instance, design)
    cells = [location.cell for location in settings.floor]
    handling = between_cells = 0.0
    for (source, target), units in work.flows.items():
        moving = units * settings.distance[place[source]][place[target]]
        handling += moving
        between_cells += moving if cells[place[source]] != cells[place[target]] else 0.0
    placement = sum(costs.get(design.layout[name], 0.0) for name, costs in settings.placement_cost.items())
    cost = work.processing + handling + placement
    components = {
        "cost": cost,
        "processing": work.processing,
        "handling": handling,
        "inter_cell_handling": between_cells,
        "placement": placement,
    }
    levels = {
        "demand_satisfaction": min(_demand_levels(instance, work)),
        "capacity_satisfaction": min(_capacity_levels(instance, work)),
    }
    if not settings.fuzzy:
        return Evaluation(cost, components)
    budget = goals["budget"]
    if cost > budget * (1 + SLACK):
        raise InvalidDesign(f"the cost {cost:.10g} is above the budget {budget:.10g}")
    levels["cost_satisfaction"] = _level(budget - cost, budget * settings.tolerance.cost)
    return Evaluation(min(levels.values()), components | levels)


def lots_of(part: Part, design: Design) -> list[tuple[tuple[str, ...], float]]:
    """A part's machines and quantity, lot by lot."""
    if part.name in design.lots:
        return [(lot.machines, lot.quantity) for lot in design.lots[part.name]]
    only_way = tuple(name for operation in part.route for name in operation)
    if len(only_way) == len(part.route):
        return [(only_way, part.demand)]
    if part.demand:
        raise InvalidDesign(f"part {part.name!r} has alternative machines, so the design must give its lots")
    return []


def work_of(instance: Instance[Settings], design: Design) -> Work:
    made = {part.name: 0.0 for part in instance.parts}
    require_exactly("part", made.keys() | design.lots.keys(), made)
    loads = dict.fromkeys(instance.machine_index, 0.0)
    flows: dict[tuple[str, str], float] = {}
    processing = 0.0
    for part in instance.parts:
        for machines, quantity in lots_of(part, design):
            if len(machines) != len(part.route):
                raise InvalidDesign(
                    f"a lot of part {part.name!r} names {len(machines)} machines "
                    f"for {len(part.route)} operations"
                )
            made[part.name] += quantity
            for number, (name, operation) in enumerate(zip(machines, part.route, strict=True), 1):
                if name not in operation:
                    raise InvalidDesign(
                        f"machine {name!r} cannot do operation {number} of part {part.name!r}"
                    )
                loads[name] += quantity * operation[name].time
                processing += quantity * operation[name].cost
            for move in pairwise(machines):
                flows[move] = flows.get(move, 0.0) + quantity
    return Work(made, loads, flows, processing)


def _places(instance: Instance[Settings], design: Design) -> dict[str, int]:
    require_exactly("machine", design.layout, instance.machine_index)
    index = instance.settings.location_index
    for location, count in Counter(design.layout.values()).items():
        if location not in index:
            raise InvalidDesign(f"the instance has no location {location!r}")
        if count > 1:
            raise InvalidDesign(f"location {location!r} holds {count} machines")
    for name, location in instance.settings.fixed.items():
        if design.layout[name] != location:
            raise InvalidDesign(f"machine {name!r} is fixed on {location!r}, not {design.layout[name]!r}")
    return {name: index[location] for name, location in design.layout.items()}


def _demand_levels(instance: Instance[Settings], work: Work) -> Iterator[float]:
    tolerance = instance.settings.leeway.demand
    for part in instance.parts:
        made, least = work.made[part.name], part.demand * (1 - tolerance)
        if made < least * (1 - SLACK):
            raise InvalidDesign(f"part {part.name!r} needs {least:.10g} units, but {made:.10g} are made")
        yield _level(made - least, part.demand * tolerance)


def _capacity_levels(instance: Instance[Settings], work: Work) -> Iterator[float]:
    tolerance = instance.settings.leeway.capacity
    for machine in instance.machines:
        load, most = work.loads[machine.name], machine.capacity * (1 + tolerance)
        if load > most * (1 + SLACK):
            raise InvalidDesign(f"machine {machine.name!r} has a load of {load:.10g}, above {most:.10g}")
        yield 1.0 if load <= machine.capacity else _level(most - load, machine.capacity * tolerance)


def _level(room: float, width: float) -> float:
    """A linear membership: 0 at the limit, 1 from `width` inside it. Without width the limit is crisp."""
    return min(1.0, max(0.0, room / width)) if width else 1.0
