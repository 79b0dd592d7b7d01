"""The linear assignment problem, by shortest augmenting paths."""

from typing import NamedTuple

import numpy as np

from cellmodels.search.kernels import Floats, Ints, lean_kernel


class Assignment(NamedTuple):
    """A cost matrix and work space. The arrays by column have one entry more, for the path's start."""

    cost: Floats
    column_price: Floats
    row_price: Floats
    holder: Ints
    previous: Ints
    reached: Ints
    slack: Floats


def new_assignment(rows: int, columns: int) -> Assignment:
    holder, previous, reached = np.zeros((3, columns + 1), dtype=np.int64)
    column_price, slack = np.zeros((2, columns + 1))
    return Assignment(
        np.zeros((rows, columns)), column_price, np.zeros(rows), holder, previous, reached, slack
    )


@lean_kernel
def assign(problem: Assignment, rows: int, columns: int) -> float:
    """The least cost of giving each of the first rows its own column.

    The matrix is left with reduced costs: using an entry raises that least cost by the entry or more.
    """
    cost, column_price, row_price, holder, previous, reached, slack = problem
    for column in range(columns + 1):
        column_price[column], holder[column] = 0.0, -1
    for new_row in range(rows):
        for column in range(columns + 1):
            slack[column], reached[column] = np.inf, 0
        row_price[new_row], holder[columns], last = 0.0, new_row, columns
        while holder[last] >= 0:
            reached[last] = 1
            row, step, nearest = holder[last], np.inf, 0
            for column in range(columns):
                if not reached[column]:
                    reduced = cost[row, column] - row_price[row] - column_price[column]
                    if reduced < slack[column]:
                        slack[column], previous[column] = reduced, last
                    if slack[column] < step:
                        step, nearest = slack[column], column
            for column in range(columns + 1):
                if reached[column]:
                    row_price[holder[column]] += step
                    column_price[column] -= step
                else:
                    slack[column] -= step
            last = nearest
        while last != columns:
            holder[last] = holder[previous[last]]
            last = previous[last]
    total = 0.0
    for column in range(columns):
        if holder[column] >= 0:
            total += cost[holder[column], column]
        for row in range(rows):
            cost[row, column] -= row_price[row] + column_price[column]
    return total
