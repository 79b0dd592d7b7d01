"""Depth-first branch and bound over the operations' machines, for what a solver's tolerances leave open.

A node's bound is its memberships and stretches, which only rise as operations are added, plus the least
membership of each operation that is left.
"""

from typing import NamedTuple

import numpy as np

from cellmodels.errors import Infeasible
from cellmodels.evaluation import ALLOWANCE
from cellmodels.incidence.arrays import Arrays, least_membership, to_design
from cellmodels.incidence.settings import Settings
from cellmodels.instance import Instance
from cellmodels.kernels import Floats, Ints, lean_kernel
from cellmodels.run import Run

#: Nodes between two looks at the clock.
SLICE = 200_000


class Tree(NamedTuple):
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


def new_tree(arrays: Arrays) -> Tree:
    order = np.lexsort((-np.maximum.reduceat(arrays.work, arrays.first[:-1]), np.diff(arrays.first)))
    rest = np.append(least_membership(arrays)[order], 0)[::-1].cumsum()[::-1].copy()
    value, load_before = np.zeros((2, len(rest)))
    choice = np.full(len(order), -1)
    return Tree(order, rest, np.zeros(1, np.int64), choice, value, load_before, np.zeros_like(arrays.limit))


def search(instance: Instance[Settings], arrays: Arrays, run: Run) -> None:
    tree = new_tree(arrays)
    while tree.depth[0] >= 0:
        if run.done:
            return
        if explore(arrays, tree, np.inf if run.objective is None else run.objective * (1 - 1e-9), SLICE):
            run.report(to_design(instance, arrays, tree.choice))
    if run.objective is None:
        raise Infeasible("the search proved that no allocation keeps within the capacities")
    run.prove()


@lean_kernel
def explore(arrays: Arrays, tree: Tree, cutoff: float, nodes: int) -> bool:
    """Go on for so many nodes. True if `tree.choice` is a whole choice below the cutoff."""
    for _ in range(nodes):
        depth = tree.depth[0]
        if depth < 0:
            break
        operation = tree.order[depth]
        last = tree.choice[operation]
        if last >= 0:
            tree.load[arrays.machine[last]] = tree.load_before[depth]
        option = max(last + 1, arrays.first[operation])
        if option == arrays.first[operation + 1]:
            tree.choice[operation], tree.depth[0] = -1, depth - 1
            continue
        machine = arrays.machine[option]
        before, limit = tree.load[machine], arrays.limit[machine]
        after = before + arrays.work[option]
        tree.choice[operation], tree.load_before[depth], tree.load[machine] = option, before, after
        stretched = max(0.0, min(after, limit) - max(before, arrays.capacity[machine]))
        value = tree.value[depth] + arrays.membership[option] + arrays.slope[machine] * stretched
        if after <= limit * (1 + ALLOWANCE) and value + tree.rest[depth + 1] < cutoff:
            if depth + 1 == len(tree.order):
                return True
            tree.value[depth + 1], tree.depth[0] = value, depth + 1
    return False
