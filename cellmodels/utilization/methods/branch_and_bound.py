"""The exact method of the utilization model."""

import math

from cellmodels.errors import Infeasible
from cellmodels.instance import Instance
from cellmodels.run import Run
from cellmodels.utilization.arrays import least_cost, to_arrays, to_design
from cellmodels.utilization.search.annealer import annealing_steps
from cellmodels.utilization.search.tree import explore, new_tree
from cellmodels.utilization.settings import Settings

VERSION = SOUND_SINCE = 2

#: Nodes between two steps of the annealer, times the number of machine types: a node's work grows with it.
SLICE = 2_000_000
#: Purchases are searched in bands of their value, each ending this share of the first gap below the best.
BANDS = (0.5, 0.25, 0.1)


def solve(instance: Instance[Settings], run: Run) -> None:
    """Branch and bound on two levels: what to buy, then how to arrange it in cells.

    The annealer gives the first design, and takes a step between any two slices of the search.
    """
    arrays = to_arrays(instance)
    tree = new_tree(arrays)
    root = least_cost(arrays)
    run.bound(root)
    nodes = SLICE // len(instance.machines) // (1 + len(arrays.part) // 100) + 1

    def objective() -> float:
        return math.inf if run.objective is None else run.objective

    with run.limited(iterations=None):
        annealer = annealing_steps(instance, arrays, run)
        next(annealer, None)
        floor = 0.0
        for share in (*BANDS, 0):
            ceiling = (
                objective() - share * (objective() - root) if share and objective() < math.inf else math.inf
            )
            if ceiling <= floor:
                continue
            tree.purchase.depth[0] = 0
            while tree.purchase.depth[0] >= 0:
                if run.done:
                    return
                if explore(arrays, tree, floor, ceiling, objective(), nodes) < objective():
                    run.report(to_design(instance, arrays, tree.best))
                if tree.purchase.depth[0] >= 0:
                    next(annealer, None)
            run.bound(min(ceiling, objective()))
            floor = ceiling * (1 - 1e-9)  # rounding can put a node above the ceiling, and its leaf below
    if run.objective is None:
        raise Infeasible("the search proved that no design keeps to the cell sizes and capacities")
