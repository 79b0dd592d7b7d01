"""The operators of the population methods, so that `moss` and `nsga2` differ in their logic alone."""

from collections.abc import Iterable

import numpy as np

from cellmodels.search import Floats, Ints, lean_kernel
from cellmodels.search.kernels import kernel
from cellmodels.search.streams import Stream, below, uniform

from ..archive import Archive, offer
from ..arrays import SHIFT, Plant
from ..scoring import Tally, copy_into, count_sizes, score
from .moves import move


def rounded(point: Iterable[float]) -> tuple[float, ...]:
    """Makes equal sums that were taken in another order the same point."""
    return tuple(float(f"{value:.11g}") for value in point)


@lean_kernel
def _line_up(plant: Plant, plan: Ints, start: Ints, line: Ints) -> None:
    """List the machines by cell and position."""
    count_sizes(plant, plan, start)
    total = 0
    for cell in range(plant.cells):
        start[cell], total = total, total + start[cell]
    for machine in range(plant.machines):
        line[start[plan[machine] >> SHIFT] + (plan[machine] & (1 << SHIFT) - 1)] = machine


@lean_kernel
def _append(child: Ints, size: Ints, machine: int, cell: int) -> None:
    child[machine] = cell << SHIFT | size[cell]
    size[cell] += 1


@lean_kernel
def _cross(plant: Plant, one: Ints, other: Ints, child: Ints, size: Ints, line: Ints, stream: Stream) -> None:
    """Keep a random half of one parent's cells whole, and fill the others as in the other parent.

    A machine that is left over follows its former neighbour if there is room, or takes any free place.
    """
    _line_up(plant, other, size, line)
    count_sizes(plant, one, size)
    for cell in range(plant.cells):
        size[cell] *= -1 if uniform(stream) < 0.5 else 0  # negative marks a cell that is kept
    for machine in line:
        child[machine] = one[machine] if size[one[machine] >> SHIFT] < 0 else -1
        if child[machine] < 0 and size[other[machine] >> SHIFT] >= 0:
            _append(child, size, machine, other[machine] >> SHIFT)
    for cell in range(plant.cells):
        size[cell] = abs(size[cell])
    for index, machine in enumerate(line):
        if child[machine] < 0:
            follows = index > 0 and other[line[index - 1]] == other[machine] - 1
            cell = child[line[index - 1]] >> SHIFT if follows else below(stream, plant.cells)
            while size[cell] == plant.positions:
                cell = below(stream, plant.cells)
            _append(child, size, machine, cell)
    for gene in range(plant.machines, len(child)):
        child[gene] = one[gene] if uniform(stream) < 0.5 else other[gene]


@kernel
def combine(plant: Plant, ones: Ints, others: Ints, children: Ints, stream: Stream) -> None:
    """One child for each pair of rows. Each part has the route of either parent."""
    size, line = np.empty(plant.cells, np.int64), np.empty(plant.machines, np.int64)
    for row in range(len(children)):
        _cross(plant, ones[row], others[row], children[row], size, line, stream)


@lean_kernel
def mutate(plant: Plant, plans: Ints, stream: Stream) -> None:
    """One random move in each row."""
    for row in range(len(plans)):
        move(plant, plans[row], stream)


@lean_kernel
def assess(plant: Plant, plans: Ints, points: Floats, tally: Tally, archive: Archive) -> None:
    """Score each row, and offer it to the archive."""
    for row in range(len(plans)):
        points[row, 0], points[row, 1] = score(plant, plans[row], tally)
        offer(archive, plans[row], points[row, 0], points[row, 1])


@kernel
def improve(
    plant: Plant, plan: Ints, weights: Floats, trials: int, tally: Tally, archive: Archive, stream: Stream
) -> tuple[float, float]:
    """Descend on a weighted sum by random moves, offering each of the `trials` plans that it scores."""
    trial, best, least = np.empty(len(plan), np.int64), (0.0, 0.0), np.inf
    for attempt in range(trials):
        copy_into(trial, plan)
        if attempt > 0:
            move(plant, trial, stream)
        grouping, handling = score(plant, trial, tally)
        offer(archive, trial, grouping, handling)
        energy = weights[0] * grouping + weights[1] * handling
        if energy <= least:
            copy_into(plan, trial)
            best, least = (grouping, handling), energy
    return best
