"""The best way to cut an ordered matrix into blocks along its diagonal, by dynamic programming."""

import numpy as np
from numpy.typing import NDArray

from cellmodels.core import Run
from cellmodels.search import Ints

from ..arrays import Labels, Problem


def best_blocks(problem: Problem, worths: Ints, run: Run) -> Labels | None:
    """The feasible blocks of greatest worth, or None if the run ends first."""
    machines, parts = worths.shape
    # Blocks are counted only if their number is limited; otherwise all are in layer 0.
    step = int(problem.cells_limited)
    shape = (step * problem.cells + 1, machines + 1, parts + 1)
    run.require_memory(8.0 * (shape[0] + 5) * shape[1] * shape[2])
    corner = np.zeros(shape[1:])
    corner[1:, 1:] = worths.cumsum(axis=0).cumsum(axis=1)
    best = np.full(shape, -np.inf)  # by blocks, rows and columns covered
    best[0, 0, 0] = 0
    narrowest = 0 if problem.residual else 1
    for row in range(machines + 1):
        if run.done:
            return None
        tops = slice(max(0, row - problem.size), row)
        strips = corner[row] - corner[tops]
        for layer in range(step, min(shape[0], row + 2)):
            lefts = np.maximum.accumulate(best[layer - step, tops] - strips, axis=1)
            ends = lefts[:, : parts + 1 - narrowest] + strips[:, narrowest:]
            best[layer, row, narrowest:] = ends.max(axis=0, initial=-np.inf)
            if problem.residual:  # a block of parts alone
                earlier = np.maximum.accumulate(best[layer - step, row])
                best[layer, row, 1:] = np.maximum(best[layer, row, 1:], earlier[:-1])
    return _retrace(problem, best, corner, step)


def _retrace(problem: Problem, best: NDArray[np.float64], corner: NDArray[np.float64], step: int) -> Labels:
    row, column = problem.matrix.shape
    labels = Labels(np.zeros(row, dtype=np.int64), np.zeros(column, dtype=np.int64))
    layer, cell = int(best[:, row, column].argmax()), 0
    spare = int(problem.residual)
    while row or column:
        first = max(0, row - problem.size)
        strips = corner[row] - corner[first : row + spare]
        totals = best[layer - step, first : row + spare] + strips[:, [column]] - strips
        top, left = np.argwhere(totals[:, : column + spare] == best[layer, row, column])[0]
        labels.machines[first + top : row] = cell
        labels.parts[left:column] = cell if first + top < row else -1  # parts alone make one cell
        layer, row, column, cell = layer - step, first + top, left, cell + 1
    return labels
