"""The recommended exact method."""

from cellmodels.core import Instance, Run

from ..exact.plan import search
from ..heuristic.annealer import warm_start
from ..incumbent import Incumbent
from ..settings import Settings

VERSION, SOUND_SINCE = 3, 2
#: The most slices of the warm start. The heuristic goes on beside the trees.
WARM_UP = 512


def solve(instance: Instance[Settings], run: Run) -> None:
    """Branch and bound over layouts, with assignment, semidefinite and Lagrangian bounds."""
    incumbent = Incumbent(instance, run)
    search(incumbent, warm_start(incumbent, run, WARM_UP, 0.2), run)
