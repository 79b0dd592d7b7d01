"""Annealing of the handling cost alone, as a quadratic assignment problem over all places of the floor.

The hypervolume hangs on the ends of the front, and this end is the hard one to find. Routes stay fixed
for many exchanges, each of which then takes one vectorised loop. Cells may have gaps on the way, as
closing them costs nothing.
"""

from typing import NamedTuple

import numpy as np

from cellmodels.search import Floats, Ints, inner_kernel, lean_kernel
from cellmodels.search.kernels import vector_kernel
from cellmodels.search.streams import Stream, accepts, below

from ..arrays import SHIFT, Plant, place_costs

#: Costs are whole numbers up to this, so that no processor's order of summing changes the search.
LEVELS = 2**20
#: After each stage at one temperature, so many tries to exchange two cells or reverse a stretch of them.
CELL_MOVES = 4


class Floor(NamedTuple):
    """A place is `cell × positions + position`. Side 0 is what leaves a place, and side 1 what arrives.

    With symmetric costs, one side holds both.
    """

    unit: float
    """The handling cost of 1 in `cost`."""
    cost: Floats
    """By side, place and place."""
    trips: Floats
    """The same."""
    place: Ints
    """By machine."""
    route: Ints
    """By part."""


def new_floor(plant: Plant) -> Floor:
    cost = place_costs(plant)
    unit = max(float(cost.max()), 1e-100) / LEVELS
    sides = np.rint(np.array([cost] if np.array_equal(cost, cost.T) else [cost, cost.T]) / unit)
    place, route = (np.zeros(count, np.int64) for count in (plant.machines, plant.parts))
    return Floor(unit, sides, np.zeros_like(sides), place, route)


def anneal_handling(
    plant: Plant, floor: Floor, plan: Ints, stream: Stream, moves: int, start: float, end: float
) -> None:
    """Cool a plan from `start` to `end`, in the unit of handling."""
    cell, position = np.divmod(plan[: plant.machines], 1 << SHIFT)
    floor.place[:], floor.route[:] = cell * plant.positions + position, plan[plant.machines :]
    floor.trips[:] = 0
    _anneal(plant, floor, stream, moves, start / floor.unit, end / floor.unit)
    order = np.argsort(floor.place)
    cell = floor.place[order] // plant.positions
    plan[order] = cell << SHIFT | np.arange(plant.machines) - np.searchsorted(cell, cell)
    plan[plant.machines :] = floor.route


@lean_kernel
def _anneal(plant: Plant, floor: Floor, stream: Stream, moves: int, start: float, end: float) -> None:
    for route in floor.route:
        _add_trips(plant, floor, route, plant.trips[route])
    places, stages = floor.cost.shape[1], 1 + moves // (100 + len(plant.machine))
    for stage in range(stages):
        temperature = start * (end / start) ** (stage / stages)
        for _ in range(moves // stages):
            one, other = floor.place[below(stream, plant.machines)], below(stream, places)
            if one != other and accepts(stream, change(floor.trips, floor.cost, one, other), temperature):
                _exchange(floor, one, other)
        for _ in range(CELL_MOVES):
            one, other = below(stream, plant.cells), below(stream, plant.cells)
            first, last = min(one, other), max(one, other)
            pairs = min(last - first, (last - first + 1) // 2 if below(stream, 2) else 1)
            if not accepts(stream, _exchange_cells(plant, floor, first, last, pairs), temperature):
                _exchange_cells(plant, floor, first, last, pairs)
        for part in plant.flexible:
            _reroute(plant, floor, part)


@vector_kernel
def change(trips: Floats, cost: Floats, one: int, other: int) -> float:
    """Of exchanging two places. The loop counts the trips between them as vanishing, which is made good."""
    total = 0.0
    for side in range(len(cost)):
        total += trips[side, one, other] * (cost[0, one, other] + cost[0, other, one])
        for place in range(cost.shape[1]):
            more = trips[side, one, place] - trips[side, other, place]
            total += more * (cost[side, other, place] - cost[side, one, place])
    return total


@inner_kernel
def _exchange(floor: Floor, one: int, other: int) -> None:
    trips = floor.trips
    for side in range(len(trips)):
        for at in range(trips.shape[1]):
            trips[side, one, at], trips[side, other, at] = trips[side, other, at], trips[side, one, at]
        for at in range(trips.shape[1]):
            trips[side, at, one], trips[side, at, other] = trips[side, at, other], trips[side, at, one]
    for machine in range(len(floor.place)):
        place = floor.place[machine]
        floor.place[machine] = other if place == one else one if place == other else place


@inner_kernel
def _exchange_cells(plant: Plant, floor: Floor, first: int, last: int, pairs: int) -> float:
    """From both ends of a stretch inwards, which a second call takes back. Returns the change."""
    total = 0.0
    for pair in range(pairs):
        for position in range(plant.positions):
            one, other = (
                (first + pair) * plant.positions + position,
                (last - pair) * plant.positions + position,
            )
            total += change(floor.trips, floor.cost, one, other)
            _exchange(floor, one, other)
    return total


@inner_kernel
def _reroute(plant: Plant, floor: Floor, part: int) -> None:
    old, best, least = floor.route[part], 0, np.inf
    for route in range(plant.first_route[part], plant.first_route[part + 1]):
        cost = 0.0
        for operation in range(plant.first_operation[route] + 1, plant.first_operation[route + 1]):
            source, target = plant.machine[operation - 1], plant.machine[operation]
            cost += floor.cost[0, floor.place[source], floor.place[target]]
        if cost < least:
            best, least = route, cost
    if best != old:
        _add_trips(plant, floor, old, -plant.trips[old])
        _add_trips(plant, floor, best, plant.trips[best])
        floor.route[part] = best


@inner_kernel
def _add_trips(plant: Plant, floor: Floor, route: int, trips: float) -> None:
    for operation in range(plant.first_operation[route] + 1, plant.first_operation[route + 1]):
        source, target = floor.place[plant.machine[operation - 1]], floor.place[plant.machine[operation]]
        if source != target:
            floor.trips[0, source, target] += trips
            floor.trips[len(floor.trips) - 1, target, source] += trips
