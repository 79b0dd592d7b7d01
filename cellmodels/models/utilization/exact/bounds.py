"""Lower bounds on a purchase, and on the imbalance of an arrangement."""

from typing import NamedTuple

import numpy as np

from cellmodels.search import Floats, Ints, lean_kernel

from ..arrays import Arrays, full_cost, least_by_operation, needed
from .node import Arrangement, Purchase, Stages


class Remaining(NamedTuple):
    """The order of the operations, and what those from each depth on can still add."""

    order: Ints
    full_cost: Floats
    """By option."""
    least_cost: Floats
    most_work: Floats
    reach: Floats
    """By depth and type: the most load."""


def remaining_of(arrays: Arrays) -> Remaining:
    """Operations without a choice come first, then the others type by type, so that loads settle early."""
    starts = arrays.first[:-1]
    work = np.maximum.reduceat(arrays.work, starts)
    order = np.lexsort((-work, np.where(np.diff(arrays.first) > 1, arrays.machine[starts], -1)))
    reach = np.zeros((len(order), len(arrays.capacity)))
    reach[arrays.operation, arrays.machine] = arrays.work

    def ahead(amounts: Floats) -> Floats:
        padded = np.concatenate([amounts[order], np.zeros_like(amounts[:1])])
        return np.cumsum(padded[::-1], axis=0)[::-1].copy()

    cost = full_cost(arrays)
    return Remaining(order, cost, ahead(least_by_operation(arrays, cost)), ahead(work), ahead(reach))


@lean_kernel
def bound_purchase(
    arrays: Arrays, remaining: Remaining, purchase: Purchase, placed: int, counted: int
) -> float:
    """Full costs, plus price and idleness of the capacity that the operations to come cannot fill."""
    value = purchase.cost[placed] + remaining.least_cost[placed]
    busy, idle, machines = remaining.most_work[placed], 0.0, 0
    for machine in range(len(arrays.capacity)):
        load, capacity = purchase.load[machine], arrays.capacity[machine]
        count = (
            purchase.machines[machine]
            if machine < counted
            else needed(load, capacity, purchase.operations[machine])
        )
        waste = max(0.0, count * capacity - load - remaining.reach[placed, machine])
        value += arrays.price[machine] * waste / capacity
        busy += load
        idle += waste
        machines += count
    if machines > arrays.cells * arrays.most:
        return np.inf
    return value + arrays.idle_weight * idle / (idle + busy) if idle else value


@lean_kernel
def least_imbalance(arrays: Arrays, stages: Stages, state: Arrangement, stage: int) -> float:
    """The weighted imbalance that the stages from this one on cannot mend; infinity if sizes cannot be.

    A cell's surplus counts least if it gets all the capacity to come, and what those stages can take from
    or add to the surpluses helps most where a unit counts most.
    """
    above, below, steepest, lacking = 0.0, 0.0, 0.0, 0
    for cell in range(arrays.cells):
        lacking += max(0, arrays.least - state.size[stage, cell])
        if state.size[stage, cell]:
            rate = 1 / (state.capacity[stage, cell] + stages.capacity[stage])
            above += rate * max(0.0, state.surplus[stage, cell])
            below += rate * max(0.0, -state.surplus[stage, cell])
            steepest = max(steepest, rate)
    if lacking > stages.machines[stage]:
        return np.inf
    least = max(0.0, above - steepest * stages.loss[stage]) + max(0.0, below - steepest * stages.gain[stage])
    return arrays.imbalance_weight * least
