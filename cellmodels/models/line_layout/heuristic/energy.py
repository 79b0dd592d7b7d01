"""What the annealer minimises: the score, made smooth enough to follow, plus a price on strain."""

import math
from typing import NamedTuple

import numpy as np

from cellmodels.search import Floats, inline_kernel

from ..arrays import Units
from ..objective import HANDLING, MACHINES, Objective
from .state import STRAIN


class Energy(NamedTuple):
    goal: Floats
    slope: Floats
    """By cost: 1 / tolerance, and steep but finite for a tolerance of zero."""
    pull: Floats
    """By cost: a slight weight that it has even while the other decides the score."""
    price: Floats
    """Of a unit of strain, as one entry that the search adapts."""


def energy_of(objective: Objective, units: Units) -> tuple[Energy, float, float]:
    """Also the least and the most that one operation typically adds to it, by way of either cost."""
    unit = np.array([units.handling, units.machines])
    slope = 1 / np.maximum(objective.tolerance, np.where(np.isfinite(objective.limit), 1e-3 * unit, 0))
    steps = (slope * unit)[slope > 0]
    pull = np.where(slope > 0, 0.05 * steps.min() / unit, 0)
    return (
        Energy(objective.goal, slope, pull, np.array([steps.max()])),
        float(steps.min()),
        float(steps.max()),
    )


@inline_kernel
def shortfalls(energy: Energy, totals: Floats) -> tuple[float, float]:
    return (
        energy.slope[HANDLING] * (totals[HANDLING] - energy.goal[HANDLING]),
        energy.slope[MACHINES] * (totals[MACHINES] - energy.goal[MACHINES]),
    )


@inline_kernel
def level(energy: Energy, totals: Floats) -> float:
    handling, machines = shortfalls(energy, totals)
    pulled = energy.pull[HANDLING] * totals[HANDLING] + energy.pull[MACHINES] * totals[MACHINES]
    return max(0.0, handling, machines) + pulled + energy.price[0] * totals[STRAIN]


@inline_kernel
def weights(energy: Energy, totals: Floats, share: float) -> tuple[float, float]:
    """A linear stand-in for the level, in which the cost with slack has a share of its slope."""
    handling, machines = shortfalls(energy, totals)
    return (
        energy.pull[HANDLING] + energy.slope[HANDLING] * (1.0 if handling >= machines else share),
        energy.pull[MACHINES] + energy.slope[MACHINES] * (1.0 if machines >= handling else share),
    )


@inline_kernel
def score(objective: Objective, totals: Floats) -> float:
    """Infinite if a cost is past its limit."""
    worst = 0.0
    for cost in range(2):
        if totals[cost] > objective.limit[cost]:
            return math.inf
        if objective.tolerance[cost] > 0:
            worst = max(worst, (totals[cost] - objective.goal[cost]) / objective.tolerance[cost])
    return worst
