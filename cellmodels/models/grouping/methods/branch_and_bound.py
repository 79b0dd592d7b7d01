"""Branch and bound over the cells of the machines."""

from typing import Literal

from cellmodels.core import Instance, Run
from cellmodels.search import prove

from ..arrays import Problem
from ..exact import partitions, tree
from ..exact.incumbent import Incumbent
from ..heuristic.annealer import warm_start
from ..settings import Settings

VERSION = 2

#: Up to this many cells, placing one machine after another can be the faster search.
FEW_CELLS = 4


def solve(
    instance: Instance[Settings], run: Run, *, search: Literal["auto", "columns", "partitions"] = "auto"
) -> None:
    """Branch and price over whole cells, taking turns with the annealer.

    That search is `columns`. With few cells, `auto` also gives turns to `partitions`, a compiled search
    that places one machine after another. Prices rise with each better design, so one tree does the
    work of all of Dinkelbach's iterations.
    """
    problem = Problem.of(instance, run)
    incumbent = Incumbent(problem, run)
    annealer, trees = warm_start(problem, run), []
    if search == "partitions" or (search == "auto" and problem.cells <= FEW_CELLS):
        trees.append(partitions.tree(incumbent))
    if search != "partitions":
        trees += tree.trees(incumbent)
    # On a plant the trees may not end, and the design should be no worse for their sake.
    prove(run, *trees, heuristic=annealer, share=0.3 * len(trees) if problem.is_plant else 0.25)
