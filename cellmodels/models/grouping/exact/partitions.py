"""A compiled depth-first search over the partitions of the machines, for few cells."""

from typing import NamedTuple

import numpy as np

from cellmodels.search import Ints, Tree, lean_kernel

from ..arrays import Problem
from .incumbent import Incumbent

PAUSED, CANDIDATE, EXHAUSTED = range(3)
#: Nodes × cells × parts between two pauses.
SLICE = 10**7


class Partition(NamedTuple):
    """The search's data and its place. Machines are in the order in which they are placed."""

    matrix: Ints
    later: Ints
    """By depth and part: its ones on the machines not yet placed."""
    size: int
    residual: bool
    cell: Ints
    """By machine; -1 if not placed."""
    sizes: Ints
    inside: Ints
    """By cell and part: its ones on the cell's machines."""
    best: Ints
    """Scratch, by part: its worth in its best cell."""
    depth: Ints


def tree(incumbent: Incumbent) -> Tree:
    order = placing_order(incumbent.problem.matrix)
    partition = partition_of(incumbent.problem, order)
    while (reached := advance(partition, *incumbent.prices, 1 + SLICE // partition.inside.size)) != EXHAUSTED:
        if reached == CANDIDATE:
            incumbent.offer(partition.cell[order.argsort()])
        yield None


def partition_of(problem: Problem, order: Ints) -> Partition:
    matrix = problem.matrix[order]
    machines, parts = matrix.shape
    later = matrix.sum(axis=0) - matrix.cumsum(axis=0)
    blank = (np.zeros(shape, dtype=np.int64) for shape in (problem.cells, (problem.cells, parts), parts, 1))
    return Partition(matrix, later, problem.size, problem.residual, np.full(machines, -1), *blank)


def placing_order(matrix: Ints) -> Ints:
    """Next comes the machine that shares most parts with those before it, so that losses show early."""
    shared = matrix.astype(float) @ matrix.T
    pull, order = shared.diagonal() / 2, []
    for _ in matrix:
        order.append(int(pull.argmax()))
        pull += shared[order[-1]]
        pull[order[-1]] = -np.inf
    return np.array(order)


@lean_kernel
def advance(partition: Partition, one: int, void: int, par: int, nodes: int) -> int:
    """Search on for at most `nodes` nodes, or up to a partition whose bound is above par."""
    last = len(partition.cell) - 1
    for _ in range(nodes):
        machine = partition.depth[0]
        if not place_in_next_cell(partition, machine):
            if machine == 0:
                return EXHAUSTED
            partition.depth[0] -= 1
        elif bound(partition, machine, one, void) > par:
            if machine == last:
                return CANDIDATE
            partition.depth[0] += 1
    return PAUSED


@lean_kernel
def place_in_next_cell(partition: Partition, machine: int) -> bool:
    """False if no cell is left to try. Empty cells are all alike, so only the first is tried."""
    cell = partition.cell[machine]
    if cell >= 0:
        shift(partition, machine, cell, -1)
        partition.cell[machine] = -1
        if partition.sizes[cell] == 0:
            return False
    for following in range(cell + 1, len(partition.sizes)):
        if partition.sizes[following] < partition.size:
            shift(partition, machine, following, 1)
            partition.cell[machine] = following
            return True
    return False


@lean_kernel
def shift(partition: Partition, machine: int, cell: int, sign: int) -> None:
    partition.sizes[cell] += sign
    for part in range(len(partition.best)):
        partition.inside[cell, part] += sign * partition.matrix[machine, part]


@lean_kernel
def bound(partition: Partition, machine: int, one: int, void: int) -> int:
    """Each part takes its best cell, and as many of its later machines as that has room for."""
    complete = machine == len(partition.cell) - 1
    partition.best[:] = -void * len(partition.cell)
    for cell in range(len(partition.sizes)):
        size = partition.sizes[cell]
        if size or partition.residual or not complete:
            room = partition.size - size
            for part in range(len(partition.best)):
                gain = one * min(room, partition.later[machine, part])
                worth = (one + void) * partition.inside[cell, part] - void * size + gain
                partition.best[part] = max(partition.best[part], worth)
        if size == 0:  # the cells after it are empty too
            break
    total = 0
    for part in range(len(partition.best)):
        total += partition.best[part]
    return total - claims(partition, one, void) if complete and not partition.residual else total


@lean_kernel
def claims(partition: Partition, one: int, void: int) -> int:
    """The least that is lost by giving each cell a part, were several allowed to claim the same."""
    total = 0
    for cell in range(len(partition.sizes)):
        size = partition.sizes[cell]
        if size:
            least = (one + void) * len(partition.cell)
            for part in range(len(partition.best)):
                least = min(
                    least, partition.best[part] - (one + void) * partition.inside[cell, part] + void * size
                )
            total += least
    return total
