"""All feasible layouts of one period, in batches."""

import math
from collections.abc import Iterator

import numpy as np

from cellmodels.search import Ints

from ..arrays import Arrays, blocks


def count_layouts(arrays: Arrays) -> float:
    """No fewer than `layouts` gives."""
    shop = arrays.shop
    units, cells = len(shop.mate), len(shop.price)
    movable = sum(shop.fixed[block[0]] < 0 for block in blocks(shop))
    if movable > 40:
        return 1 if cells == 1 else math.inf
    # The exponential generating function of one cell, raised to each number of cells in use.
    one = np.array(
        [1 / math.factorial(size) * (size >= shop.least) for size in range(min(shop.most, 100) + 1)]
    )
    power, total = np.ones(1), float(units == 0)
    numbered = arrays.numbered or (shop.fixed >= 0).any()
    for used in range(1, shop.cells + 1 if units <= 100 else 0):
        power = np.convolve(power, one)[: units + 1]
        ways = float(math.comb(cells, used)) if numbered else 1 / math.factorial(used)
        total += ways * float(math.factorial(units)) * power[units:].sum()
    return min(total if units <= 100 else math.inf, float(cells) ** movable)


def layouts(arrays: Arrays, batch: int) -> Iterator[Ints]:
    """Rows of a cell by unit. A batch may be empty. Of layouts that differ in nothing but numbers that
    cost nothing, only one is given."""
    shop, cells = arrays.shop, len(arrays.shop.price)
    order = blocks(shop)
    alike = np.setdiff1d(np.arange(0 if arrays.numbered else cells), shop.fixed)
    nothing = np.full((1, len(shop.mate)), -1)
    stack = [(0, nothing, np.zeros((1, cells), dtype=np.int64))]
    while stack:
        depth, partial, size = stack.pop()
        if depth == len(order):
            yield partial
            continue
        block = order[depth]
        allowed = size + len(block) <= shop.most
        allowed[:, alike[1:]] &= size[:, alike[:-1]] > 0
        if shop.fixed[block[0]] >= 0:
            allowed &= np.arange(cells) == shop.fixed[block[0]]
        row, cell = np.nonzero(allowed)
        partial, size = partial[row], size[row]
        partial[:, block] = cell[:, None]
        size[np.arange(len(row)), cell] += len(block)
        used, left = size > 0, (partial[:1] < 0).sum()
        good = (used.sum(axis=1) <= shop.cells) & (
            (used * (shop.least - size).clip(min=0)).sum(axis=1) <= left
        )
        one, other = partial[:, shop.apart[:, 0]], partial[:, shop.apart[:, 1]]
        good &= ~((one == other) & (one >= 0)).any(axis=1)
        partial, size = partial[good], size[good]
        stack += [
            (depth + 1, partial[at : at + batch], size[at : at + batch]) for at in range(0, len(size), batch)
        ]
        if len(row) > batch / 4 or not len(size):
            yield nothing[:0]
