"""Annealing of the machines alone, while every part is always in its best cell.

Where a machine has many parts, it cannot leave them behind in a single move, so a chain that moves one
item at a time freezes too early. Here a cell need not have a part; the caller sees to that afterwards.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cellmodels.search import Ints, inner_kernel, lean_kernel
from cellmodels.search.streams import Stream, accepts, below, uniform

from ..arrays import Problem
from .moves import neighbour
from .state import Graph

#: The worth of a one. Worths are whole numbers of 32 bits, so that loops over the parts are vectorised.
ONE = 1024
#: The worth of a cell that no part may join.
BARRED = -(2**30)


class Grouping(NamedTuple):
    cell: Ints
    """By machine."""
    sizes: Ints
    rows: NDArray[np.int32]
    """By machine and part: the entry's worth. A last row of zeros stands for no machine."""
    worths: NDArray[np.int32]
    """By cell and part."""
    elsewhere: NDArray[np.int32]
    """By part: its best worth outside the two cells at hand."""
    members: Ints
    """The machines of those two cells."""


def grouping_of(problem: Problem, cell: Ints, void: float) -> Grouping:
    """For efficacy, a zero inside a cell costs `void` ones."""
    machines, parts = problem.matrix.shape
    rows, worths = np.zeros((machines + 1, parts), np.int32), np.zeros((problem.cells, parts), np.int32)
    rows[:-1] = np.where(problem.matrix, ONE, -round(ONE * void * problem.efficacy))
    for machine, own in enumerate(cell.tolist()):
        worths[own] += rows[machine]
    sizes = np.bincount(cell, minlength=problem.cells)
    return Grouping(cell, sizes, rows, worths, np.empty(parts, np.int32), np.empty_like(cell))


@lean_kernel
def regroup(graph: Graph, grouping: Grouping, stream: Stream, visits: int, start: float, end: float) -> None:
    """Cool from `start` to `end`. A visit to two cells moves and exchanges machines between them."""
    cell, sizes, members, nobody = grouping.cell, grouping.sizes, grouping.members, len(grouping.cell)
    temperature, factor = ONE * start, (end / start) ** (1 / visits)
    for _ in range(visits):
        temperature *= factor
        machine = below(stream, nobody)
        one, other = cell[machine], cell[neighbour(graph, stream, neighbour(graph, stream, machine))]
        if other == one or uniform(stream) < 0.1:
            other = below(stream, len(sizes))
        if other == one:
            continue
        count = visit(graph, grouping, one, other)
        worth = worth_after(graph, grouping, one, other, nobody, nobody)
        for _ in range(count + 1):
            leaving, coming = members[below(stream, count)], members[below(stream, count)]
            source, target = cell[leaving], one + other - cell[leaving]
            if cell[coming] == source:
                coming = nobody
                if sizes[target] == graph.size:
                    continue
            changed = worth_after(graph, grouping, source, target, leaving, coming)
            if accepts(stream, worth - changed, temperature):
                _exchange(grouping, source, target, leaving, coming)
                worth = changed


@inner_kernel
def visit(graph: Graph, grouping: Grouping, one: int, other: int) -> int:
    """Fill in `elsewhere` and `members`, and return the number of those."""
    elsewhere, spare, count = grouping.elsewhere, graph.residual, 0
    for part in range(len(elsewhere)):
        elsewhere[part] = BARRED
    for cell in range(len(grouping.sizes)):
        if cell != one and cell != other and (grouping.sizes[cell] or spare):
            spare = spare and grouping.sizes[cell] > 0  # empty cells are all alike
            for part in range(len(elsewhere)):
                elsewhere[part] = max(elsewhere[part], grouping.worths[cell, part])
    for machine in range(len(grouping.cell)):
        grouping.members[count] = machine
        count += grouping.cell[machine] == one or grouping.cell[machine] == other
    return count


@inner_kernel
def worth_after(graph: Graph, grouping: Grouping, source: int, target: int, leaving: int, coming: int) -> int:
    """The design's worth once a machine has left `source` for `target`, and another has come from there."""
    rows, worths, nobody = grouping.rows, grouping.worths, len(grouping.cell)
    moved = int(leaving != nobody) - int(coming != nobody)
    closed = 0 if graph.residual else BARRED
    source_bar = closed * (grouping.sizes[source] == moved)
    target_bar, total = closed * (grouping.sizes[target] == -moved), 0
    for part in range(len(grouping.elsewhere)):
        shift = rows[leaving, part] - rows[coming, part]
        here = np.int32(worths[source, part] - shift + source_bar)
        there = np.int32(worths[target, part] + shift + target_bar)
        total += int(max(grouping.elsewhere[part], max(here, there)))
    return total


@inner_kernel
def _exchange(grouping: Grouping, source: int, target: int, leaving: int, coming: int) -> None:
    for machine, old, new in ((leaving, source, target), (coming, target, source)):
        if machine < len(grouping.cell):
            grouping.cell[machine] = new
            grouping.sizes[old] -= 1
            grouping.sizes[new] += 1
            for part in range(len(grouping.elsewhere)):
                grouping.worths[old, part] -= grouping.rows[machine, part]
            for part in range(len(grouping.elsewhere)):
                grouping.worths[new, part] += grouping.rows[machine, part]
