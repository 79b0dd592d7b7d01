"""The upper part of the tree: how many of each type, then each cell's members, then their order.

A node is rebuilt from its path. Decisions that leave no choice are not on the path.
"""

from typing import NamedTuple

import numpy as np

from cellmodels.search import Ints, inner_kernel

from ..arrays import Shop, fewest_copies
from .node import FREE, PASSED, Node
from .open_list import OpenList, push

#: What a node has yet to decide; MIRRORED is a node that repeats another with two cells exchanged.
COUNTS, MEMBERS, ORDER, NOTHING, MIRRORED = range(5)
#: The decision that a cell takes no more members.
CLOSE = -1


class Plan(NamedTuple):
    least: Ints
    """By type: the copies that the operations without an alternative need."""
    fewest_placed: int
    counts: Ints
    housed: Ints
    """By type: the copies that are placed, and those among them that have a cell."""
    members: Ints
    first_member: Ints
    """By cell: its copies, by ascending type."""


def new_plan(shop: Shop, machines_are_free: bool) -> Plan:
    """If machines cost nothing, only full layouts are tried: one more at the end of a line does no harm."""
    types, copies = len(shop.first_copy) - 1, len(shop.copy_machine)
    return Plan(
        least=fewest_copies(shop),
        fewest_placed=min(copies, shop.cells * shop.max_size)
        if machines_are_free
        else shop.cells * shop.min_size,
        counts=np.zeros(types, np.int64),
        housed=np.zeros(types, np.int64),
        members=np.zeros(copies, np.int64),
        first_member=np.zeros(shop.cells + 1, np.int64),
    )


@inner_kernel
def visit_counts(shop: Shop, plan: Plan, node: Node, open_list: OpenList, depth: int) -> int:
    """Set the counts as far as they are decided, push the choices for the next, and return their sum."""
    types, placed, needed = len(plan.counts), 0, 0
    for copy in range(len(node.most)):
        node.fewest[copy] = node.most[copy] = node.position[copy] = 0
        node.cell[copy] = FREE
    for machine in range(types):
        plan.counts[machine], plan.housed[machine] = open_list.path[machine + 1] if machine < depth else 0, 0
        placed += plan.counts[machine]
        needed += plan.least[machine] if machine >= depth else 0
    spare = shop.cells * shop.max_size - placed - needed
    for machine in range(types):
        first, fewest = shop.first_copy[machine], plan.counts[machine]
        most = fewest
        if machine >= depth:
            fewest = plan.least[machine]
            most = min(shop.first_copy[machine + 1] - first, fewest + spare)
        if most > 0:
            node.fewest[first], node.most[first] = fewest, most
        if machine == depth:
            later = len(node.most) - shop.first_copy[machine + 1]
            for count in range(max(fewest, plan.fewest_placed - placed - later), most + 1):
                push(open_list, depth + 1, count)
    return placed


@inner_kernel
def house(shop: Shop, plan: Plan, node: Node, machine: int, cell: int) -> None:
    """Give a type's next copy to the last cell. The copy after it then stands for the rest."""
    copy = shop.first_copy[machine] + plan.housed[machine]
    plan.housed[machine] += 1
    if node.most[copy] > 1:
        node.fewest[copy + 1] = node.most[copy + 1] = node.most[copy] - 1
    node.fewest[copy], node.most[copy], node.cell[copy] = 1, 1, cell
    plan.members[plan.first_member[cell + 1]] = copy
    plan.first_member[cell + 1] += 1


@inner_kernel
def in_order(shop: Shop, plan: Plan, cell: int) -> bool:
    """Whether a cell's types come no earlier, as a word, than those of the cell before.

    Cells are interchangeable, so one order of them is enough. A word comes after its own extensions.
    """
    before, first, end = plan.first_member[cell - 1], plan.first_member[cell], plan.first_member[cell + 1]
    for offset in range(min(first - before, end - first)):
        step = (
            shop.copy_machine[plan.members[first + offset]] - shop.copy_machine[plan.members[before + offset]]
        )
        if step:
            return step > 0
    return end - first <= first - before


@inner_kernel
def offer_members(
    shop: Shop, plan: Plan, node: Node, open_list: OpenList, depth: int, cell: int, left: int
) -> None:
    """Push the ways to go on with the open cell that leave the later cells their sizes.

    The order within a line is decided later, so members are taken by ascending type only.
    """
    size, later = plan.first_member[cell + 1] - plan.first_member[cell], shop.cells - cell - 1
    wanted = max(shop.min_size - size, left - later * shop.max_size)
    if wanted <= 0:
        push(open_list, depth + 1, CLOSE)
    last, reachable = shop.copy_machine[plan.members[plan.first_member[cell + 1] - 1]], 0
    for machine in range(len(plan.counts) - 1, -1, -1):
        waiting = plan.counts[machine] - plan.housed[machine]
        reachable += waiting
        if waiting and machine < last:
            node.cell[shop.first_copy[machine] + plan.housed[machine]] = PASSED
        elif waiting and reachable >= wanted:
            push(open_list, depth + 1, machine)


@inner_kernel
def visit_order(shop: Shop, plan: Plan, node: Node, open_list: OpenList, depth: int, level: int) -> int:
    """Fill the lines from their starts, with the decisions after `level`."""
    for cell in range(shop.cells):
        first, end = plan.first_member[cell], plan.first_member[cell + 1]
        for position in range(end - first - 1):
            if level == depth:
                offered = -1  # copies of one type are alike, so only the first that waits is tried
                for member in range(first, end):
                    copy = plan.members[member]
                    if node.position[copy] == position and shop.copy_machine[copy] != offered:
                        push(open_list, depth + 1, copy)
                        offered = shop.copy_machine[copy]
                return ORDER
            level += 1
            for member in range(first, end):
                copy = plan.members[member]
                node.position[copy] += node.position[copy] == position and copy != open_list.path[level]
    return NOTHING


@inner_kernel
def visit(shop: Shop, plan: Plan, node: Node, open_list: OpenList, depth: int) -> tuple[int, int]:
    """Rebuild the current node and push its children. Returns what it has to decide, and its open cell.

    Cells are interchangeable, so each starts with the first type that is left.
    """
    left, level = visit_counts(shop, plan, node, open_list, depth), len(plan.counts)
    if depth < level:
        return COUNTS, shop.cells
    lowest = 0
    for cell in range(shop.cells):
        plan.first_member[cell + 1] = plan.first_member[cell]
        later, size = shop.cells - cell - 1, 0
        while size < shop.max_size and left > later * shop.min_size:
            while plan.housed[lowest] == plan.counts[lowest]:
                lowest += 1
            machine = lowest
            if size and later:
                if level == depth:
                    offer_members(shop, plan, node, open_list, depth, cell, left)
                    return MEMBERS, cell
                level += 1
                machine = open_list.path[level]
                if machine == CLOSE:
                    break
            house(shop, plan, node, machine, cell)
            size, left = size + 1, left - 1
        if cell and not in_order(shop, plan, cell):
            return MIRRORED, shop.cells
    return visit_order(shop, plan, node, open_list, depth, level), shop.cells
