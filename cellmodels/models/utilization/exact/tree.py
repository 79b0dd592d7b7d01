"""The two levels of the branch and bound, joined."""

from typing import NamedTuple

import numpy as np

from cellmodels.core import Instance, Run
from cellmodels.search import GAIN, Ints, Tree, lean_kernel

from ..arrays import Arrays, Plan, empty_plan, least_cost, to_design
from ..settings import Settings
from .arrangement import arrange, begin
from .bounds import Remaining, remaining_of
from .node import Arrangement, Purchase, Stages, new_arrangement, new_purchase, new_stages
from .purchase import next_purchase
from .stages import order_stages

#: Nodes between two looks at the clock, times the number of machine types: a node's work grows with it.
SLICE = 2_000_000
#: Purchases are searched in bands of their value, each ending this share of the first gap below the best.
BANDS = (0.5, 0.25, 0.1)


class Workspace(NamedTuple):
    remaining: Remaining
    purchase: Purchase
    by_work: Ints
    stages: Stages
    arrangement: Arrangement
    best: Plan


def new_workspace(arrays: Arrays) -> Workspace:
    stages, by_work = new_stages(arrays), np.argsort(-arrays.work, kind="stable")
    arrangement = new_arrangement(arrays, stages)
    return Workspace(
        remaining_of(arrays), new_purchase(arrays), by_work, stages, arrangement, empty_plan(arrays)
    )


def tree(instance: Instance[Settings], arrays: Arrays, run: Run) -> Tree:
    def best() -> float:
        return np.inf if run.objective is None else run.objective

    space, root, floor = new_workspace(arrays), least_cost(arrays), 0.0
    nodes = SLICE // len(instance.machines) // (1 + len(arrays.part) // 100) + 1
    for share in (*BANDS, 0):
        ceiling = best() - share * (best() - root) if share and best() < np.inf else np.inf
        if ceiling <= floor:
            continue
        space.purchase.depth[0] = 0
        while space.purchase.depth[0] >= 0:
            yield max(root, min(floor, best()))
            if explore(arrays, space, floor, ceiling, best(), nodes) < best():
                run.report(to_design(instance, arrays, space.best))
        floor = ceiling * (1 - GAIN)  # rounding can put a node above the ceiling, and its leaf below


@lean_kernel
def explore(
    arrays: Arrays, space: Workspace, floor: float, ceiling: float, objective: float, nodes: int
) -> float:
    """Go on through the purchases whose values lie in [floor, ceiling).

    Returns the objective, which is lower than the given one if `space.best` holds a better design.
    """
    while nodes > 0 and space.purchase.depth[0] >= 0:
        cutoff = objective * (1 - GAIN)
        if space.arrangement.depth[0] >= 0:
            found, nodes = arrange(arrays, space.stages, space.arrangement, space.best, cutoff, nodes)
            objective = min(objective, found)
        else:
            value, nodes = next_purchase(arrays, space.remaining, space.purchase, min(ceiling, cutoff), nodes)
            if floor <= value < np.inf:
                order_stages(arrays, space.purchase, space.by_work, space.stages)
                begin(space.purchase, value, space.stages, space.arrangement)
                nodes -= len(space.by_work)
    return objective
