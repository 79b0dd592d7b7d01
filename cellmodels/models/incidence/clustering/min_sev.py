"""The cells of least SEV under size limits: annealing, then a complete search if it is short enough."""

from typing import NamedTuple

import numpy as np

from cellmodels.search import Floats, Ints, lean_kernel
from cellmodels.search.streams import Stream, accepts, below, new_stream

from .sparse import Rows, Sizes, cell_sums, sev

#: Both budgets count the sums that are looked at, so that the work is bounded at any size.
ANNEALING_WORK = 50_000_000
SEARCH_WORK = 50_000_000
ROUNDING = 1e-9


class Cells(NamedTuple):
    cell_of: Ints
    """By machine; -1 while it has no cell."""
    size: Ints
    sums: Floats
    """Of memberships, by part and cell."""


def minimise_sev(rows: Rows, start: Ints, sizes: Sizes) -> Ints:
    """Improve on cells that meet the size limits."""
    machines, best = len(start), start.copy()
    if sizes.cells in (1, machines) or not len(rows.value):
        return best
    effort = sizes.cells * (1 + len(rows.value) // machines)
    cells = Cells(start.copy(), np.bincount(start), cell_sums(rows, start, sizes.cells))
    moves = min(30 * machines**2, ANNEALING_WORK // (4 * effort) + 1)
    hot = 0.15 * float(rows.value.sum()) / machines
    _anneal(rows, sizes, cells, best, new_stream(np.random.default_rng(0)), hot, moves)

    empty = Cells(np.full(machines, -1), np.zeros_like(cells.size), np.zeros_like(cells.sums))
    weight = np.bincount(np.repeat(np.arange(machines), np.diff(rows.first)), rows.value, machines)
    order = np.argsort(-weight, kind="stable")
    _search(rows, sizes, empty, order, best, sev(rows, best), SEARCH_WORK // (2 * effort))
    return best


@lean_kernel
def enter(rows: Rows, cells: Cells, machine: int, cell: int, sign: int) -> float:
    """Add a machine to a cell (sign 1) or take it out (-1), and return the change in SEV."""
    change = 0.0
    for entry in range(rows.first[machine], rows.first[machine + 1]):
        part, value = rows.part[entry], sign * rows.value[entry]
        rival = 0.0
        for other in range(len(cells.size)):
            if other != cell:
                rival = max(rival, cells.sums[part, other])
        before = cells.sums[part, cell]
        cells.sums[part, cell] += value
        change += value - max(rival, before + value) + max(rival, before)
    cells.size[cell] += sign
    cells.cell_of[machine] = cell if sign > 0 else -1
    return change


@lean_kernel
def _shift(rows: Rows, cells: Cells, machine: int, cell: int) -> float:
    return enter(rows, cells, machine, cells.cell_of[machine], -1) + enter(rows, cells, machine, cell, 1)


@lean_kernel
def _anneal(
    rows: Rows, sizes: Sizes, cells: Cells, best: Ints, stream: Stream, hot: float, moves: int
) -> None:
    """Move a machine to another's cell, and, by chance or for the size limits, the other one back."""
    excess = 0.0
    for move in range(moves):
        machine, partner = below(stream, len(best)), below(stream, len(best))
        home, away = cells.cell_of[machine], cells.cell_of[partner]
        if home == away:
            continue
        swap = cells.size[home] == sizes.least or cells.size[away] == sizes.most or move % 4 == 0
        change = _shift(rows, cells, machine, away)
        if swap:
            change += _shift(rows, cells, partner, home)
        if not accepts(stream, change, hot * (1 - move / moves)):
            _shift(rows, cells, machine, home)
            if swap:
                _shift(rows, cells, partner, away)
            continue
        excess += change
        if excess < -ROUNDING:
            excess = 0.0
            for each in range(len(best)):
                best[each] = cells.cell_of[each]


@lean_kernel
def _search(
    rows: Rows, sizes: Sizes, cells: Cells, order: Ints, best: Ints, cutoff: float, nodes: int
) -> None:
    """Depth first over the machines in order. SEV never falls as machines are added, so it is a bound."""
    depth, value = 0, 0.0
    while depth >= 0 and nodes > 0:
        nodes -= 1
        machine = order[depth]
        cell = cells.cell_of[machine] + 1
        if cell > 0:
            value += enter(rows, cells, machine, cell - 1, -1)
        if cell == sizes.cells or (cell > 0 and cells.size[cell - 1] == 0):  # empty cells are all alike
            depth -= 1
            continue
        value += enter(rows, cells, machine, cell, 1)
        lacking = 0
        for size in cells.size:
            lacking += max(0, sizes.least - size)
        if value > cutoff - ROUNDING or cells.size[cell] > sizes.most or lacking >= len(order) - depth:
            continue
        if depth + 1 < len(order):
            depth += 1
            continue
        cutoff = value
        for each in range(len(best)):
            best[each] = cells.cell_of[each]
