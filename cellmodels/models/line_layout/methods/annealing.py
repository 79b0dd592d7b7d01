"""The heuristic."""

from cellmodels.core import Instance, Run
from cellmodels.search import HeuristicDriver

from ..arrays import shop_of
from ..heuristic.annealer import Annealer
from ..settings import Settings

VERSION, SOUND_SINCE = 3, 2


def solve(instance: Instance[Settings], run: Run) -> None:
    """Simulated annealing over the lines, with parts rerouted along shortest paths."""
    HeuristicDriver(Annealer(instance, shop_of(instance, run), run), run).search()
