"""The second level of the branch and bound: the cells for one purchase.

Type by type, the operations get cells, and then each cell gets its share of the type's machines.
The search is depth first and can be resumed.

Plant utilization is known from the purchase. A cell's surplus is its load less that share of its
capacity, so surpluses add up over the types, and the imbalance is the sum of |surplus| / capacity.
"""

import numpy as np

from cellmodels.search import Ints, lean_kernel

from ..arrays import Arrays, Plan, copy_plan, needed
from .bounds import least_imbalance
from .node import Arrangement, Purchase, Stages


@lean_kernel
def begin(purchase: Purchase, value: float, stages: Stages, state: Arrangement) -> None:
    """Start on a purchase of this value, whose stages are drawn up."""
    for operation in range(len(purchase.option)):
        state.plan.option[operation] = purchase.option[operation]
    state.depth[0], state.value[0], state.spare[0] = 0, value, purchase.machines[stages.machine[0]]


@lean_kernel
def arrange(
    arrays: Arrays, stages: Stages, state: Arrangement, best: Plan, cutoff: float, nodes: int
) -> tuple[float, int]:
    """Go on to the next design below the cutoff. Returns its objective, or infinity, and the nodes left."""
    depth, found = state.depth[0], np.inf
    while depth >= 0 and nodes > 0 and found == np.inf:
        nodes -= 1
        if stages.subject[depth] >= 0:
            bound = _next_cell(arrays, stages, state, depth, cutoff)
        else:
            bound = _next_share(arrays, stages, state, depth)
        if bound < 0:
            state.branch[depth] = 0
            depth -= 1
        elif bound < cutoff:
            if depth + 1 < stages.depths[0]:
                depth += 1
            else:
                found = bound
                copy_plan(state.plan, best)
    state.depth[0] = depth
    return found, nodes


@lean_kernel
def _next_cell(arrays: Arrays, stages: Stages, state: Arrangement, depth: int, cutoff: float) -> float:
    """Enter an operation's next branch. Returns its bound, or -1 if there is none."""
    operation, stage = stages.subject[depth], stages.stage[depth]
    machine, work = stages.machine[stage], arrays.work[state.plan.option[operation]]
    capacity, last = arrays.capacity[machine], state.plan.cell[operation]
    if last >= 0:
        state.load[machine, last] = state.load_before[depth]
        state.operations[machine, last] -= 1
    # Cells that are still empty are all alike, so only the first of them is tried.
    for cell in range(last + 1, min(arrays.cells, state.opened[depth] + 1)):
        value = state.value[depth] + _added_moves(arrays, state.plan.cell, operation, cell)
        if value >= cutoff:
            continue
        load, operations = state.load[machine, cell], state.operations[machine, cell]
        need = needed(load + work, capacity, operations + 1)
        spare = state.spare[depth] - need + needed(load, capacity, operations)
        if spare >= 0 and state.size[stage, cell] + need <= arrays.most:
            state.plan.cell[operation], state.load_before[depth] = cell, load
            state.load[machine, cell], state.operations[machine, cell] = load + work, operations + 1
            state.value[depth + 1], state.spare[depth + 1] = value, spare
            state.opened[depth + 1] = max(state.opened[depth], cell + 1)
            return value
    state.plan.cell[operation] = -1
    return -1.0


@lean_kernel
def _added_moves(arrays: Arrays, cells: Ints, operation: int, cell: int) -> float:
    """A part moves at least once between two operations in different cells, whatever lies between them."""
    part = arrays.part[operation]
    before, after = -1, -1
    for each in range(arrays.route[part], operation):
        before = cells[each] if cells[each] >= 0 else before
    for each in range(arrays.route[part + 1] - 1, operation, -1):
        after = cells[each] if cells[each] >= 0 else after
    moves = int(0 <= before != cell) + int(0 <= after != cell) - int(0 <= before != after >= 0)
    return moves * arrays.trip_cost[part]


@lean_kernel
def _next_share(arrays: Arrays, stages: Stages, state: Arrangement, depth: int) -> float:
    """Enter a cell's next branch, with one spare machine more. Returns its bound, or -1 if there is none."""
    cell, stage = -1 - stages.subject[depth], stages.stage[depth]
    machine, last = stages.machine[stage], cell == arrays.cells - 1
    load, operations = state.load[machine, cell], state.operations[machine, cell]
    extra = state.branch[depth] + (state.spare[depth] if last else 0)
    count = needed(load, arrays.capacity[machine], operations) + extra
    if extra > state.spare[depth] or count > min(operations, arrays.most - state.size[stage, cell]):
        state.plan.machines[machine, cell] = 0
        return -1.0
    state.branch[depth] += 1
    state.plan.machines[machine, cell] = count
    capacity = count * arrays.capacity[machine]
    state.size[stage + 1, cell] = state.size[stage, cell] + count
    state.capacity[stage + 1, cell] = state.capacity[stage, cell] + capacity
    state.surplus[stage + 1, cell] = state.surplus[stage, cell] + load - stages.utilization[0] * capacity
    state.value[depth + 1], state.opened[depth + 1] = state.value[depth], state.opened[depth]
    if not last:
        state.spare[depth + 1] = state.spare[depth] - extra
        return state.value[depth]
    if depth + 1 < stages.depths[0]:
        state.spare[depth + 1] = stages.machines[stage + 1] - stages.machines[stage + 2]
    return state.value[depth] + least_imbalance(arrays, stages, state, stage + 1)
