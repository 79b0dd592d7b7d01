"""Our heuristic."""

from cellmodels.core import Instance, Run
from cellmodels.search import HeuristicDriver

from ..heuristic.annealer import Annealer
from ..reporter import Reporter
from ..settings import Settings


def solve(instance: Instance[Settings], run: Run) -> None:
    """Anneal the layout on changing weights; each promising layout adds its exact front over the routes."""
    HeuristicDriver(Annealer(Reporter(instance, run), run.rng), run).search()
