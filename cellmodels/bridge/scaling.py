"""Turns a matrix in any units into a relaxation that suits solvers' absolute tolerances.

Factors are powers of two, which round nothing. Whatever else changes can only lower the optimum, so the
relaxation's bounds hold for the model. On ordinary data the two have the same optimum.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from cellmodels.bridge.matrix import Matrix

#: The ranges into which the optimum, and each row's largest entry, are brought. In a row of that size
#: a solver forgives more than the evaluators do, so it loses no design that they would take.
OPTIMUM, ENTRY = (2.0**14, 2.0**24), (1.0, 2.0**4)
#: No cost is more than this many times the optimum.
DEAREST = 1e5
#: An entry below this share of its row's largest drowns in the row's tolerance.
FAINT = 1e-5
#: What a solver's pruning may lose of a bound: so much, and this share of the costs that cancel.
PRUNING, CANCELLING = 1e-5, 1e-12


def unit_for(size: float) -> float:
    """The unit in which an objective of about this size suits a solver."""
    return 1.0 if OPTIMUM[0] <= size <= OPTIMUM[1] else 2.0 ** math.floor(math.log2(size / OPTIMUM[0]))


def scaled(matrix: Matrix, size: float) -> tuple[Matrix, Callable[[float], float]]:
    """The relaxation for an optimum of about `size`, and what a bound on it says of the model."""
    # Lowering the cost of what is never negative lowers every solution's.
    cost = np.where(matrix.lower >= 0, matrix.cost.clip(max=DEAREST * size), matrix.cost)
    cancelling = abs(matrix.offset) - float(cost.clip(max=0).sum())
    unit = unit_for(max(size, cancelling / DEAREST))
    margin = PRUNING * unit + CANCELLING * cancelling
    relaxed = replace(_with_even_rows(matrix), cost=cost / unit, offset=matrix.offset / unit)
    return relaxed, lambda bound: matrix.sign * (bound * unit - margin)


def _with_even_rows(matrix: Matrix) -> Matrix:
    """A faint entry is taken out, and its row's sides give way by all that it could have added."""
    entries, count = matrix.entries.copy(), len(matrix.rows)
    entries.eliminate_zeros()
    row = np.repeat(np.arange(count), np.diff(entries.indptr))
    largest = np.zeros(count)
    np.maximum.at(largest, row, np.abs(entries.data))
    faint = np.abs(entries.data) < FAINT * largest[row]
    ends = entries.data[faint] * np.array([matrix.lower, matrix.upper])[:, entries.indices[faint]]
    lower = matrix.row_lower - np.bincount(row[faint], ends.max(axis=0), count)
    upper = matrix.row_upper - np.bincount(row[faint], ends.min(axis=0), count)
    usual = (largest == 0) | ((largest >= ENTRY[0]) & (largest <= ENTRY[1]))
    factor = np.where(usual, 1.0, np.ldexp(1.0, 4 - np.frexp(largest)[1].clip(-1000)))
    entries.data = np.where(faint, 0, entries.data * factor[row])
    entries.eliminate_zeros()
    return replace(matrix, entries=entries, row_lower=lower * factor, row_upper=upper * factor)
