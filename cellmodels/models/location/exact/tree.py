"""Depth-first branch and bound over layouts, which can stop after any node and go on later."""

from cellmodels.core import Infeasible, Unsolved
from cellmodels.search import Tree, lean_kernel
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
    if incumbent.layout is None and not incumbent.sure_to_exist:
        raise Infeasible("no layout keeps the cost within the budget")
    if incumbent.layout is None:
        raise Unsolved("the allocation is too sensitive to rounding to meet the crisp optimum again")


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
        work -= (rows + 1) * (columns + 1) * (len(partial.layout) + 3 * len(costs.units))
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
