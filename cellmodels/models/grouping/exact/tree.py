"""Branch and price: best bound first."""

import heapq
import itertools

import numpy as np

from cellmodels.core import signed
from cellmodels.search import Tree

from .bounds import Relaxation
from .branching import branch
from .incumbent import Incumbent
from .node import Node
from .root import priced_root, root

#: With up to so many ones per part, the Lagrangian bound is much quicker than the root's simplex.
FEW_ONES = 4.5
#: With more, it is tried only if the gap is still this wide after this share of the time.
WIDE_GAP, TRIAL = 0.1, 0.25


def trees(incumbent: Incumbent) -> list[Tree]:
    """On a plant, a Lagrangian bound may come first, whose prices and cells then start the root."""
    problem = incumbent.problem
    if problem.is_plant and problem.ones <= FEW_ONES * problem.matrix.shape[1]:
        return [_priced(incumbent)]
    plain = _search(incumbent, root(incumbent))
    return [plain, _reserve(incumbent, plain)] if problem.is_plant else [plain]


def _priced(incumbent: Incumbent) -> Tree:
    first = yield from priced_root(incumbent)
    yield from _search(incumbent, first)


def _reserve(incumbent: Incumbent, plain: Tree) -> Tree:
    """Gives its turns to the plain tree, unless that fails its trial."""
    run = incumbent.run
    trial_end = (1 - TRIAL) * run.time_left
    for bound in plain:
        yield bound
        best = run.objective
        if run.time_left < trial_end and best and bound is not None and abs(bound / best - 1) > WIDE_GAP:
            yield from _priced(incumbent)
            return


def _search(incumbent: Incumbent, first: Node) -> Tree:
    problem, run = incumbent.problem, incumbent.run
    # Bounds are signed so that less is better, and among equal ones the newest node comes first.
    numbers = itertools.count(step=-1)
    open_list = [(-np.inf, next(numbers), first)]

    def promising(bound: float) -> bool:
        return run.objective is None or bound < signed(run.sense, run.objective)

    while open_list and promising(open_list[0][0]):
        bound, _, node = heapq.heappop(open_list)
        prices = incumbent.prices
        relaxation = Relaxation(problem, prices, node, run)
        for worth in relaxation.bounds():
            bound = max(bound, signed(run.sense, problem.bound(prices, worth)))
            if not promising(bound):
                break
            yield signed(run.sense, min(bound, open_list[0][0]) if open_list else bound)
            if incumbent.prices != prices:
                break
        while run.done:  # the relaxation may have been cut short, so the node is not closed
            yield None
        if promising(bound):
            incumbent.offer(relaxation.rounded())
            node = relaxation.for_children()
            if incumbent.prices != prices:
                children = [node]
            elif not (children := branch(node, relaxation.together(), problem.size)):
                incumbent.offer(node.group)
            for child in children:
                heapq.heappush(open_list, (bound, next(numbers), child))
        yield None
