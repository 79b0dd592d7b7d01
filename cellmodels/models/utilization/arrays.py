"""A utilization instance as arrays, and a design as arrays."""

import math
from typing import NamedTuple

import numpy as np

from cellmodels.core import ALLOWANCE, Instance, exceeds
from cellmodels.search import Floats, Ints, lean_kernel

from .settings import Settings
from .solution import Design, Place


class Arrays(NamedTuple):
    """An option is an operation on a machine type. All costs are multiplied by the weight of cost."""

    route: Ints
    """By part, and one more: where its operations begin."""
    trip_cost: Floats
    """By part: of all its trips between two cells."""
    part: Ints
    """By operation."""
    first: Ints
    """By operation, and one more: where its options begin."""
    # By option:
    operation: Ints
    machine: Ints
    work: Floats
    running_cost: Floats
    # By machine type:
    capacity: Floats
    price: Floats
    # The settings:
    cells: int
    least: int
    most: int
    idle_weight: float
    imbalance_weight: float


class Plan(NamedTuple):
    """A design in indices."""

    option: Ints
    cell: Ints
    """Both by operation."""
    machines: Ints
    """The count by type and cell."""


def to_arrays(instance: Instance[Settings]) -> Arrays:
    """Each machine needs an operation (5). That limits a cell's size, and rules out too heavy options."""
    settings, weights = instance.settings, instance.settings.weights
    lengths = [len(part.route) for part in instance.parts]
    operations = sum(lengths)
    first, machines, works = [0], [], []
    for part in instance.parts:
        for operation in part.route:
            for name, option in operation.items():
                machine, work = instance.machine_index[name], part.demand * option.time
                if not exceeds(work / instance.machines[machine].capacity, operations):
                    machines.append(machine)
                    works.append(work)
            first.append(len(machines))
    rates = np.array([machine.operating_cost for machine in instance.machines], dtype=float)
    return Arrays(
        route=np.cumsum([0, *lengths]),
        trip_cost=np.array([float(weights.cost * part.move_cost * part.trips()) for part in instance.parts]),
        part=np.repeat(np.arange(len(lengths)), lengths),
        first=np.array(first),
        operation=np.repeat(np.arange(operations), np.diff(first)),
        machine=np.array(machines),
        work=np.array(works, dtype=float),
        running_cost=weights.cost * rates[machines] * works,
        capacity=np.array([machine.capacity for machine in instance.machines], dtype=float),
        price=np.array(
            [float(weights.cost * (each.purchase_cost + each.fixed_cost)) for each in instance.machines]
        ),
        cells=settings.cells,
        least=settings.min_cell_size,
        most=min(settings.max_cell_size or operations, operations),
        idle_weight=float(weights.idle),
        imbalance_weight=float(weights.imbalance),
    )


def busy_machines(arrays: Arrays) -> Floats:
    """By option: its work, in machines of its type."""
    return arrays.work / arrays.capacity[arrays.machine]


def full_cost(arrays: Arrays) -> Floats:
    """By option: its running cost, and the price of just that share of a machine which it keeps busy."""
    return arrays.running_cost + busy_machines(arrays) * arrays.price[arrays.machine]


def least_by_operation(arrays: Arrays, amounts: Floats) -> Floats:
    return np.minimum.reduceat(amounts, arrays.first[:-1])


def least_cost(arrays: Arrays) -> float:
    """A bound on the objective: each operation on its cheapest type, and no machine idle."""
    return float(least_by_operation(arrays, full_cost(arrays)).sum()) * (1 - 1e-9)


def purchase_costs(arrays: Arrays) -> tuple[Floats, Floats]:
    """By type and by option: costs that count idleness too, and no more of it than a design has.

    With the fewest machines, each type idles for at most one machine's time, which limits the plant's
    capacity. Further machines only raise the idle share.
    """
    largest = np.maximum.reduceat(arrays.work, arrays.first[:-1]).sum() + arrays.capacity.sum()
    rate = arrays.idle_weight / largest
    return arrays.price + rate * arrays.capacity, arrays.running_cost - rate * arrays.work


def empty_plan(arrays: Arrays) -> Plan:
    shape = len(arrays.capacity), arrays.cells
    return Plan(arrays.first[:-1].copy(), np.zeros_like(arrays.part), np.zeros(shape, dtype=np.int64))


def to_design(instance: Instance[Settings], arrays: Arrays, plan: Plan) -> Design:
    names = list(instance.machine_index)
    cells = [
        {name: count for name, count in zip(names, counts, strict=True) if count}
        for counts in plan.machines.T.tolist()
    ]
    places = (
        Place(machine=names[machine], cell=cell + 1)
        for machine, cell in zip(arrays.machine[plan.option].tolist(), plan.cell.tolist(), strict=True)
    )
    return Design(
        cells=cells, allocation={part.name: [next(places) for _ in part.route] for part in instance.parts}
    )


def to_plan(instance: Instance[Settings], arrays: Arrays, design: Design) -> Plan:
    places = [place for part in instance.parts for place in design.allocation[part.name]]
    machines = np.array([instance.machine_index[place.machine] for place in places])
    return Plan(
        option=np.flatnonzero(arrays.machine == machines[arrays.operation]),
        cell=np.array([place.cell - 1 for place in places]),
        machines=np.array([[cell.get(name, 0) for cell in design.cells] for name in instance.machine_index]),
    )


@lean_kernel
def needed(load: float, capacity: float, operations: int) -> int:
    """The fewest machines that carry a load. An operation needs a machine even if it takes no time."""
    return max(1, math.ceil(load / capacity * (1 - ALLOWANCE))) if operations else 0


@lean_kernel
def copy_plan(source: Plan, target: Plan) -> None:
    for operation in range(len(source.option)):
        target.option[operation], target.cell[operation] = source.option[operation], source.cell[operation]
    for machine in range(source.machines.shape[0]):
        for cell in range(source.machines.shape[1]):
            target.machines[machine, cell] = source.machines[machine, cell]
