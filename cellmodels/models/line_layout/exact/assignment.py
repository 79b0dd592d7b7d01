"""The lower part of the tree: with the machines chosen, each operation gets one."""

import math

from cellmodels.search import Ints, inner_kernel

from ..arrays import Shop
from ..objective import HANDLING
from .bounds import MET, OPEN, REFUTED, Relaxation, examine
from .node import Node, fix, has_room, list_choices, release
from .open_list import OpenList, pop, push

#: Changes of price at a node.
ROUNDS = 12


@inner_kernel
def fix_forced(shop: Shop, node: Node) -> bool:
    """Fix the operations that have one choice left. Returns False if they do not fit."""
    for operation in range(len(node.fixed)):
        entry = node.first_open[operation]
        if node.fixed[operation] < 0 and node.first_open[operation + 1] == entry + 1:
            if not has_room(shop, node, node.open_choice[entry]):
                return False
            fix(shop, node, operation, node.open_choice[entry])
    return True


@inner_kernel
def branch(shop: Shop, node: Node, relaxation: Relaxation, open_list: OpenList, depth: int) -> None:
    """On the largest operation of those that the prices could not settle."""
    chosen, largest = -1, -1.0
    for operation in range(len(node.fixed)):
        size = shop.choice_load[relaxation.choice[operation]] * (
            1.0 if relaxation.wavered[operation] else 1e-3
        )
        if node.first_open[operation + 1] - node.first_open[operation] > 1 and size > largest:
            chosen, largest = operation, size
    if chosen < 0:
        return
    favourite, first = -1, node.first_open[chosen]
    for entry in range(first, node.first_open[chosen + 1]):
        choice, copy = node.open_choice[entry], node.open_copy[entry]
        twins = entry > first and shop.copy_machine[copy] == shop.copy_machine[node.open_copy[entry - 1]]
        # Where the layout does not matter, two copies of a type with equal loads are interchangeable.
        if (
            twins
            and relaxation.limit[HANDLING] == math.inf
            and node.taken[copy] == node.taken[node.open_copy[entry - 1]]
        ):
            continue
        if choice == relaxation.choice[chosen]:
            favourite = choice
        else:
            push(open_list, depth + 1, choice)
    if favourite >= 0:
        push(open_list, depth + 1, favourite)


@inner_kernel
def assign(
    shop: Shop, node: Node, relaxation: Relaxation, open_list: OpenList, owner: Ints, until: int
) -> int:
    """Search until the open_list is empty (REFUTED), a design is found (MET) or the work is spent (OPEN).

    A node that gave a design stays open, to be examined again under lower limits.
    """
    while open_list.height[0]:
        if relaxation.work[0] >= until:
            return OPEN
        depth = pop(open_list)
        relaxation.work[0] += len(shop.choice_copy) + 1
        release(node)
        for level in range(1, depth + 1):
            fix(shop, node, owner[open_list.path[level]], open_list.path[level])
        if not (list_choices(shop, node) and fix_forced(shop, node) and list_choices(shop, node)):
            continue
        verdict = examine(shop, node, relaxation, ROUNDS)
        if verdict == MET:
            open_list.height[0] += 1
            return MET
        if verdict == OPEN:
            branch(shop, node, relaxation, open_list, depth)
    return REFUTED
