"""The simplex method in exact fractions, for a small programme that floating point cannot settle.

It is the dual simplex method on a sparse tableau, with Bland's rule against cycling. Every variable
starts at the bound that its cost favours, which makes the slacks a dual feasible basis.
"""

from fractions import Fraction

import numpy as np

from cellmodels.bridge.matrix import Matrix
from cellmodels.search import Floats

Row = dict[int, Fraction]


def solve_exactly(matrix: Matrix) -> tuple[Floats, Floats, Floats] | None:
    """The values, reduced costs and duals, or None if there is no solution.

    A variable with a negative cost needs an upper bound, and any other a lower one.
    """
    count, entries = len(matrix.cost), matrix.entries
    # Row i's sum is the variable count + i.
    lower, upper = (
        [Fraction(limit) if np.isfinite(limit) else limit for limit in np.concatenate(limits).tolist()]
        for limits in ((matrix.lower, matrix.row_lower), (matrix.upper, matrix.row_upper))
    )
    reduced = {column: Fraction(cost) for column, cost in enumerate(matrix.cost.tolist())}
    value = {column: upper[column] if cost < 0 else lower[column] for column, cost in reduced.items()}
    basis: dict[int, Row] = {count + row: {} for row in range(len(matrix.rows))}
    for row, column, entry in zip(
        *(each.tolist() for each in (*entries.tocoo().coords, entries.data)), strict=True
    ):
        if entry:
            basis[count + row][column] = Fraction(entry)
    value |= {basic: sum(entry * value[at] for at, entry in row.items()) for basic, row in basis.items()}
    while outside := [basic for basic in basis if not lower[basic] <= value[basic] <= upper[basic]]:
        leaving = min(outside)
        change = min(max(value[leaving], lower[leaving]), upper[leaving]) - value[leaving]
        ratios = [
            (abs(reduced.get(column, 0) / entry), column)
            for column, entry in basis[leaving].items()
            if value[column] != (upper if (entry > 0) == (change > 0) else lower)[column]
        ]
        if not ratios:
            return None
        entering = min(ratios)[1]
        step = change / basis[leaving][entering]
        value[entering] += step
        for basic, terms in basis.items():
            value[basic] += step * terms.get(entering, 0)
        _pivot(basis, reduced, leaving, entering)
    prices = np.array([float(reduced.get(variable, 0)) for variable in range(len(lower))])
    return np.array([float(value[column]) for column in range(count)]), prices[:count], prices[count:]


def _pivot(basis: dict[int, Row], reduced: Row, leaving: int, entering: int) -> None:
    old = basis.pop(leaving)
    pivot = old.pop(entering)
    new = {column: -entry / pivot for column, entry in old.items()} | {leaving: 1 / pivot}
    for row in (*basis.values(), reduced):
        if factor := row.pop(entering, 0):
            for column, entry in new.items():
                row[column] = row.get(column, 0) + factor * entry
                if not row[column]:
                    del row[column]
    basis[entering] = new
