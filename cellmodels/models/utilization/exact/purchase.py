"""The first level of the branch and bound: each operation's type, then the plant's machines per type.

These fix the machine cost, the operating cost and the idle share: all of the objective but the moves
and the imbalance, which are never negative. The search is depth first and can be resumed.
"""

import numpy as np

from cellmodels.search import lean_kernel

from ..arrays import Arrays, needed
from .bounds import Remaining, bound_purchase
from .node import Purchase


@lean_kernel
def next_purchase(
    arrays: Arrays, remaining: Remaining, purchase: Purchase, cutoff: float, nodes: int
) -> tuple[float, int]:
    """Go on to the next purchase below the cutoff. Returns its value, or infinity, and the nodes left."""
    depth, found = purchase.depth[0], np.inf
    while depth >= 0 and nodes > 0 and found == np.inf:
        nodes -= 1
        if depth < len(remaining.order):
            bound = _next_option(arrays, remaining, purchase, depth)
        else:
            bound = _next_count(arrays, remaining, purchase, depth, cutoff)
        if bound < 0:
            purchase.branch[depth] = 0
            depth -= 1
        elif bound < cutoff:
            if depth + 1 < len(purchase.branch):
                depth += 1
            else:
                found = bound
    purchase.depth[0] = depth
    return found, nodes


@lean_kernel
def _next_option(arrays: Arrays, remaining: Remaining, purchase: Purchase, depth: int) -> float:
    """Enter an operation's next branch. Returns its bound, or -1 if there is none."""
    operation = remaining.order[depth]
    option = arrays.first[operation] + purchase.branch[depth]
    if purchase.branch[depth]:
        purchase.load[arrays.machine[option - 1]] = purchase.load_before[depth]
        purchase.operations[arrays.machine[option - 1]] -= 1
    if option == arrays.first[operation + 1]:
        return -1.0
    machine = arrays.machine[option]
    purchase.branch[depth] += 1
    purchase.option[operation], purchase.load_before[depth] = option, purchase.load[machine]
    purchase.load[machine] += arrays.work[option]
    purchase.operations[machine] += 1
    purchase.cost[depth + 1] = purchase.cost[depth] + remaining.full_cost[option]
    return bound_purchase(arrays, remaining, purchase, depth + 1, 0)


@lean_kernel
def _next_count(arrays: Arrays, remaining: Remaining, purchase: Purchase, depth: int, cutoff: float) -> float:
    """Enter a type's next branch, with one machine more. Returns its bound, or -1 if none is worth it."""
    machine = depth - len(remaining.order)
    need = needed(purchase.load[machine], arrays.capacity[machine], purchase.operations[machine])
    purchase.machines[machine] = need + purchase.branch[depth]
    purchase.branch[depth] += 1
    bound = bound_purchase(arrays, remaining, purchase, len(remaining.order), machine + 1)
    # Each machine needs an operation (5), and one more only adds price and idleness.
    if purchase.machines[machine] > purchase.operations[machine] or bound >= cutoff:
        return -1.0
    most = 0  # the types to come have at most a machine per operation to fill the cells with
    for each in range(len(arrays.capacity)):
        most += purchase.machines[each] if each <= machine else purchase.operations[each]
    return bound if most >= arrays.cells * arrays.least else np.inf
