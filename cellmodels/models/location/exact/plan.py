"""How the exact method spends its time: on the tree that can end, or else on a strong bound at the root."""

from itertools import chain

from threadpoolctl import threadpool_limits

from cellmodels.core import Run
from cellmodels.search import HeuristicDriver, prove

from ..incumbent import Incumbent
from ..quadratic import quadratic_of
from .best_first import best_first
from .eigenvalue import eigenvalue_bound
from .neighbours import ASCENTS, MOST_LOCATIONS, neighbour_bounds
from .semidefinite import MOST_SIZE, iteration_seconds
from .tree import expected_seconds, tree

#: The most slices of the depth-first tree before anything else is tried: about a second.
HEAD_START = 500
#: The iterations, at the root's size, that a semidefinite bound needs, and that a typical proof does.
BOUND_ITERATIONS, PROOF_ITERATIONS = 25, 2000
#: The depth-first tree goes first if it is expected to take less than so many. Dives mostly underestimate it.
RIVAL_ITERATIONS = 500


def search(incumbent: Incumbent, heuristic: HeuristicDriver, run: Run) -> None:
    depth_first, size = tree(incumbent), len(incumbent.arrays.vacant)
    with run.limited(share=0.05):
        prove(run, depth_first, slices=HEAD_START)
    if run.done:
        return
    with threadpool_limits(run.limits.threads):
        level = incumbent.level
        root = chain((incumbent.bound(cost, level) for cost in neighbour_bounds(incumbent)), depth_first)
        if not len(incumbent.costs.units) and size <= 2 * MOST_LOCATIONS:
            least = eigenvalue_bound(quadratic_of(incumbent.costs, incumbent.arrays.fixed))
            run.bound(incumbent.bound(incumbent.costs.base[0] + least, level))
        semidefinite, iteration = _suits_semidefinite(incumbent, run), iteration_seconds(size)
        provable = semidefinite and PROOF_ITERATIONS * iteration < run.time_left
        if not provable:
            with run.limited(share=0.3):
                prove(run, root, slices=ASCENTS[0][0])
        if run.done:
            return
        expected = expected_seconds(incumbent, run.rng)
        if expected < (RIVAL_ITERATIONS * iteration if provable else run.time_left):
            with run.limited(share=min(0.7, (1 + 4 * expected) / (run.time_left + 1e-9))):
                prove(run, depth_first, heuristic=heuristic, share=0.05)
        if semidefinite:
            # A node's last step cannot be interrupted, and takes as long as a few iterations.
            with run.limited(share=max(0.0, 1 - 3 * iteration / (run.time_left + 1e-9))):
                prove(run, best_first(incumbent), heuristic=heuristic, share=0.03 if provable else 0.25)
        else:
            with run.limited(share=0.7):
                prove(
                    run, root, heuristic=heuristic, share=0.4, slices=sum(steps for steps, _ in ASCENTS[1:])
                )
    prove(run, depth_first, heuristic=heuristic, share=0.25 if expected < 10 * run.time_left else 20)


def _suits_semidefinite(incumbent: Incumbent, run: Run) -> bool:
    size = len(incumbent.arrays.vacant)
    return (
        not len(incumbent.costs.units)
        and size <= MOST_SIZE
        and BOUND_ITERATIONS * iteration_seconds(size) < run.time_left
        and 100 * size**4 < run.limits.memory_limit / 2
    )
