"""The exact method of the utilization model."""

from cellmodels.core import Instance, Run
from cellmodels.search import HeuristicDriver, prove

from ..arrays import least_cost, to_arrays
from ..exact.tree import tree
from ..heuristic.annealer import Annealer
from ..settings import Settings

VERSION = SOUND_SINCE = 2


def solve(instance: Instance[Settings], run: Run) -> None:
    """Branch and bound on two levels: what to buy, then how to arrange it in cells."""
    arrays = to_arrays(instance)
    run.bound(least_cost(arrays))
    annealer = HeuristicDriver(Annealer(instance, arrays, run), run).warm_start(1)
    prove(run, tree(instance, arrays, run), heuristic=annealer)
