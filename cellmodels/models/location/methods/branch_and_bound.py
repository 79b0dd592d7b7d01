"""The recommended exact method."""

from cellmodels.core import Instance, Run
from cellmodels.search import prove

from ..exact.tree import tree
from ..heuristic.annealer import warm_start
from ..incumbent import Incumbent
from ..settings import Settings

VERSION = SOUND_SINCE = 2


def solve(instance: Instance[Settings], run: Run) -> None:
    """Branch and bound over layouts, with assignment bounds at priced capacities."""
    incumbent = Incumbent(instance, run)
    warm_start(incumbent, run)
    prove(run, tree(incumbent))
