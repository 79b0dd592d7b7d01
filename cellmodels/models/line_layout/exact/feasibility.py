"""The depth-first search for a design within given ceilings, resumable at any point."""

import math
from typing import NamedTuple

from cellmodels.core import Instance
from cellmodels.search import Floats, Ints, inner_kernel, lean_kernel

from ..arrays import Shop, any_lines, design_of, lines_of, owners
from ..objective import HANDLING, MACHINES
from ..settings import Settings
from ..solution import Design
from .assignment import assign
from .bounds import LONGEST_LOOK, MET, OPEN, REFUTED, Relaxation, examine, new_relaxation
from .branching import MIRRORED, NOTHING, Plan, new_plan, visit
from .node import Node, list_choices, new_node, relate, release
from .open_list import OpenList, new_open_list, pop, restart

#: Changes of price at a node of the layout.
ROUNDS = 6
#: The effort spent on showing that no layout can help a set of machines, in passes over the choices.
SCREENING = 5000
#: The work between two looks at the clock.
SLICE = 1_000_000


class Workspace(NamedTuple):
    plan: Plan
    node: Node
    relaxation: Relaxation
    layouts: OpenList
    assignments: OpenList
    """Not empty while the operations are being assigned in the current node of `layouts`."""
    owner: Ints
    """By choice: its operation."""


def open_layouts(shop: Shop) -> int:
    """The most nodes that can be open in the upper part of the tree."""
    copies, types = len(shop.copy_machine), len(shop.first_copy) - 1
    return copies + types + min(copies, shop.cells * shop.max_size) * (types + 2 + min(types, shop.max_size))


def new_workspace(shop: Shop, machines_are_free: bool) -> Workspace:
    space = Workspace(
        new_plan(shop, machines_are_free),
        new_node(shop),
        new_relaxation(shop),
        new_open_list(open_layouts(shop)),
        new_open_list(len(shop.choice_copy)),
        owners(shop.first_choice),
    )
    space.layouts.height[0] = 1
    return space


def found(shop: Shop, space: Workspace) -> tuple[list[list[int]], list[int]]:
    """After MET: the lines, and each operation's copy."""
    working = shop.choice_copy[space.relaxation.choice].tolist()
    if space.relaxation.limit[HANDLING] == math.inf:
        return any_lines(shop, space.node.most.nonzero()[0].tolist()), working
    return lines_of(shop, space.node.cell, space.node.position), working


@inner_kernel
def separate(shop: Shop, plan: Plan, node: Node) -> None:
    """Let each placed copy stand for itself alone."""
    for copy in range(len(node.most)):
        machine = shop.copy_machine[copy]
        node.fewest[copy] = node.most[copy] = copy - shop.first_copy[machine] < plan.counts[machine]


@lean_kernel
def explore(shop: Shop, space: Workspace, work: int) -> int:
    """Go on for so much work. Returns MET with a design, REFUTED if none is left, and else OPEN.

    The ceilings may be lowered between calls, and must be after MET.
    """
    plan, node, relaxation, layouts, assignments, owner = space
    until, ceiling = relaxation.work[0] + work, relaxation.limit[HANDLING]
    while relaxation.work[0] < until:
        if assignments.height[0] and assign(shop, node, relaxation, assignments, owner, until) == MET:
            return MET
        if assignments.height[0]:
            break
        if not layouts.height[0]:
            return REFUTED
        depth = pop(layouts)
        height = layouts.height[0]
        relaxation.work[0] += len(shop.choice_copy) + len(node.most) ** 2 // 2 + shop.cells + depth
        stage, open_cell = visit(shop, plan, node, layouts, depth)
        if stage == MIRRORED:
            continue
        relate(node, open_cell)
        release(node)
        if not list_choices(shop, node) or examine(shop, node, relaxation, ROUNDS) == REFUTED:
            layouts.height[0] = height
        elif stage == NOTHING:
            restart(assignments)
        elif depth == len(plan.counts):
            # The machines are chosen. See first whether the work fits on them, wherever they stand.
            separate(shop, plan, node)
            restart(assignments)
            if ceiling == math.inf:  # handling is free, so any one layout does as well as all
                layouts.height[0] = height
                continue
            relaxation.limit[HANDLING] = math.inf
            effort = relaxation.work[0] + min(SCREENING * len(shop.choice_copy), LONGEST_LOOK)
            if assign(shop, node, relaxation, assignments, owner, effort) == REFUTED:
                layouts.height[0] = height
            relaxation.limit[HANDLING], assignments.height[0] = ceiling, 0
    return OPEN


class Search:
    """One tree, searched in slices for designs within ceilings that only ever fall."""

    def __init__(self, instance: Instance[Settings], shop: Shop, limit: Floats) -> None:
        self.instance, self.shop = instance, shop
        self.space = new_workspace(shop, machines_are_free=limit[MACHINES] == math.inf)
        self.limit = self.space.relaxation.limit
        self.limit[:] = limit
        self.exhausted = False

    def advance(self) -> Design | None:
        verdict = explore(self.shop, self.space, SLICE)
        self.exhausted = verdict == REFUTED
        if verdict != MET:
            return None
        return design_of(self.instance, self.shop.copy_machine.tolist(), *found(self.shop, self.space))
