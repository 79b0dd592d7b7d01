"""A lower bound on handling that joins the projected eigenvalue bound to Gilmore and Lawler's.

The trips that are made whatever the routes give a quadratic assignment problem over the places, with idle
machines on the spare ones. Split its flows into any two matrices: the least cost of the sum is at least
the eigenvalue bound of one (Hadley, Rendl and Wolkowicz) plus the other's bound by sorted rows. Every
split is valid, and subgradient steps look for the best.
"""

from collections import Counter
from collections.abc import Iterator
from functools import reduce
from itertools import pairwise
from operator import and_

import numpy as np
from scipy.linalg import helmert
from scipy.optimize import linear_sum_assignment

from cellmodels.search import Floats

from ..arrays import MOST_PLACES, Plant, place_costs

#: Steps fall from the first size to the last, in units of the mean flow between two places.
STEPS, FIRST_STEP, LAST_STEP = 600, 0.2, 0.005
MOMENTUM = 0.8


def handling_bounds(plant: Plant) -> Iterator[float]:
    """A bound after each step."""
    if not 1 < plant.cells * plant.positions <= MOST_PLACES:
        return
    cost = place_costs(plant)
    cost = np.minimum(cost, cost.T)  # no trip is cheaper than in the cheaper direction
    flow, other_trips = _certain_flows(plant, len(cost))
    rest = other_trips * cost[~np.eye(len(cost), dtype=bool)].min() * (1 - 1e-12)
    if not flow.any() or not cost.any():
        return
    unit = flow.mean() * cost.max()
    flow, relaxation = flow / flow.mean(), Relaxation(cost / cost.max())
    rowwise, direction = flow / 2, np.zeros_like(flow)
    for step in np.geomspace(FIRST_STEP, LAST_STEP, STEPS):
        bound, slope = relaxation.solve(flow, rowwise)
        yield rest + unit * bound
        direction = MOMENTUM * direction + (1 - MOMENTUM) * slope
        rowwise = rowwise + step * direction / (np.sqrt(np.mean(direction**2)) + 1e-9)


def _certain_flows(plant: Plant, places: int) -> tuple[Floats, float]:
    """The trips that all routes of a part share, half in each direction, and the least number of others."""
    flow, others = np.zeros((places, places)), 0.0
    for part in range(plant.parts):
        routes, trips = plant.routes(part), plant.trips[plant.first_route[part]]
        moves = [
            Counter((min(move), max(move)) for move in pairwise(plant.visits(route)) if move[0] != move[1])
            for route in routes
        ]
        shared = reduce(and_, moves)
        for pair, count in shared.items():
            flow[pair] += trips * count
        others += trips * (min(each.total() for each in moves) - shared.total())
    return (flow + flow.T) / 2, others


class Relaxation:
    """For symmetric costs from 0 to 1, with zeros on the diagonal."""

    def __init__(self, cost: Floats) -> None:
        places = len(cost)
        self._basis, self._apart = helmert(places).T, ~np.eye(places, dtype=bool)
        self._spectrum = np.linalg.eigvalsh(self._basis.T @ cost @ self._basis)[::-1]
        self._means = cost.mean(axis=1) - cost.mean() / 2
        self._rows = np.sort(cost[self._apart].reshape(places, -1), axis=1)

    def solve(self, flow: Floats, rowwise: Floats) -> tuple[float, Floats]:
        """The bound of this split and its subgradient: how the two parts' costs between machines differ."""
        places, spectral = len(flow), flow - (rowwise + rowwise.T) / 2
        # Cost is its projection + means[i] + means[j], and the latter part is linear in the assignment.
        values, vectors = np.linalg.eigh(self._basis.T @ spectral @ self._basis)
        vectors, rows = self._basis @ vectors, rowwise[self._apart].reshape(places, -1)
        order = np.argsort(-rows, axis=1)
        linear = np.take_along_axis(rows, order, axis=1) @ self._rows.T
        linear += 2 * np.outer(spectral.sum(axis=1), self._means)
        machines, place = linear_sum_assignment(linear)
        slope = -(vectors * self._spectrum) @ vectors.T - self._means[place] - self._means[place, None]
        np.put_along_axis(rows, order, self._rows[place], axis=1)
        slope[self._apart] += rows.ravel()
        # Eigenvalues and sums are good to a small multiple of 1e-16 × places × the matrices' sizes.
        error = 1e-12 * places**2 * (np.abs(flow).sum() + np.abs(rowwise).sum())
        return float(values @ self._spectrum + linear[machines, place].sum() - error), slope
