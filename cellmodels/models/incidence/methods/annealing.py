"""The heuristic of the incidence model."""

from cellmodels.core import Instance, Positive, Run
from cellmodels.search import HeuristicDriver

from ..arrays import to_arrays
from ..heuristic.annealer import COLD, Annealer
from ..settings import Settings

VERSION = 2


def solve(
    instance: Instance[Settings], run: Run, *, hot: Positive | None = None, cold: Positive = COLD
) -> None:
    """Simulated annealing of the allocation, by ejection chains.

    The temperatures `hot` and `cold` are in units of membership. Small plants gain from being shaken
    up and large ones lose by it, so by default `hot` falls from 0.2 to 0.05 with the number of operations.
    """
    HeuristicDriver(Annealer(instance, to_arrays(instance), run, hot, cold), run).search()
