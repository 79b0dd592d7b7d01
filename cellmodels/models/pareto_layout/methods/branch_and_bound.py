"""The exact front by a combinatorial search."""

from cellmodels.core import Instance, Run
from cellmodels.search import prove

from ..exact.tree import MANY_MACHINES, tree
from ..heuristic.annealer import PLANT_MACHINES, warm_start
from ..reporter import Reporter
from ..settings import Settings

VERSION, SOUND_SINCE = 3, 2


def solve(instance: Instance[Settings], run: Run) -> None:
    """Branch on cells, then on positions; dynamic programming gives each layout's front over the routes.

    Passes that prune ever less eagerly tighten the bound on the hypervolume, and the last one is exact.
    """
    reporter = Reporter(instance, run)
    search = tree(reporter, run)
    prove(run, search, slices=1)  # the root's bound
    machines = len(instance.machines)  # the less hope the tree has, the more time the heuristic gets
    share = 0 if machines < MANY_MACHINES else 0.25 if machines < PLANT_MACHINES else 1
    prove(run, search, heuristic=warm_start(reporter, run), share=share)
