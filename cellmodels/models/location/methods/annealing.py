"""The recommended heuristic."""

from cellmodels.core import Instance, Run
from cellmodels.search import HeuristicDriver

from ..heuristic.annealer import Annealer
from ..incumbent import Incumbent
from ..settings import Settings

VERSION = SOUND_SINCE = 2


def solve(instance: Instance[Settings], run: Run) -> None:
    """Simulated annealing over layouts, in which every move reroutes the parts at priced capacities."""
    HeuristicDriver(Annealer(Incumbent(instance, run), run.rng), run).search()
