"""Depth-first search over partly decided layouts, resumable in slices."""

import math

import numpy as np

from cellmodels.core import Run, Unsolved
from cellmodels.search import Tree, lean_kernel

from ..archive import LOST, SIZE, Archive, covers
from ..arrays import SHIFT, Plant
from ..reporter import Reporter
from ..routing import Labels, new_labels, offer_routings
from ..scoring import Tally, new_tally
from .bounds import bound, root_bound
from .branching import branch_on_cell, branch_on_position, settle
from .node import POSITION, ZONE, OpenList, Zones, copy_node, new_open_list, new_zones, root, stack_shape
from .root import ideal_points
from .symmetry import Symmetry, symmetry_of

#: One pass each. It shows that every design, made worse by the factor, is covered by the front found.
FACTORS = (3.0, 2.4, 2.0, 1.7, 1.45, 1.2, 1.0)
#: Operations bounded between two looks at the clock.
SLICE = 2_000_000
#: With fewer machines, the tree often ends before the strong bounds of the root would.
MANY_MACHINES = 15


def tree(reporter: Reporter, run: Run) -> Tree:
    plant, archive = reporter.plant, reporter.archive
    run.require_memory(8 * math.prod(stack_shape(plant)))
    ideal = root_bound(plant)
    yield reporter.bound([ideal])
    if plant.machines >= MANY_MACHINES:
        labels = np.arange(plant.machines) % plant.cells
        if archive.counters[SIZE]:
            labels = archive.plan(0)[: plant.machines] >> SHIFT
        for point in ideal_points(plant, labels, ideal):
            ideal = point
            yield reporter.bound([ideal])
    nodes = new_open_list(plant)
    tools = symmetry_of(plant), nodes, new_zones(plant), new_tally(plant), new_labels(plant), archive
    archive.counters[LOST] = 0
    for factor in FACTORS:
        nodes.stack[0], top = root(plant), 1
        while top := explore(plant, *tools, ideal, top, factor, SLICE):
            reporter.report_some()
            yield None
        if archive.counters[LOST]:
            reporter.report_rest()
            raise Unsolved("the front has too many points to be listed and proven")
        yield reporter.bound(np.maximum(archive.points() / factor, ideal).tolist())
    while not reporter.report_all():
        yield None


@lean_kernel
def explore(
    plant: Plant,
    symmetry: Symmetry,
    open_list: OpenList,
    zones: Zones,
    tally: Tally,
    labels: Labels,
    archive: Archive,
    ideal: tuple[float, float],
    top: int,
    factor: float,
    work: int,
) -> int:
    """Take nodes off a stack of `top` until `work` is spent, and return how many are open.

    A node is dropped if the archive covers its bounds times `factor`. Those of the root hold for it too.
    """
    node = open_list.node
    while top > 0 and work > 0:
        top -= 1
        work -= len(plant.machine) + len(plant.part) + plant.machines + plant.cells
        copy_node(node, open_list.stack[top])
        filling = settle(plant, node, zones)
        grouping, handling = bound(plant, node, zones, tally, filling)
        if covers(archive, factor * max(grouping, ideal[0]), factor * max(handling, ideal[1])):
            continue
        if filling < plant.cells:
            top = branch_on_cell(plant, symmetry, open_list, zones, filling, top)
            continue
        before, top = top, branch_on_position(plant, symmetry, open_list, zones, top)
        if top == before:
            for machine in range(plant.machines):
                position = node[POSITION, machine]
                open_list.places[machine] = node[ZONE, machine] << SHIFT | max(position, ~position)
            work -= offer_routings(plant, open_list.places, tally, labels, archive)
    return top
