"""The heuristic."""

from cellmodels.instance import Instance
from cellmodels.line_layout.arrays import shop_of
from cellmodels.line_layout.search.annealer import anneal
from cellmodels.line_layout.settings import Settings
from cellmodels.run import Run

VERSION = SOUND_SINCE = 2


def solve(instance: Instance[Settings], run: Run) -> None:
    """Simulated annealing over the lines, with parts rerouted along shortest paths."""
    anneal(instance, shop_of(instance, run), run)
