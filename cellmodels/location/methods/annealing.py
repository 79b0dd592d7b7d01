"""The recommended heuristic."""

from cellmodels.instance import Instance
from cellmodels.location.search.incumbent import Incumbent
from cellmodels.location.search.walking import anneal
from cellmodels.location.settings import Settings
from cellmodels.run import Run

VERSION = SOUND_SINCE = 2


def solve(instance: Instance[Settings], run: Run) -> None:
    """Simulated annealing over layouts, in which every move reroutes the parts at priced capacities."""
    anneal(Incumbent(instance, run), run)
