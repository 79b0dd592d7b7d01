"""The formulation on a MILP solver."""

from cellmodels.core import Instance, Run

from ..exact.proving import by_milp, warm_started
from ..settings import Settings


def solve(instance: Instance[Settings], run: Run) -> None:
    """A MILP over pairs of machines, started from the heuristic."""
    by_milp(warm_started(instance, run), run)
