"""The driver of every branch and bound: it shares the time with the heuristic, and claims bounds."""

import math
from collections.abc import Iterator

from cellmodels.core import Infeasible, Run
from cellmodels.search.heuristic import HeuristicDriver

#: What a model supplies. It reports the designs that it finds, and prunes by the run's best. After each
#: slice of some milliseconds it yields a bound on all designs, or None. It ends only when no node is open.
Tree = Iterator[float | None]

#: A design must be better by this share to count, which leaves a tree's own rounding no say.
GAIN = 1e-9


def cutoff(run: Run) -> float:
    """In a minimisation, what a node's bound must be below."""
    return math.inf if run.objective is None else run.objective * (1 - GAIN)


def prove(
    run: Run,
    *trees: Tree,
    heuristic: HeuristicDriver | None = None,
    share: float = 0.25,
    slices: float = math.inf,
) -> None:
    """Search until a tree ends, the run is done or the slices are spent.

    Each tree covers all designs, and gets as much time as the others. The heuristic gets `share` of
    that, its warm start included.
    """
    spent = dict.fromkeys(trees, 0.0)
    while slices > 0 and not run.done:
        tree, before = min(spent, key=spent.__getitem__), run.time_left
        if heuristic and heuristic.seconds < share * spent[tree] and heuristic.step():
            continue
        try:
            bound = next(tree)
        except StopIteration:
            conclude(run)
            return
        if bound is not None:
            run.bound(bound)
        spent[tree] += before - run.time_left
        slices -= 1
    if heuristic:
        heuristic.flush()


def conclude(run: Run) -> None:
    """A tree has ended."""
    if run.objective is None:
        raise Infeasible("the search proved that no design meets all constraints")
    run.prove()
