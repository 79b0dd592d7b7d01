"""Which layouts the exact methods may skip, because an equally good one remains."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from cellmodels.search import Floats, Ints

from ..arrays import SHIFT, Plant


class Symmetry(NamedTuple):
    order: Ints
    """The machines, the busiest first."""
    anchor_cells: int
    """The busiest machine stands in one of so many first cells: half of them, if the floor mirrors."""
    first_twin: int
    """The cells from here on are interchangeable: each takes the busiest machine that is left."""


def symmetry_of(plant: Plant) -> Symmetry:
    traffic = np.zeros(plant.machines)
    for route, part in enumerate(plant.part):
        for move in pairwise(plant.visits(route)):
            traffic[list(move)] += plant.trips[route] / len(plant.routes(part))
    cost = plant.inter_cost
    first_twin = plant.cells - 1
    while first_twin > 0 and _interchangeable(cost, first_twin - 1, first_twin):
        first_twin -= 1
    anchor_cells = (plant.cells + 1) // 2 if np.array_equal(cost, cost[::-1, ::-1]) else plant.cells
    return Symmetry(np.argsort(-traffic, kind="stable"), anchor_cells, first_twin)


def _interchangeable(cost: Floats, one: int, other: int) -> bool:
    """All cells have the same positions, so only the distances tell two apart."""
    swapped = np.arange(len(cost))
    swapped[[one, other]] = other, one
    return np.array_equal(cost, cost[np.ix_(swapped, swapped)])


def canonical(plant: Plant, symmetry: Symmetry, plan: Ints) -> Ints:
    """An equally good plan that keeps the rules of `symmetry`."""
    cell, position = np.divmod(plan[: plant.machines], 1 << SHIFT)
    if cell[symmetry.order[0]] >= symmetry.anchor_cells:
        cell = plant.cells - 1 - cell
    twins = [old for old in dict.fromkeys(cell[symmetry.order].tolist()) if old >= symmetry.first_twin]
    renamed = np.arange(plant.cells)
    renamed[twins] = symmetry.first_twin + np.arange(len(twins))
    return np.concatenate([renamed[cell] << SHIFT | position, plan[plant.machines :]])
