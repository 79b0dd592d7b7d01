"""The settings of the line layout model, and what can be told of an instance without solving it."""

import math
from typing import Annotated, Literal

from pydantic import Field

from cellmodels.core import LARGEST, Amount, Count, InputError, Instance, Schema, Sense, Whole, exceeds
from cellmodels.core.evaluation import TOLERANCE

#: The two costs, in the order in which every pair of them is kept.
COSTS = ("handling", "machines")
#: A design lists every cell and every machine, so the settings may not force more of either.
LONGEST_DESIGN = 10_000

Cost = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=0)]


class PerCost(Schema):
    handling: Cost | None = None
    machines: Cost | None = None


class Settings(Schema):
    cells: Annotated[Count, Field(le=LONGEST_DESIGN)]
    """The number of cells, each a straight line."""
    min_cell_size: Whole = 1
    """The fewest machines in a cell."""
    max_cell_size: Count | None = None
    """The most machines in a cell; unlimited if not given."""
    inter_cost: Amount
    """Per trip between cells."""
    forward_cost: Amount
    """Per trip and position, along a line."""
    backward_cost: Amount
    """Per trip and position, against a line."""
    objective: Literal["handling", "machines", "satisfaction"] = "handling"
    """The cost to minimise, or the fuzzy compromise between the two."""
    goals: PerCost = PerCost()
    """For satisfaction: the `handling` and `machines` costs that satisfy fully; by default the optima."""
    tolerance: PerCost = PerCost()
    """For satisfaction: the excess over each goal at which it is 0; by default the payoff table's range."""


def sense(instance: Instance[Settings]) -> Sense:
    return "max" if instance.settings.objective == "satisfaction" else "min"


def check(instance: Instance[Settings]) -> None:
    settings = instance.settings
    if settings.max_cell_size is not None and settings.min_cell_size > settings.max_cell_size:
        raise InputError(
            f"settings: min_cell_size {settings.min_cell_size} is above "
            f"max_cell_size {settings.max_cell_size}"
        )
    if settings.cells * settings.min_cell_size > LONGEST_DESIGN:
        raise InputError(f"settings: cells × min_cell_size may be at most {LONGEST_DESIGN}")
    for part in instance.parts:
        if part.demand > LARGEST * min(part.batch, part.forward_batch, part.backward_batch):
            raise InputError(f"parts[{part.name!r}]: its batches make more than {LARGEST:g} trips")


def impossible(instance: Instance[Settings]) -> str | None:
    settings = instance.settings
    available = sum(machine.copies for machine in instance.machines)
    if available < settings.cells * settings.min_cell_size:
        return (
            f"{settings.cells} cells of at least {settings.min_cell_size} need "
            f"{settings.cells * settings.min_cell_size} machines, and there are only {available}"
        )
    machines = {machine.name: machine for machine in instance.machines}
    own_load: dict[str, float] = {}
    least_load = 0.0
    for part in instance.parts:
        for number, operation in enumerate(part.route, 1):
            loads = {
                name: option.time * part.demand
                for name, option in operation.items()
                if machines[name].copies and not exceeds(option.time * part.demand, machines[name].capacity)
            }
            if not loads:
                return f"no available machine has the capacity for operation {number} of part {part.name!r}"
            least_load += min(loads.values())
            if len(loads) == 1:
                ((name, load),) = loads.items()
                own_load[name] = own_load.get(name, 0.0) + load
    needed = 0
    for name, load in own_load.items():
        machine = machines[name]
        count = copies_for(load, machine.capacity)
        if count > machine.copies:
            return (
                f"the operations that only machine {name!r} can do take {load:.10g}, "
                f"and all its copies have a capacity of {machine.copies * machine.capacity:.10g}"
            )
        needed += count
    positions = settings.cells * (settings.max_cell_size or available)
    if needed > positions:
        return f"the operations need at least {needed} machines, and the cells have {positions} positions"
    capacity = 0.0
    for machine in sorted(instance.machines, key=lambda machine: -machine.capacity):
        count = min(machine.copies, positions)
        capacity, positions = capacity + count * machine.capacity, positions - count
    if exceeds(least_load, capacity):
        return (
            f"the operations take at least {least_load:.10g}, "
            f"and the machines that fit in the cells have a capacity of {capacity:.10g}"
        )
    return None


def copies_for(load: float, capacity: float) -> int:
    """The fewest machines among which some operations with this load can be shared."""
    return math.ceil(load / (capacity * (1 + TOLERANCE))) if load else 1
