"""Lower bounds on both objectives of each route, for a layout that is partly decided."""

import math

from cellmodels.search import Ints, lean_kernel

from ..arrays import Plant
from ..routing import ideal_point
from ..scoring import Tally, misfit, new_tally
from .node import POSITION, ZONE, Zones, count_zones, new_zones, root


@lean_kernel
def _least_steps(one: int, other: int) -> int:
    """Between two machines of one cell: one without a position gets at best the first that is free."""
    return max(1, abs(max(one, ~one) - max(other, ~other)))


@lean_kernel
def bound_handling(plant: Plant, node: Ints, zones: Zones, tally: Tally) -> None:
    """Each move takes the cheapest places that the zones of its two machines allow."""
    for route in range(len(plant.part)):
        trip = 0.0
        for operation in range(plant.first_operation[route] + 1, plant.first_operation[route + 1]):
            source, target = plant.machine[operation - 1], plant.machine[operation]
            start, end = node[ZONE, source], node[ZONE, target]
            steps = _least_steps(node[POSITION, source], node[POSITION, target]) if start == end else 1
            trip += zones.trip[start, end] * steps * (source != target)
        tally.handling[route] = plant.trips[route] * trip


@lean_kernel
def bound_grouping(plant: Plant, node: Ints, zones: Zones, tally: Tally, filling: int) -> None:
    """Each route takes the best of the closed cells, the cell that is `filling`, and any later one."""
    cells, count, inside = plant.cells, zones.members, zones.inside
    smallest = plant.machines
    for cell in range(filling):
        smallest = min(smallest, count[cell])
    later_cells, placed, undecided, postponed = cells - 1 - filling, 0, 0, 0
    if filling < cells:
        placed, undecided, postponed = count[filling], count[cells + filling], count[cells + filling + 1]
    room = min(plant.positions - placed, undecided)
    # The least sizes of this cell and of a later one: what the other cells have no room for.
    least_now = placed + undecided + postponed - plant.positions * later_cells
    least_later = undecided + postponed - room - plant.positions * (later_cells - 1)
    for route in range(len(plant.part)):
        start, end, used = plant.first_operation[route], plant.first_operation[route + 1], plant.used[route]
        least = misfit(plant, used, 0, smallest) if filling > 0 else math.inf
        for operation in range(start, end):
            zone = node[ZONE, plant.machine[operation]]
            inside[zone] += plant.first_visit[operation]
            if zone < filling:
                least = min(least, misfit(plant, used, inside[zone], count[zone]))
        if filling < cells:
            taken = min(room, inside[cells + filling])
            least = min(least, misfit(plant, used, inside[filling] + taken, max(placed + taken, least_now)))
        if later_cells > 0:
            taken = min(plant.positions, inside[cells + filling] + inside[cells + filling + 1])
            least = min(least, misfit(plant, used, taken, max(taken, least_later)))
        for operation in range(start, end):
            inside[node[ZONE, plant.machine[operation]]] = 0
        tally.grouping[route] = least


def root_bound(plant: Plant) -> tuple[float, float]:
    """No design is better than this in either objective."""
    node, zones, tally = root(plant), new_zones(plant), new_tally(plant)
    return bound(plant, node, zones, tally, count_zones(plant, node, zones))


@lean_kernel
def bound(plant: Plant, node: Ints, zones: Zones, tally: Tally, filling: int) -> tuple[float, float]:
    bound_handling(plant, node, zones, tally)
    bound_grouping(plant, node, zones, tally, filling)
    return ideal_point(plant, tally)
