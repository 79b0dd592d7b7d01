"""The three objectives in one form, for the compiled searches."""

import math
from typing import NamedTuple

import numpy as np

from cellmodels.core import Goals, Instance
from cellmodels.search import Floats

from .arrays import widened
from .settings import COSTS, Settings

#: The order of the two costs in arrays.
HANDLING, MACHINES = range(2)


class Objective(NamedTuple):
    """Keep both costs within `limit`, and minimise the *score*, the larger (cost - goal) / tolerance.

    The score is never below 0. It is 1 - α, or a single cost if its goal is 0, its tolerance 1 and
    the other's tolerance infinite.
    """

    goal: Floats
    tolerance: Floats
    limit: Floats


def objective_of(instance: Instance[Settings], goals: Goals) -> Objective:
    chosen = instance.settings.objective
    if chosen != "satisfaction":
        tolerance = np.array([1.0 if name == chosen else math.inf for name in COSTS])
        return Objective(np.zeros(2), tolerance, np.full(2, math.inf))
    goal = np.array([goals[name] for name in COSTS], dtype=float)
    tolerance = np.array([goals[f"{name}_tolerance"] for name in COSTS], dtype=float)
    return Objective(goal, tolerance, widened(goal + tolerance))


def ceilings(objective: Objective, score: float) -> Floats:
    """The most that each cost can be in a design that scores below `score`."""
    limit = objective.limit.copy()
    for cost, (goal, tolerance) in enumerate(
        zip(objective.goal.tolist(), objective.tolerance.tolist(), strict=True)
    ):
        if 0 < tolerance < math.inf:
            # The margin keeps out a design of exactly this score, however its costs were summed.
            most = goal + score * tolerance
            limit[cost] = min(limit[cost], most * (1 - 1e-13)) if most > 0 else -1.0
    return limit
