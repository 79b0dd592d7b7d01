"""The heuristic of the flow model."""

from cellmodels.core import Instance, Positive, Run
from cellmodels.search import HeuristicDriver

from ..arrays import to_arrays
from ..heuristic.annealer import COLD, HOT, Annealer
from ..settings import Settings


def solve(instance: Instance[Settings], run: Run, *, hot: Positive = HOT, cold: Positive = COLD) -> None:
    """Simulated annealing of layouts and routings, with moves across runs of periods.

    `hot` is a share of what it usually costs to move a machine for all periods, and `cold` of the small
    changes within one.
    """
    run.bound(0)
    HeuristicDriver(Annealer(to_arrays(instance, run), run, hot, cold), run).search()
