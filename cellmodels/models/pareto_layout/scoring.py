"""The two objectives of a plan. All heuristics are scored here."""

from typing import NamedTuple

import numpy as np

from cellmodels.search import Floats, Ints, lean_kernel

from .arrays import SHIFT, Plant


class Tally(NamedTuple):
    """What is known about the layout that was scored last."""

    size: Ints
    """By cell."""
    inside: Ints
    """By cell; zero between calls."""
    grouping: Floats
    """By route."""
    handling: Floats
    """By route."""


def new_tally(plant: Plant) -> Tally:
    cells, routes = plant.cells, len(plant.part)
    return Tally(np.zeros(cells, np.int64), np.zeros(cells, np.int64), np.zeros(routes), np.zeros(routes))


@lean_kernel
def copy_into(target: Ints, source: Ints) -> None:
    """Fill `target` with the first entries of `source`."""
    for index in range(len(target)):
        target[index] = source[index]


@lean_kernel
def count_sizes(plant: Plant, plan: Ints, size: Ints) -> int:
    """Count each cell's machines, and return the smallest count."""
    for cell in range(plant.cells):
        size[cell] = 0
    for machine in range(plant.machines):
        size[plan[machine] >> SHIFT] += 1
    smallest = plant.machines
    for cell in range(plant.cells):
        smallest = min(smallest, size[cell])
    return smallest


@lean_kernel
def misfit(plant: Plant, used: int, inside: int, size: int) -> float:
    """The grouping cost of a part in a cell of `size` machines, which holds some of those that it uses."""
    return plant.exceptional_weight * (used - inside) + plant.void_weight * (size - inside)


@lean_kernel
def score_route(plant: Plant, plan: Ints, tally: Tally, smallest: int, route: int) -> None:
    """Note a route's handling cost, and its grouping cost in the cell that suits it best."""
    start, end, used = plant.first_operation[route], plant.first_operation[route + 1], plant.used[route]
    grouping, trip = misfit(plant, used, 0, smallest), 0.0
    previous = plan[plant.machine[start]] if start < end else 0
    for operation in range(start, end):
        place = plan[plant.machine[operation]]
        source, cell = previous >> SHIFT, place >> SHIFT
        steps = abs(place - previous) * (source == cell)
        trip += plant.inter_cost[source, cell] + plant.intra_cost * steps
        tally.inside[cell] += plant.first_visit[operation]
        grouping = min(grouping, misfit(plant, used, tally.inside[cell], tally.size[cell]))
        previous = place
    for operation in range(start, end):
        tally.inside[plan[plant.machine[operation]] >> SHIFT] = 0
    tally.grouping[route], tally.handling[route] = grouping, plant.trips[route] * trip


@lean_kernel
def score(plant: Plant, plan: Ints, tally: Tally) -> tuple[float, float]:
    """A plan's grouping and handling."""
    smallest = count_sizes(plant, plan, tally.size)
    grouping = handling = 0.0
    for part in range(plant.parts):
        route = plan[plant.machines + part]
        score_route(plant, plan, tally, smallest, route)
        grouping += tally.grouping[route]
        handling += tally.handling[route]
    return grouping, handling
