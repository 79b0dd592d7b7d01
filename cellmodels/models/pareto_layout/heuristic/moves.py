"""Random plans and random moves, the same for all heuristics. Every plan stays feasible."""

import numpy as np

from cellmodels.search import Floats, Ints, lean_kernel
from cellmodels.search.streams import Stream, below, uniform

from ..arrays import SHIFT, Plant
from ..scoring import new_tally, score

#: Of the layout moves, the shares that exchange two cells and that take one machine elsewhere.
CELL_SWAPS = 0.08
RELOCATIONS = 0.25


def random_plan(plant: Plant, rng: np.random.Generator, usage: Floats | None = None) -> Ints:
    """With `usage`, a count by machine and cell that is kept up, machines shun the cells they were in."""
    plan = np.empty(plant.machines + plant.parts, np.int64)
    appeal = rng.gumbel(size=(plant.machines, plant.cells)) - (0 if usage is None else np.log1p(usage))
    size = [0] * plant.cells
    for machine in rng.permutation(plant.machines).tolist():
        cell = int(appeal[machine].argmax())
        plan[machine] = cell << SHIFT | size[cell]
        size[cell] += 1
        if size[cell] == plant.positions:
            appeal[:, cell] = -np.inf
        if usage is not None:
            usage[machine, cell] += 1
    plan[plant.machines :] = rng.integers(plant.first_route[:-1], plant.first_route[1:])
    return plan


def typical_scores(plant: Plant, rng: np.random.Generator) -> Floats:
    """The mean objectives of random plans, which put the two on one scale."""
    tally = new_tally(plant)
    mean = np.mean([score(plant, random_plan(plant, rng), tally) for _ in range(8)], axis=0)
    return np.where(mean > 1e-100, mean, 1.0)


@lean_kernel
def _other(stream: Stream, count: int, taken: int) -> int:
    return (taken + 1 + below(stream, count - 1)) % count


@lean_kernel
def _swap_cells(plant: Plant, plan: Ints, one: int, other: int) -> None:
    for machine in range(plant.machines):
        cell = plan[machine] >> SHIFT
        if cell in (one, other):
            plan[machine] ^= (one ^ other) << SHIFT


@lean_kernel
def _relocate(plant: Plant, plan: Ints, moved: int, target: int) -> None:
    """Close the gap that a machine leaves, and open one at its new place."""
    source = plan[moved]
    for machine in range(plant.machines):
        place = plan[machine]
        place -= place >> SHIFT == source >> SHIFT and place > source
        place += place >> SHIFT == target >> SHIFT and place >= target
        plan[machine] = place
    plan[moved] = target


@lean_kernel
def move_layout(plant: Plant, plan: Ints, stream: Stream) -> None:
    """Exchange two cells, take a machine to another place, or exchange two machines."""
    machine, draw = below(stream, plant.machines), uniform(stream)
    home = plan[machine] >> SHIFT
    if draw < CELL_SWAPS:
        _swap_cells(plant, plan, home, _other(stream, plant.cells, home))
        return
    if draw < CELL_SWAPS + RELOCATIONS:
        cell, others = below(stream, plant.cells), 0
        for other in range(plant.machines):
            others += plan[other] >> SHIFT == cell and other != machine
        if others < plant.positions:
            _relocate(plant, plan, machine, cell << SHIFT | below(stream, others + 1))
            return
    other = _other(stream, plant.machines, machine)
    plan[machine], plan[other] = plan[other], plan[machine]


@lean_kernel
def move(plant: Plant, plan: Ints, stream: Stream) -> None:
    """Move the layout or give a part another route, in the ratio of machines to parts with a choice."""
    pick = below(stream, len(plant.flexible) + plant.machines)
    if pick >= len(plant.flexible):
        move_layout(plant, plan, stream)
        return
    part = plant.flexible[pick]
    first, gene = plant.first_route[part], plant.machines + part
    plan[gene] = first + _other(stream, plant.first_route[part + 1] - first, plan[gene] - first)
