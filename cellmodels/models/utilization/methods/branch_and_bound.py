"""The exact method of the utilization model."""

from itertools import chain

from cellmodels.core import Instance, Run
from cellmodels.search import HeuristicDriver, prove

from ..arrays import least_cost, to_arrays
from ..exact.knapsacks import knapsack_bounds
from ..exact.tree import tree
from ..heuristic.annealer import Annealer
from ..settings import Settings

VERSION, SOUND_SINCE = 3, 2

#: The slices of search after which a plant gets the bound of the knapsacks.
PATIENCE = 30
#: With more operations than this, the tree has little hope. The knapsacks then come first, and the annealer
#: gets so many times the tree's time.
LARGE, LARGE_SHARE = 150, 3.0


def solve(instance: Instance[Settings], run: Run) -> None:
    """Branch and bound on two levels: what to buy, then how to arrange it in cells."""
    arrays = to_arrays(instance)
    run.bound(least_cost(arrays))
    annealer = HeuristicDriver(Annealer(instance, arrays, run), run).warm_start(1)
    search, large = tree(instance, arrays, run), len(arrays.part) > LARGE
    prove(run, search, heuristic=annealer, slices=0 if large else PATIENCE)
    prove(
        run,
        chain(knapsack_bounds(arrays, run), search),
        heuristic=annealer,
        share=LARGE_SHARE if large else 0.25,
    )
