"""King's rank order clustering (International Journal of Production Research 18, 1980)."""

import numpy as np

from cellmodels.core import Instance, Run
from cellmodels.search import Ints

from ..arrays import Labels, Problem
from ..heuristic.diagonal import best_blocks
from ..settings import Settings


def solve(instance: Instance[Settings], run: Run) -> None:
    """King's rank order clustering, cut into the best diagonal blocks.

    King leaves it to the eye to find the cells in the sorted matrix. Here Dinkelbach's iteration finds
    the best consecutive blocks within the limits.
    """
    problem = Problem.of(instance, run)
    rows, columns = rank_order(problem.matrix)
    labels = problem.dealt(problem.fewest_cells)
    run.report(problem.design(labels))
    while True:
        prices = problem.prices(labels)
        blocks = best_blocks(problem, problem.worths(prices)[np.ix_(rows, columns)], run)
        if blocks is None:
            return
        labels = Labels(blocks.machines[rows.argsort()], blocks.parts[columns.argsort()])
        if problem.worth(prices, labels) <= prices.par:
            return
        run.report(problem.design(labels))


def rank_order(matrix: Ints) -> tuple[Ints, Ints]:
    """Sort rows, then columns, as falling binary numbers, until neither order changes."""
    rows, columns = np.arange(matrix.shape[0]), np.arange(matrix.shape[1])
    while True:
        rows = rows[_falling(matrix[np.ix_(rows, columns)])]
        order = _falling(matrix[np.ix_(rows, columns)].T)
        if (np.diff(order) > 0).all():
            return rows, columns
        columns = columns[order]


def _falling(words: Ints) -> Ints:
    """Words of any length are compared digit by digit, and ties keep their order."""
    return np.lexsort(-words.T[::-1])
