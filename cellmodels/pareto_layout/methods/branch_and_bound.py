"""The exact front by a combinatorial search."""

import math

import numpy as np

from cellmodels.errors import Unsolved
from cellmodels.instance import Instance
from cellmodels.pareto_layout.search import tree as trees
from cellmodels.pareto_layout.search.annealer import warm_start
from cellmodels.pareto_layout.search.archive import LOST
from cellmodels.pareto_layout.search.bounds import new_zones
from cellmodels.pareto_layout.search.reporter import Reporter, claim
from cellmodels.pareto_layout.search.routing import new_labels
from cellmodels.pareto_layout.search.scoring import new_tally
from cellmodels.pareto_layout.search.symmetry import symmetry_of
from cellmodels.pareto_layout.settings import Settings
from cellmodels.run import Run

VERSION = SOUND_SINCE = 2

#: One pass each. It shows that every design, made worse by the factor, is covered by the front found.
FACTORS = (3.0, 2.4, 2.0, 1.7, 1.45, 1.2, 1.0)
#: Operations bounded between two looks at the clock.
SLICE_WORK = 2_000_000


def solve(instance: Instance[Settings], run: Run) -> None:
    """Branch on cells, then on positions; dynamic programming gives each layout's front over the routes.

    Passes that prune ever less eagerly tighten the bound on the hypervolume, and the last one is exact.
    """
    reporter = Reporter(instance, run)
    plant, archive = reporter.plant, reporter.archive
    run.require_memory(8 * math.prod(trees.stack_shape(plant)))
    ideal = trees.root_bound(plant)
    claim(run, [ideal])
    warm_start(run, reporter)
    tree = trees.new_tree(plant)
    tools = symmetry_of(plant), tree, new_zones(plant), new_tally(plant), new_labels(plant), archive
    archive.counters[LOST] = 0
    for factor in FACTORS:
        tree.stack[0], open_nodes = trees.root(plant), 1
        while open_nodes:
            open_nodes = trees.search(plant, *tools, open_nodes, factor, SLICE_WORK)
            reporter.report_some()
            if open_nodes and run.done:
                reporter.report_rest()
                return
        if archive.counters[LOST]:
            reporter.report_rest()
            raise Unsolved("the front has too many points to be listed and proven")
        claim(run, np.maximum(archive.points() / factor, ideal).tolist())
    if reporter.report_all():
        run.prove()
