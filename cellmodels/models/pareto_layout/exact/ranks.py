"""The grouping objective in whole numbers, so that a solver can be asked for strictly less of it."""

import numpy as np

from ..arrays import Plant


def whole_weights(plant: Plant) -> tuple[int, int]:
    """Small whole weights of exceptional elements and voids that order all designs as the given ones do.

    With them, "less grouping cost" is a step of one. They are the simplest fraction that no ratio of two
    possible counts separates from the ratio of the given weights, found on the Stern-Brocot tree.
    """
    if not plant.exceptional_weight or not plant.void_weight:
        return int(plant.exceptional_weight > 0), int(plant.void_weight > 0)
    most_exceptional, most_voids = _highest_counts(plant)
    low, high = (0, 1), (1, 0)
    while True:
        exceptional, void = low[0] + high[0], low[1] + high[1]
        ratio = plant.exceptional_weight * void / (plant.void_weight * exceptional)
        if abs(ratio - 1) < 1e-12 or exceptional > most_voids or void > most_exceptional:
            return exceptional, void
        low, high = ((exceptional, void), high) if ratio > 1 else (low, (exceptional, void))


def highest_rank(plant: Plant) -> int:
    """A design's rank is its grouping cost in `whole_weights`."""
    return int(np.dot(whole_weights(plant), _highest_counts(plant)))


def _highest_counts(plant: Plant) -> tuple[int, int]:
    return plant.parts * int(plant.used.max()), plant.parts * plant.positions
