"""The recommended heuristic."""

from cellmodels.core import Instance, Run
from cellmodels.search import HeuristicDriver

from ..heuristic.annealer import Annealer
from ..incumbent import Incumbent
from ..settings import Settings

VERSION, SOUND_SINCE = 3, 2


def solve(instance: Instance[Settings], run: Run) -> None:
    """A population of layouts, improved by annealing at priced capacities or by tabu search."""
    HeuristicDriver(Annealer(Incumbent(instance, run), run.rng), run).search()
