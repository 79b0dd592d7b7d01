"""Depth-first branch and bound over the operations' machines, for what a solver's tolerances leave open.

A node's bound is its memberships and stretches, which only rise as operations are added, plus the least
membership of each operation that is left.
"""

from typing import NamedTuple

import numpy as np

from cellmodels.core import ALLOWANCE, Instance, Run
from cellmodels.search import Floats, Ints, Tree, lean_kernel
from cellmodels.search.tree import cutoff

from ..arrays import Arrays, least_membership, to_design
from ..settings import Settings

#: Nodes between two looks at the clock.
SLICE = 20_000


class Node(NamedTuple):
    order: Ints
    """The operations: those with fewest options first, and among them the heaviest."""
    rest: Floats
    """By depth: the least membership of the operations from there on."""
    depth: Ints
    """One number; -1 when the search is over."""
    choice: Ints
    """By operation; -1 for none yet."""
    value: Floats
    load_before: Floats
    """Both by depth, before its decision."""
    load: Floats


def new_node(arrays: Arrays) -> Node:
    order = np.lexsort((-np.maximum.reduceat(arrays.work, arrays.first[:-1]), np.diff(arrays.first)))
    rest = np.append(least_membership(arrays)[order], 0)[::-1].cumsum()[::-1].copy()
    value, load_before = np.zeros((2, len(rest)))
    choice = np.full(len(order), -1)
    return Node(order, rest, np.zeros(1, np.int64), choice, value, load_before, np.zeros_like(arrays.limit))


def tree(instance: Instance[Settings], arrays: Arrays, run: Run) -> Tree:
    node = new_node(arrays)
    while node.depth[0] >= 0:
        yield None
        if explore(arrays, node, cutoff(run), SLICE):
            run.report(to_design(instance, arrays, node.choice))


@lean_kernel
def explore(arrays: Arrays, node: Node, ceiling: float, nodes: int) -> bool:
    """Go on for so many nodes. True if `node.choice` is a whole choice below the ceiling."""
    for _ in range(nodes):
        depth = node.depth[0]
        if depth < 0:
            break
        operation = node.order[depth]
        last = node.choice[operation]
        if last >= 0:
            node.load[arrays.machine[last]] = node.load_before[depth]
        option = max(last + 1, arrays.first[operation])
        if option == arrays.first[operation + 1]:
            node.choice[operation], node.depth[0] = -1, depth - 1
            continue
        machine = arrays.machine[option]
        before, limit = node.load[machine], arrays.limit[machine]
        after = before + arrays.work[option]
        node.choice[operation], node.load_before[depth], node.load[machine] = option, before, after
        stretched = max(0.0, min(after, limit) - max(before, arrays.capacity[machine]))
        value = node.value[depth] + arrays.membership[option] + arrays.slope[machine] * stretched
        if after <= limit * (1 + ALLOWANCE) and value + node.rest[depth + 1] < ceiling:
            if depth + 1 == len(node.order):
                return True
            node.value[depth + 1], node.depth[0] = value, depth + 1
    return False
