"""All layouts, and the shortest path through them."""

from cellmodels.core import Instance, Run

from ..exact.proving import by_dynamic_programme, warm_started
from ..settings import Settings


def solve(instance: Instance[Settings], run: Run) -> None:
    """A dynamic programme over the periods, for plants with up to about a million layouts."""
    by_dynamic_programme(warm_started(instance, run), run)
