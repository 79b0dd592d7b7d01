"""Bounds on each objective alone that are strong on plants, where the tree cannot get far."""

from collections.abc import Iterator

import numpy as np

from cellmodels.search import Ints
from cellmodels.search.cell_bound import CellBound, Worths

from ..arrays import Plant
from .spectral import handling_bounds

#: A part with more sets of machines to choose from is bounded by their union, which is quicker.
MOST_SETS = 4


def ideal_points(plant: Plant, labels: Ints, ideal: tuple[float, float]) -> Iterator[tuple[float, float]]:
    """After each slice, a point that no design beats in either objective. `labels` are good cells."""
    searches = {0: grouping_bounds(plant, labels), 1: handling_bounds(plant)}
    point = list(ideal)
    while searches:
        for axis, search in list(searches.items()):
            if (bound := next(search, None)) is None:
                del searches[axis]
            else:
                point[axis] = max(point[axis], bound)
        yield float(point[0]), float(point[1])


def grouping_bounds(plant: Plant, labels: Ints) -> Iterator[float]:
    """In a cell that holds k of its machines, a part's cost is minus the sum of the weights × its worth."""
    unit = plant.exceptional_weight + plant.void_weight
    if unit > 0:
        for worth in CellBound(_worths(plant, unit), labels).bounds():
            yield -unit * worth


def _worths(plant: Plant, unit: float) -> Worths:
    rows: list[tuple[int, frozenset[int], set[int]]] = []  # a part, machines, and how many of them it may use
    for part in range(plant.parts):
        sets = list(dict.fromkeys(frozenset(plant.visits(route)) for route in plant.routes(part)))
        if len(sets) > MOST_SETS:  # no route has more machines in a cell than the union has
            rows.append((part, frozenset().union(*sets), set(map(len, sets))))
        else:
            rows += [(part, machines, {len(machines)}) for machines in sets]
    inside = np.arange(1 + max(len(machines) for _, machines, _ in rows))
    incidence, table = np.zeros((len(rows), plant.machines), bool), np.empty((len(rows), len(inside)))
    for row, (_, machines, counts) in enumerate(rows):
        incidence[row, list(machines)] = True
        table[row] = np.max(
            [inside.clip(max=n) - plant.exceptional_weight / unit * n for n in counts], axis=0
        )
    sizes = range(max(0, plant.machines - (plant.cells - 1) * plant.positions), plant.positions + 1)
    parts = np.array([part for part, _, _ in rows])
    return Worths(incidence, parts, table, plant.void_weight / unit, sizes, plant.cells)
