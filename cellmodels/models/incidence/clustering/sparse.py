"""The incidence matrix as the clusterings read it."""

from typing import NamedTuple

import numpy as np

from cellmodels.search import Floats, Ints


class Rows(NamedTuple):
    """The memberships above zero, machine by machine."""

    first: Ints
    """By machine, and one more: where its entries begin."""
    part: Ints
    value: Floats
    parts: int


class Sizes(NamedTuple):
    cells: int
    least: int
    most: int


def to_rows(matrix: Floats) -> Rows:
    machines, parts = np.nonzero(matrix)
    first = np.searchsorted(machines, np.arange(len(matrix) + 1))
    return Rows(first, parts.copy(), matrix[machines, parts], matrix.shape[1])


def cell_sums(rows: Rows, cell_of: Ints, cells: int) -> Floats:
    """The sum of memberships by part and cell."""
    sums = np.zeros((rows.parts, cells))
    np.add.at(sums, (rows.part, np.repeat(cell_of, np.diff(rows.first))), rows.value)
    return sums


def sev(rows: Rows, cell_of: Ints) -> float:
    """The sum of exceptional values when each part joins its best cell."""
    return float(rows.value.sum() - cell_sums(rows, cell_of, cell_of.max() + 1).max(axis=1).sum())
