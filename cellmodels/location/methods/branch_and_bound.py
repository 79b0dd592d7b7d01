"""The recommended exact method."""

from cellmodels.instance import Instance
from cellmodels.location.search.assignment import new_assignment
from cellmodels.location.search.bounds import new_partial
from cellmodels.location.search.incumbent import Incumbent
from cellmodels.location.search.symmetry import symmetries
from cellmodels.location.search.tree import CANDIDATE, FINISHED, explore, new_tree
from cellmodels.location.search.walking import warm_start
from cellmodels.location.settings import Settings
from cellmodels.run import Run

VERSION = SOUND_SINCE = 2

#: The work between two looks at the clock: some milliseconds.
SLICE = 2_000_000


def solve(instance: Instance[Settings], run: Run) -> None:
    """Branch and bound over layouts, with assignment bounds at priced capacities."""
    incumbent = Incumbent(instance, run)
    warm_start(incumbent, run)
    search(incumbent, run)


def search(incumbent: Incumbent, run: Run) -> None:
    arrays = incumbent.arrays
    partial = new_partial(arrays, incumbent.costs)
    problem = new_assignment(*arrays.placement.shape)
    tree = new_tree(len(arrays.movable), symmetries(arrays))
    while not run.done:
        state = explore(incumbent.choices, incumbent.costs, tree, partial, problem, incumbent.cutoff, SLICE)
        if state == FINISHED:
            incumbent.conclude()
            return
        if state == CANDIDATE:
            incumbent.offer(partial.layout)
        incumbent.claim(float(tree.bounds.min()), incumbent.level)
