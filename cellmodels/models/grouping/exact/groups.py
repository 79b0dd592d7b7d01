"""The data of the compiled searches for cells. A group is the machines that branching has tied together."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cellmodels.search import Floats, Ints

OUT, FREE, IN = range(3)
#: Rows of `Search.sums`: a part's gain from the groups that are in, and what the free ones can add or take.
GAIN, UP, DOWN = range(3)
#: Places in `Search.cursor`.
LEADER, DEPTH, NODES = range(3)


class Groups(NamedTuple):
    worths: Floats
    """By group and part."""
    ups: Floats
    """The positive worths, by part and group."""
    downs: Floats
    """The sizes of the negative worths, by part and group."""
    sizes: Ints
    apart: NDArray[np.bool_]
    """Pairs of groups that may not share a cell."""
    size: int
    residual: bool


class Search(NamedTuple):
    """The dual prices, a stack of open nodes, and each leader's result."""

    group_prices: Floats
    part_prices: Floats
    status: Ints
    """By depth and group."""
    sums: Floats
    """By depth, row and part."""
    ceilings: Floats
    """By depth: the last bound that is known for the node."""
    slopes: Floats
    """Scratch, by group: the most that taking it can add."""
    cursor: Ints
    values: Floats
    """By leader: the best cell's worth less prices, or the floor if none is above that."""
    members: NDArray[np.bool_]
    """By leader and group: that cell."""
    bounds: Floats
    """By leader: no cell has a greater value."""


def groups_of(worths: Floats, sizes: Ints, apart: NDArray[np.bool_], size: int, residual: bool) -> Groups:
    by_part = np.ascontiguousarray(worths.T)
    return Groups(worths, by_part.clip(min=0), (-by_part).clip(min=0), sizes, apart, size, residual)


def new_search(group_prices: Floats, part_prices: Floats, floor: float) -> Search:
    count = len(group_prices)
    return Search(
        group_prices,
        part_prices,
        status=np.empty((count + 1, count), dtype=np.int64),
        sums=np.empty((count + 1, 3, len(part_prices))),
        ceilings=np.empty(count + 1),
        slopes=np.empty(count),
        cursor=np.array([count, -1, 0]),
        values=np.full(count, floor),
        members=np.zeros((count, count), dtype=bool),
        bounds=np.full(count, floor),
    )
