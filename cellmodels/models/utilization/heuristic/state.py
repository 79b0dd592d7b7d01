"""The annealer's design, with the sums that score it.

A pool is the machines of one type in one cell. It has as many as its load needs, plus its spares
as far as its operations allow them.
"""

from typing import NamedTuple

import numpy as np

from cellmodels.search import Floats, Ints, inline_kernel, lean_kernel

from ..arrays import Arrays, Plan, empty_plan, full_cost, needed


class State(NamedTuple):
    plan: Plan
    # By type and cell:
    load: Floats
    operations: Ints
    spares: Ints
    # By cell:
    size: Ints
    cell_load: Floats
    cell_capacity: Floats
    # One number each:
    cost: Floats
    unused: Ints
    """Machines beyond the number of their pool's operations."""


def new_state(arrays: Arrays) -> State:
    """Each operation on its cheapest type, and equal runs of operations in the cells. `recount` it first."""
    plan = empty_plan(arrays)
    plan.option[:] = np.lexsort((arrays.work, full_cost(arrays), arrays.operation))[arrays.first[:-1]]
    plan.cell[:] = np.arange(len(plan.cell)) * arrays.cells // len(plan.cell)
    return State(
        plan=plan,
        load=np.zeros(plan.machines.shape),
        operations=np.zeros_like(plan.machines),
        spares=np.zeros_like(plan.machines),
        size=np.zeros(arrays.cells, dtype=np.int64),
        cell_load=np.zeros(arrays.cells),
        cell_capacity=np.zeros(arrays.cells),
        cost=np.zeros(1),
        unused=np.zeros(1, dtype=np.int64),
    )


def gather(arrays: Arrays, state: State) -> None:
    """Join each type's pools in its largest, where they need the fewest machines. `recount` afterwards."""
    state.plan.cell[:] = state.operations.argmax(axis=1)[arrays.machine[state.plan.option]]
    state.spares[:] = 0


@lean_kernel
def recount(arrays: Arrays, state: State) -> None:
    """Sum everything afresh from the operations' places and the spares."""
    plan = state.plan
    state.cost[0], state.unused[0] = 0.0, 0
    for cell in range(arrays.cells):
        state.size[cell], state.cell_load[cell], state.cell_capacity[cell] = 0, 0.0, 0.0
        for machine in range(len(arrays.capacity)):
            plan.machines[machine, cell] = state.operations[machine, cell] = 0
            state.load[machine, cell] = 0.0
    for operation in range(len(plan.option)):
        _enter(arrays, state, operation, 1)
        part = arrays.part[operation]
        if operation > arrays.route[part] and plan.cell[operation - 1] != plan.cell[operation]:
            state.cost[0] += arrays.trip_cost[part]


@inline_kernel
def place(arrays: Arrays, state: State, operation: int, option: int, cell: int) -> None:
    plan, part = state.plan, arrays.part[operation]
    _enter(arrays, state, operation, -1)
    for neighbour in (operation - 1, operation + 1):
        if arrays.route[part] <= neighbour < arrays.route[part + 1]:
            there = plan.cell[neighbour]
            state.cost[0] += arrays.trip_cost[part] * (
                int(there != cell) - int(there != plan.cell[operation])
            )
    plan.option[operation], plan.cell[operation] = option, cell
    _enter(arrays, state, operation, 1)


@inline_kernel
def _enter(arrays: Arrays, state: State, operation: int, sign: int) -> None:
    """Add an operation to its pool (sign 1) or take it out (-1)."""
    option, cell = state.plan.option[operation], state.plan.cell[operation]
    machine = arrays.machine[option]
    state.cost[0] += sign * arrays.running_cost[option]
    state.load[machine, cell] += sign * arrays.work[option]
    state.cell_load[cell] += sign * arrays.work[option]
    refit(arrays, state, machine, cell, state.operations[machine, cell] + sign)


@inline_kernel
def refit(arrays: Arrays, state: State, machine: int, cell: int, operations: int) -> None:
    """Give a pool the machines that go with its load, its spares and this number of operations."""
    before = state.plan.machines[machine, cell]
    need = needed(state.load[machine, cell], arrays.capacity[machine], operations)
    count = max(need, min(need + state.spares[machine, cell], operations))
    state.unused[0] += max(0, count - operations) - max(0, before - state.operations[machine, cell])
    state.plan.machines[machine, cell], state.operations[machine, cell] = count, operations
    state.size[cell] += count - before
    state.cell_capacity[cell] += (count - before) * arrays.capacity[machine]
    state.cost[0] += (count - before) * arrays.price[machine]


@inline_kernel
def score(arrays: Arrays, state: State) -> tuple[float, int]:
    """The objective, and the number of machines by which constraints are broken."""
    load, capacity, faults = 0.0, 0.0, state.unused[0]
    for cell in range(arrays.cells):
        load += state.cell_load[cell]
        capacity += state.cell_capacity[cell]
        faults += max(0, arrays.least - state.size[cell], state.size[cell] - arrays.most)
    utilization, imbalance = load / capacity, 0.0
    for cell in range(arrays.cells):
        if state.size[cell]:
            imbalance += abs(state.cell_load[cell] / state.cell_capacity[cell] - utilization)
    penalties = arrays.idle_weight * (1 - utilization) + arrays.imbalance_weight * imbalance
    return state.cost[0] + penalties, faults
