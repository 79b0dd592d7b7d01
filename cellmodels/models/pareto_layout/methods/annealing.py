"""Our heuristic."""

from cellmodels.core import Instance, Run

from ..heuristic.annealer import new_driver
from ..reporter import Reporter
from ..settings import Settings

VERSION = 2


def solve(instance: Instance[Settings], run: Run) -> None:
    """Anneal the layout on changing weights; each promising layout adds its exact front over the routes."""
    new_driver(Reporter(instance, run), run).search()
