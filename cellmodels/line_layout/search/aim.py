"""The three objectives in one form, for the compiled searches."""

import math
from typing import NamedTuple

import numpy as np

from cellmodels.instance import Instance
from cellmodels.kernels import Floats
from cellmodels.line_layout.arrays import widened
from cellmodels.line_layout.settings import COSTS, Settings
from cellmodels.model import Goals

#: The order of the two costs in arrays.
HANDLING, MACHINES = range(2)


class Aim(NamedTuple):
    """Keep both costs within `limit`, and minimise the *score*, the larger (cost - goal) / tolerance.

    The score is never below 0. It is 1 - α, or a single cost if its goal is 0, its tolerance 1 and
    the other's tolerance infinite.
    """

    goal: Floats
    tolerance: Floats
    limit: Floats


def aim_of(instance: Instance[Settings], goals: Goals) -> Aim:
    objective = instance.settings.objective
    if objective != "satisfaction":
        tolerance = np.array([1.0 if name == objective else math.inf for name in COSTS])
        return Aim(np.zeros(2), tolerance, np.full(2, math.inf))
    goal = np.array([goals[name] for name in COSTS], dtype=float)
    tolerance = np.array([goals[f"{name}_tolerance"] for name in COSTS], dtype=float)
    return Aim(goal, tolerance, widened(goal + tolerance))


def ceilings(aim: Aim, score: float) -> Floats:
    """The most that each cost can be in a design that scores below `score`."""
    limit = aim.limit.copy()
    for cost, (goal, tolerance) in enumerate(zip(aim.goal.tolist(), aim.tolerance.tolist(), strict=True)):
        if 0 < tolerance < math.inf:
            # The margin keeps out a design of exactly this score, however its costs were summed.
            most = goal + score * tolerance
            limit[cost] = min(limit[cost], most * (1 - 1e-13)) if most > 0 else -1.0
    return limit
