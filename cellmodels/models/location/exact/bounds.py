"""The lower bound of a partial layout: an assignment of the waiting machines to the free locations.

Its costs are Gilmore and Lawler's for the sure flows. Each choice adds its cheapest way to the row of
one waiting machine, with the other waiting machines as near as any free location could be.
"""

import numpy as np

from cellmodels.search import Floats, lean_kernel

from ..costs import Choices, Costs, cheapest_way
from .node import Partial


@lean_kernel
def bound_placed(costs: Costs, partial: Partial, matrix: Floats, rows: int, columns: int) -> float:
    """Start the matrix with the siting and the flows to placed machines; returns the cost among those."""
    layout, locations, total = partial.layout, len(partial.occupied), 0.0
    for row in range(rows):
        for column in range(columns):
            matrix[row, column] = costs.siting[partial.waiting[row], partial.free[column]]
    for placed in range(len(layout)):
        spot = layout[placed]
        if spot >= locations:
            continue
        total += costs.siting[placed, spot]
        for term in range(len(costs.flows)):
            distance = costs.distances[term, spot]
            for other in range(len(layout)):
                flow = costs.flows[term, placed, other]
                if layout[other] < locations:
                    total += 0.5 * flow * distance[layout[other]]
                elif flow > 0:
                    for column in range(columns):
                        matrix[partial.row[other], column] += flow * distance[partial.free[column]]
    return total


@lean_kernel
def bound_waiting(costs: Costs, partial: Partial, matrix: Floats, rows: int, columns: int) -> None:
    """Add the flows among waiting machines: at best, the heaviest go the shortest distances."""
    for term in range(len(costs.flows)):
        for column in range(columns):
            here, count = partial.free[column], 0
            for there in partial.by_distance[term, here]:
                if there != here and not partial.occupied[there]:
                    partial.near[count, column] = costs.distances[term, here, there]
                    count += 1
        for row in range(rows):
            machine, count = partial.waiting[row], 0
            for other in partial.by_flow[term, machine]:
                flow = 0.5 * costs.flows[term, machine, other]
                if flow == 0:
                    break
                if partial.layout[other] >= len(partial.occupied):
                    for column in range(columns):
                        matrix[row, column] += flow * partial.near[count, column]
                    count += 1


@lean_kernel
def relax_distances(partial: Partial, rows: int, columns: int) -> None:
    """Give the stand-in locations the least distances that any free location has."""
    least, locations = partial.least, len(partial.occupied)
    apart = in_place = np.inf
    for location in range(locations):
        outward = inward = np.inf
        for column in range(columns):
            free = partial.free[column]
            if free != location:
                outward, inward = min(outward, least[location, free]), min(inward, least[free, location])
        for row in range(rows):
            stand_in = locations + partial.waiting[row]
            least[location, stand_in], least[stand_in, location] = outward, inward
        if not partial.occupied[location]:
            apart, in_place = min(apart, outward), min(in_place, least[location, location])
    for row in range(rows):
        for other in range(rows):
            ends = locations + partial.waiting[row], locations + partial.waiting[other]
            least[ends] = in_place if row == other else apart


@lean_kernel
def bound_choice(
    choices: Choices, costs: Costs, partial: Partial, matrix: Floats, columns: int, choice: int
) -> float:
    """Add a choice to the row whose costs it raises most, or return its cost if no machine waits."""
    layout, trial, units, priced = partial.layout, partial.trial, costs.units[choice], costs.priced[0]
    chosen, highest, spare = -1, -np.inf, 0
    first, last = choices.first_step[choice], choices.first_step[choice + 1]
    for option in range(choices.first_option[first], choices.first_option[last]):
        machine = int(np.int64(choices.machine[option]))
        stand_in = layout[machine]
        if stand_in < len(partial.occupied) or machine == chosen:
            continue
        total = 0.0
        for column in range(columns):
            layout[machine] = partial.free[column]
            trial[spare, column] = cheapest_way(choices, choice, units, priced, partial.least, layout)
            total += trial[spare, column]
        layout[machine] = stand_in
        if total > highest:
            chosen, highest, spare = machine, total, 1 - spare
    if chosen < 0:
        return cheapest_way(choices, choice, units, priced, partial.least, layout)
    for column in range(columns):
        matrix[partial.row[chosen], column] += trial[1 - spare, column]
    return 0.0
