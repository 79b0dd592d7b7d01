"""The exact front of one layout over all choices of routes, by dynamic programming over the parts.

A label is a non-dominated choice of routes for the parts so far. The labels of one stage are adjacent
and ordered by rising grouping.
"""

import math
from typing import NamedTuple

import numpy as np

from cellmodels.search import Floats, Ints, lean_kernel

from .archive import LOST, TIE, Archive, covers, offer
from .arrays import Plant
from .scoring import Tally, copy_into

CAPACITY = 2**22


class Labels(NamedTuple):
    grouping: Floats
    handling: Floats
    parent: Ints
    route: Ints
    efficient: Ints
    """The non-dominated routes of the part at hand."""
    cursor: Ints
    """For each of them, the next label to extend."""
    plan: Ints


def new_labels(plant: Plant) -> Labels:
    routes = len(plant.part)
    sizes = (CAPACITY, CAPACITY, routes, routes, plant.machines + plant.parts)
    return Labels(np.empty(CAPACITY), np.empty(CAPACITY), *(np.empty(size, np.int64) for size in sizes))


@lean_kernel
def ideal_point(plant: Plant, tally: Tally) -> tuple[float, float]:
    """The least of each objective over all choices of routes."""
    grouping = handling = 0.0
    for part in range(plant.parts):
        least_grouping = least_handling = math.inf
        for route in range(plant.first_route[part], plant.first_route[part + 1]):
            least_grouping = min(least_grouping, tally.grouping[route])
            least_handling = min(least_handling, tally.handling[route])
        grouping += least_grouping
        handling += least_handling
    return grouping, handling


@lean_kernel
def _find_efficient(plant: Plant, tally: Tally, labels: Labels, part: int) -> int:
    """Both objectives are sums over the parts, so a route that another one dominates is never needed."""
    count, ceiling = 0, math.inf
    while True:
        best, least = -1, (math.inf, math.inf)
        for route in range(plant.first_route[part], plant.first_route[part + 1]):
            if tally.handling[route] < ceiling and (tally.grouping[route], tally.handling[route]) < least:
                best, least = route, (tally.grouping[route], tally.handling[route])
        if best < 0:
            return count
        labels.efficient[count], ceiling = best, least[1]
        count += 1


@lean_kernel
def _extend(tally: Tally, labels: Labels, options: int, start: int, end: int) -> int:
    """Merge the labels from `start` to `end` with each efficient route. Returns the new stage's end."""
    for option in range(options):
        labels.cursor[option] = start
    top = end
    while top < len(labels.route):
        best, grouping = -1, math.inf
        for option in range(options):
            if labels.cursor[option] < end:
                total = labels.grouping[labels.cursor[option]] + tally.grouping[labels.efficient[option]]
                if total < grouping:
                    best, grouping = option, total
        if best < 0:
            break
        parent, route = labels.cursor[best], labels.efficient[best]
        labels.cursor[best] += 1
        handling = labels.handling[parent] + tally.handling[route]
        if top > end:
            if labels.handling[top - 1] <= handling * TIE:
                continue
            top -= grouping <= labels.grouping[top - 1] * TIE
        labels.grouping[top], labels.handling[top] = grouping, handling
        labels.parent[top], labels.route[top] = parent, route
        top += 1
    return top


@lean_kernel
def offer_routings(plant: Plant, places: Ints, tally: Tally, labels: Labels, archive: Archive) -> int:
    """Offer the whole front of the layout whose routes `tally` scores. Returns the number of labels."""
    copy_into(labels.plan[: plant.machines], places)
    labels.grouping[0] = labels.handling[0] = settled_grouping = settled_handling = 0.0
    start, end = 0, 1
    for part in range(plant.parts):
        options = _find_efficient(plant, tally, labels, part)
        if options == 1:
            route = labels.plan[plant.machines + part] = labels.efficient[0]
            settled_grouping += tally.grouping[route]
            settled_handling += tally.handling[route]
            continue
        start, end = end, _extend(tally, labels, options, start, end)
        if end == len(labels.route):
            archive.counters[LOST] += 1
            return end
    for last in range(start, end):
        grouping, handling = (
            settled_grouping + labels.grouping[last],
            settled_handling + labels.handling[last],
        )
        if not covers(archive, grouping, handling):
            label = last
            while label > 0:
                labels.plan[plant.machines + plant.part[labels.route[label]]] = labels.route[label]
                label = labels.parent[label]
            offer(archive, labels.plan, grouping, handling)
    return end
