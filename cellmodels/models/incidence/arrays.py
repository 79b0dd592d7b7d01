"""An incidence instance as arrays, and the design that a choice of options stands for."""

from typing import NamedTuple

import numpy as np

from cellmodels.core import Instance, exceeds
from cellmodels.search import Floats, Ints

from .clustering.cells import form_cells
from .settings import Settings, load_limit
from .solution import Design


class Arrays(NamedTuple):
    """An option is an operation on a machine that has room for it. A choice is an option per operation.

    Each machine has its own unit of time, in which all limits are of a similar size.
    """

    first: Ints
    """By operation, and one more: where its options begin."""
    # By option:
    operation: Ints
    part: Ints
    machine: Ints
    work: Floats
    membership: Floats
    # By machine:
    capacity: Floats
    limit: Floats
    slope: Floats
    """What a unit of load above the capacity adds to the objective."""


def to_arrays(instance: Instance[Settings]) -> Arrays:
    capacity = np.array([machine.capacity for machine in instance.machines], dtype=float)
    limit = np.array([load_limit(machine) for machine in instance.machines], dtype=float)
    first, indices, amounts = [0], [], []
    for index, part in enumerate(instance.parts):
        for operation in part.route:
            for name, option in operation.items():
                machine, work = instance.machine_index[name], part.demand * option.time
                if not exceeds(work, limit[machine]):
                    possible = sum(other[name].time for other in part.route if name in other)
                    indices.append((len(first) - 1, index, machine))
                    amounts.append((work, option.time / (possible or 1)))
            first.append(len(indices))
    operations, parts, machines = np.array(indices, dtype=np.int64).reshape(-1, 3).T.copy()
    works, memberships = np.array(amounts, dtype=float).reshape(-1, 2).T.copy()
    # Solvers' tolerances are absolute. Powers of two bring each limit near 2^16 without rounding.
    scale = np.ldexp(1.0, 16 - np.frexp(limit)[1].clip(-500))
    works, capacity, limit = works * scale[machines], capacity * scale, limit * scale
    slope = np.divide(1, limit - capacity, out=np.zeros_like(limit), where=limit > capacity)
    return Arrays(np.array(first), operations, parts, machines, works, memberships, capacity, limit, slope)


def least_membership(arrays: Arrays) -> Floats:
    """By operation. Their sum is a bound, as a stretch is never negative."""
    return np.minimum.reduceat(arrays.membership, arrays.first[:-1])


def to_design(instance: Instance[Settings], arrays: Arrays, choice: Ints) -> Design:
    """Steps 2 and 3 of the paper: the matrix of the allocation, and its cells."""
    matrix = np.zeros((len(instance.machines), len(instance.parts)))
    np.add.at(matrix, (arrays.machine[choice], arrays.part[choice]), arrays.membership[choice])
    cell_of = form_cells(matrix, instance.settings)
    names = list(instance.machine_index)
    cells: dict[int, list[str]] = {}
    for name, cell in zip(names, cell_of.tolist(), strict=True):
        cells.setdefault(cell, []).append(name)
    chosen = iter(arrays.machine[choice].tolist())
    allocation = {part.name: [names[next(chosen)] for _ in part.route] for part in instance.parts}
    return Design(allocation=allocation, cells=list(cells.values()))


def to_choice(instance: Instance[Settings], arrays: Arrays, design: Design) -> Ints:
    machines = [
        instance.machine_index[name] for part in instance.parts for name in design.allocation[part.name]
    ]
    return np.flatnonzero(arrays.machine == np.array(machines, dtype=np.int64)[arrays.operation])
