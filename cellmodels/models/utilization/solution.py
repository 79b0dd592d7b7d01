"""A design of the utilization model, and its evaluator."""

from collections import defaultdict
from itertools import pairwise

from cellmodels.core import (
    Count,
    Evaluation,
    Goals,
    Instance,
    InvalidDesign,
    Schema,
    Whole,
    exceeds,
    require_exactly,
)

from .settings import Settings


class Place(Schema):
    machine: str
    cell: Count
    """From 1."""


class Design(Schema):
    cells: list[dict[str, Whole]]
    """For each cell, the number of machines of each type."""
    allocation: dict[str, list[Place]]
    """For each part, the machine type and cell of each operation."""


def evaluate(instance: Instance[Settings], design: Design, goals: Goals) -> Evaluation:
    _check_cells(instance, design)
    _check_allocation(instance, design)
    machines = {machine.name: machine for machine in instance.machines}
    work = pooled_work(instance, design)
    machine_cost = operating_cost = 0.0
    loads, capacities = [0.0] * len(design.cells), [0.0] * len(design.cells)
    for index, cell in enumerate(design.cells):
        for name, count in cell.items():
            machine, operations = machines[name], work[name, index + 1]
            load, capacity = sum(operations), count * machine.capacity
            if count > len(operations):
                raise InvalidDesign(
                    f"cell {index + 1} has {count} of {name!r}, but only {len(operations)} operations on them"
                )
            if count and exceeds(load / capacity, 1):
                raise InvalidDesign(
                    f"the load of {name!r} in cell {index + 1} is {load:.10g}, above its {capacity:.10g}"
                )
            machine_cost += count * (machine.purchase_cost + machine.fixed_cost)
            operating_cost += load * machine.operating_cost
            loads[index] += load
            capacities[index] += capacity
    move_cost = sum(
        part.move_cost * part.trips()
        for part in instance.parts
        for here, there in pairwise(design.allocation[part.name])
        if here.cell != there.cell
    )
    utilization = sum(loads) / sum(capacities)
    terms = {
        "cost": machine_cost + operating_cost + move_cost,
        "idle": max(0.0, 1 - utilization),
        "imbalance": sum(
            abs(load / room - utilization) for load, room in zip(loads, capacities, strict=True)
        ),
    }
    details = {
        "machine_cost": machine_cost,
        "operating_cost": operating_cost,
        "move_cost": move_cost,
        "utilization": utilization,
        "machines": sum(sum(cell.values()) for cell in design.cells),
    }
    return Evaluation(
        sum(weight * terms[name] for name, weight in instance.settings.weights), terms | details
    )


def pooled_work(instance: Instance[Settings], design: Design) -> dict[tuple[str, int], list[float]]:
    """The loads of the operations on each machine type in each cell; an empty list where there are none."""
    work = defaultdict(list)
    for part in instance.parts:
        for operation, place in zip(part.route, design.allocation[part.name], strict=True):
            work[place.machine, place.cell].append(part.demand * operation[place.machine].time)
    return work


def _check_cells(instance: Instance[Settings], design: Design) -> None:
    settings = instance.settings
    if len(design.cells) != settings.cells:
        raise InvalidDesign(f"the instance asks for {settings.cells} cells, not {len(design.cells)}")
    for number, cell in enumerate(design.cells, 1):
        for name in cell:
            if name not in instance.machine_index:
                raise InvalidDesign(f"the instance has no machine {name!r}")
        size = sum(cell.values())
        if size < settings.min_cell_size:
            raise InvalidDesign(f"cell {number} has {size} machines, fewer than min_cell_size")
        if settings.max_cell_size is not None and size > settings.max_cell_size:
            raise InvalidDesign(f"cell {number} has {size} machines, more than max_cell_size")


def _check_allocation(instance: Instance[Settings], design: Design) -> None:
    require_exactly("part", design.allocation, (part.name for part in instance.parts))
    for part in instance.parts:
        places = design.allocation[part.name]
        if len(places) != len(part.route):
            raise InvalidDesign(f"{part.name!r} has {len(part.route)} operations, not {len(places)}")
        for index, place in enumerate(places):
            if place.machine not in part.route[index]:
                raise InvalidDesign(f"{place.machine!r} cannot do operation {index + 1} of {part.name!r}")
            if place.cell > len(design.cells) or not design.cells[place.cell - 1].get(place.machine):
                raise InvalidDesign(
                    f"cell {place.cell} has no {place.machine!r} for operation {index + 1} of {part.name!r}"
                )
