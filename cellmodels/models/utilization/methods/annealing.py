"""The heuristic of the utilization model."""

from cellmodels.core import Instance, Positive, Run
from cellmodels.search import HeuristicDriver

from ..arrays import to_arrays
from ..heuristic.annealer import COLD, HOT, Annealer
from ..settings import Settings

VERSION = 2


def solve(instance: Instance[Settings], run: Run, *, hot: Positive = HOT, cold: Positive = COLD) -> None:
    """Simulated annealing of the operations' machine types and cells, and of spare machines.

    The temperatures `hot` and `cold` are shares of what one more machine adds to the objective.
    """
    HeuristicDriver(Annealer(instance, to_arrays(instance), run, hot, cold), run).search()
