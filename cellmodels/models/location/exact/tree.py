"""Depth-first branch and bound over layouts, which can stop after any node and go on later."""

import numpy as np

from cellmodels.core import Infeasible, Unsolved
from cellmodels.search import Tree, inline_kernel, lean_kernel
from cellmodels.search.assignment import Assignment, assign, new_assignment

from ..costs import Choices, Costs, screen
from ..incumbent import Incumbent
from .bounds import bound_choice, bound_placed, bound_waiting, relax_distances
from .branching import advance, branch, drop_mirror_images
from .node import OpenList, Partial, new_open_list, new_partial, take_stock
from .symmetry import symmetries

#: Why `explore` returned.
FINISHED, PAUSED, CANDIDATE = range(3)
#: The work between two looks at the clock: some milliseconds.
SLICE = 2_000_000
#: About the seconds that this takes.
SLICE_SECONDS = 0.002
#: So many slices take years.
HOPELESS = 1e11


def tree(incumbent: Incumbent) -> Tree:
    arrays, choices = incumbent.arrays, incumbent.choices
    partial, problem = new_partial(arrays, incumbent.costs), new_assignment(*arrays.placement.shape)
    nodes = new_open_list(len(arrays.movable), symmetries(arrays))
    while (
        state := explore(choices, incumbent.costs, nodes, partial, problem, incumbent.cutoff, SLICE)
    ) != FINISHED:
        if state == CANDIDATE:
            incumbent.offer(partial.layout)
        yield incumbent.bound(float(nodes.bounds.min()), incumbent.level)
    require_design(incumbent)


def expected_seconds(incumbent: Incumbent, rng: np.random.Generator, slices: int = 20) -> float:
    """How long the whole tree would take, by Knuth's random dives: a node counts for all that it was
    drawn from. They end after the work of so many slices."""
    arrays, mirrors = incumbent.arrays, symmetries(incumbent.arrays)
    problem, start = new_assignment(*arrays.placement.shape), new_partial(arrays, incumbent.costs)
    total, spent, dives = 0.0, 0, 0
    while spent < slices * SLICE and dives < 10 * slices:
        partial = start._replace(layout=start.layout.copy(), occupied=start.occupied.copy())
        nodes, count, dives = new_open_list(len(arrays.movable), mirrors), 1.0, dives + 1
        for depth in range(len(arrays.movable)):
            explore(incumbent.choices, incumbent.costs, nodes, partial, problem, incumbent.cutoff, 1)
            work = node_work(
                incumbent.costs, partial, len(arrays.movable) - depth, len(arrays.vacant) - depth
            )
            total, spent = total + count * work, spent + work
            children = np.flatnonzero(nodes.bounds[depth] < incumbent.cutoff)
            if not len(children):
                break
            if total > HOPELESS * SLICE:
                return np.inf
            nodes.bounds[depth, children[children != rng.choice(children)]] = np.inf
            count *= len(children)
    return total / dives / SLICE * SLICE_SECONDS


def require_design(incumbent: Incumbent) -> None:
    """At the end of a tree."""
    if incumbent.layout is None and not incumbent.sure_to_exist:
        raise Infeasible("no layout keeps the cost within the budget")
    if incumbent.layout is None:
        raise Unsolved("the allocation is too sensitive to rounding to meet the crisp optimum again")


@inline_kernel
def node_work(costs: Costs, partial: Partial, rows: int, columns: int) -> int:
    return (rows + 1) * (columns + 1) * (len(partial.layout) + 3 * len(costs.units))


@lean_kernel
def explore(
    choices: Choices,
    costs: Costs,
    open_list: OpenList,
    partial: Partial,
    problem: Assignment,
    cutoff: float,
    work: int,
) -> int:
    """Search until the work is spent, or `partial` is a whole layout that might be below the cutoff."""
    matrix = problem.cost
    while work > 0:
        if open_list.depth[0] < 0:
            open_list.depth[0] = 0
        elif not advance(open_list, partial, cutoff):
            return FINISHED
        rows, columns = take_stock(partial)
        work -= node_work(costs, partial, rows, columns)
        if rows == 0:
            if screen(choices, costs, partial.layout, cutoff) < cutoff:
                return CANDIDATE
            continue
        bound = costs.base[0] + bound_placed(costs, partial, matrix, rows, columns)
        bound_waiting(costs, partial, matrix, rows, columns)
        if len(costs.units):
            relax_distances(partial, rows, columns)
        for choice in range(len(costs.units)):
            bound += bound_choice(choices, costs, partial, matrix, columns, choice)
        bound += assign(problem, rows, columns)
        if bound < cutoff:
            branch(open_list, partial, matrix, rows, columns, bound, cutoff)
            drop_mirror_images(open_list, partial.occupied)
    return PAUSED
