"""A node of the tree: what is decided so far, in the form that the relaxation reads."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cellmodels.search import Floats, Ints, inner_kernel

from ..arrays import BACKWARD, FORWARD, INTER, Shop

#: Beside INTER, FORWARD and BACKWARD: a move within a cell in either direction, and any move at all.
WITHIN, ANY = 3, 4
#: In place of a copy's cell: it may still join the open cell, or has been passed over for it.
FREE, PASSED = -1, -2


class Node(NamedTuple):
    """The copies of a type that have no cell yet are alike, so the first of them stands for all."""

    fewest: Ints
    most: Ints
    """By copy: how many machines it stands for. With none, it is not in the node."""
    cell: Ints
    position: Ints
    """The copies of a cell that have no position yet share the first that is free."""
    kind: NDArray[np.uint8]
    steps: NDArray[np.float32]
    """By [target, source]: a move costs at least `rate[part, kind] * steps`."""
    rate: Floats
    fixed: Ints
    """By operation: its choice, or -1."""
    taken: Floats
    """By copy: the load of the fixed operations."""
    first_open: Ints
    open_choice: Ints
    open_copy: Ints
    """By operation: the choices that are left."""


def new_node(shop: Shop) -> Node:
    copies, operations, choices = len(shop.copy_machine), len(shop.first_choice) - 1, len(shop.choice_copy)
    within = shop.rate[:, [FORWARD, BACKWARD]].min(axis=1)
    inter = shop.rate[:, INTER]
    anywhere = within if shop.cells == 1 else inter if shop.max_size == 1 else np.minimum(within, inter)
    return Node(
        fewest=np.zeros(copies, np.int64),
        most=np.zeros(copies, np.int64),
        cell=np.zeros(copies, np.int64),
        position=np.zeros(copies, np.int64),
        kind=np.zeros((copies, copies), np.uint8),
        steps=np.zeros((copies, copies), np.float32),
        rate=np.column_stack((shop.rate, within, anywhere)),
        fixed=np.full(operations, -1),
        taken=np.zeros(copies),
        first_open=np.zeros(operations + 1, np.int64),
        open_choice=np.zeros(choices, np.int64),
        open_copy=np.zeros(choices, np.int64),
    )


@inner_kernel
def relate(node: Node, open_cell: int) -> None:
    """Work out the cheapest move that is still possible between any two copies."""
    for one in range(len(node.most)):
        if not node.most[one]:
            continue
        for other in range(one):
            if not node.most[other]:
                continue
            low, high = min(node.cell[one], node.cell[other]), max(node.cell[one], node.cell[other])
            steps = node.position[one] - node.position[other]
            if high < 0 or (low == FREE and high == open_cell):
                there, back, steps = ANY, ANY, 1
            elif low != high:
                there, back, steps = INTER, INTER, 1
            elif steps == 0:
                there, back, steps = WITHIN, WITHIN, 1
            else:
                there, back = (FORWARD, BACKWARD) if steps > 0 else (BACKWARD, FORWARD)
            node.kind[one, other], node.kind[other, one] = there, back
            node.steps[one, other] = node.steps[other, one] = abs(steps)


@inner_kernel
def has_room(shop: Shop, node: Node, choice: int) -> bool:
    copy = shop.choice_copy[choice]
    return node.taken[copy] + shop.choice_load[choice] <= node.most[copy] * shop.capacity[copy]


@inner_kernel
def list_choices(shop: Shop, node: Node) -> bool:
    """Returns False if an operation has no choice left."""
    count = 0
    for operation in range(len(node.fixed)):
        fixed = node.fixed[operation]
        for choice in range(shop.first_choice[operation], shop.first_choice[operation + 1]):
            copy = shop.choice_copy[choice]
            if node.most[copy] and (has_room(shop, node, choice) if fixed < 0 else choice == fixed):
                node.open_choice[count], node.open_copy[count] = choice, copy
                count += 1
        if count == node.first_open[operation]:
            return False
        node.first_open[operation + 1] = count
    return True


@inner_kernel
def fix(shop: Shop, node: Node, operation: int, choice: int) -> None:
    node.fixed[operation] = choice
    node.taken[shop.choice_copy[choice]] += shop.choice_load[choice]


@inner_kernel
def release(node: Node) -> None:
    """Leave no operation fixed."""
    for operation in range(len(node.fixed)):
        node.fixed[operation] = -1
    for copy in range(len(node.taken)):
        node.taken[copy] = 0.0
