"""Best-first branch and bound on semidefinite bounds, for plants without alternative machines.

A node takes a tenth of a second where one of `tree.py` takes microseconds, but a hundred replace
a hundred million.
"""

import heapq
import math
from collections.abc import Generator, Iterator
from itertools import count, permutations

import numpy as np

from cellmodels.search import Floats, Ints, Tree

from ..arrays import NOWHERE
from ..costs import Costs, screen
from ..incumbent import Incumbent
from ..quadratic import Quadratic, quadratic_of
from .semidefinite import Relaxation
from .symmetry import symmetries
from .tree import require_design

#: So many layouts are tried one by one. At least two, as the relaxation needs three locations.
FEW_LAYOUTS = 720
#: Iterations between two looks at the bound, and the most at a node.
STRIDE, MOST_ITERATIONS = 5, 300
#: A node is branched on when its bound would not reach the cutoff at this many times its latest rise.
PATIENCE = 8
#: Where the tree has no hope, the root's bound is all that the user gets.
ROOT_PATIENCE = 50


def best_first(incumbent: Incumbent) -> Tree:
    mirrors, order = symmetries(incumbent.arrays), count()
    open_list = [(-math.inf, next(order), incumbent.arrays.fixed)]
    while open_list and open_list[0][0] < incumbent.cutoff:
        inherited, _, layout = heapq.heappop(open_list)
        problem = quadratic_of(incumbent.costs, layout)
        if math.perm(len(problem.locations), len(problem.machines)) <= FEW_LAYOUTS:
            _try_all(incumbent, problem, layout)
        else:
            others = open_list[0][0] if open_list else math.inf
            bounds, shares = yield from _relax(incumbent, problem, inherited, others)
            for bound, child in _children(problem, layout, bounds, shares, mirrors, incumbent.cutoff):
                heapq.heappush(open_list, (bound, next(order), child))
        yield incumbent.bound(open_list[0][0], incumbent.level) if open_list else None
    require_design(incumbent)


def _try_all(incumbent: Incumbent, problem: Quadratic, partial: Ints) -> None:
    layout = partial.copy()
    for places in permutations(problem.locations.tolist(), len(problem.machines)):
        layout[problem.machines] = places
        if screen(incumbent.choices, incumbent.costs, layout, incumbent.cutoff) < incumbent.cutoff:
            incumbent.offer(layout)


def _relax(
    incumbent: Incumbent, problem: Quadratic, inherited: float, others: float
) -> Generator[float | None, None, tuple[Floats, Floats]]:
    """The children's bounds, and the relaxed layout. `others` is the least bound of all other nodes."""
    relaxation, base, grain = Relaxation(problem), incumbent.costs.base[0], _grain(incumbent.costs)
    bounds, before = np.full(problem.linear.shape, inherited), -math.inf
    root = inherited == -math.inf
    patience = ROOT_PATIENCE if root else PATIENCE
    for iteration in range(1, MOST_ITERATIONS + 1):
        relaxation.iterate()
        if iteration % STRIDE:
            yield None
            continue
        estimate = relaxation.estimate()
        missing = incumbent.cutoff - base - estimate - grain
        stalled = abs(estimate - before) * patience * max(1, iteration / 20) < missing
        before = estimate
        if (
            missing <= 0
            or stalled
            or iteration == MOST_ITERATIONS
            or (root and iteration % (2 * STRIDE) == 0)
        ):
            certain = relaxation.certify()
            bounds = np.maximum(bounds, base + (np.ceil(certain / grain) * grain if grain else certain))
            least = float(bounds.min(axis=1).max())
            yield incumbent.bound(min(least, others), incumbent.level)
            if stalled or least >= incumbent.cutoff:
                break
    return bounds, relaxation.shares


def _grain(costs: Costs) -> float:
    """A whole number that divides every layout's sure cost, or zero."""
    numbers = np.concatenate([array.ravel() for array in (costs.flows, costs.distances, costs.siting)])
    if (numbers % 1).any() or max(numbers.max(), costs.flows.sum() * costs.distances.max()) >= 2**50:
        return 0.0
    flow, distance, siting = (
        int(np.gcd.reduce(array.astype(np.int64), axis=None))
        for array in (costs.flows, costs.distances, costs.siting)
    )
    return float(math.gcd(flow * distance, siting))  # each product is in the sum twice, and halved


def _children(
    problem: Quadratic, layout: Ints, bounds: Floats, shares: Floats, mirrors: Ints, cutoff: float
) -> Iterator[tuple[float, Ints]]:
    """One machine takes each free location, or one location each waiting machine."""
    if bounds.min(axis=1).max() >= cutoff:
        return
    rows, size = len(problem.machines), len(problem.locations)
    taken = layout[layout != NOWHERE]
    mirrors = mirrors[(mirrors[:, taken] == taken).all(axis=1)]
    first = (mirrors[:, problem.locations] >= problem.locations).all(axis=0)
    left = bounds < cutoff
    weight = left * np.sqrt(shares.clip(0))  # least where the relaxation is nearly decided
    by_row, by_column = (weight * first)[:rows].sum(axis=1), weight.sum(axis=0)
    if rows == size and by_column.min() < by_row.min():
        places = [(row, by_column.argmin()) for row in range(size)]
    else:
        places = [(by_row.argmin(), column) for column in np.flatnonzero(first)]
    for row, column in places:
        if left[row, column]:
            child = layout.copy()
            child[problem.machines[row]] = problem.locations[column]
            yield float(bounds[row, column]), child
