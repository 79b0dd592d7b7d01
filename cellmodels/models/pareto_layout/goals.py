"""The hypervolume's reference point, from ceilings that no Pareto-optimal design can pass.

A decision that changes only one objective is optimal in a Pareto-optimal design, and so at least as good
as its average over all alternatives. That holds for a part's family, and for where cells and machines
stand once the machines are grouped.
"""

import math
from itertools import pairwise, permutations

from cellmodels.core import Goals, GoalSolver, Instance

from .settings import Settings, positions, routes_of

#: Puts a design that meets a ceiling strictly inside the reference point.
MARGIN = 1.01


def goals(instance: Instance[Settings], solve: GoalSolver) -> Goals:
    grouping = handling = 0.0
    trip = _trip_ceiling(instance)
    for part in instance.parts:
        routes = routes_of(part)
        grouping += max(_grouping_ceiling(instance, used) for used in {len(set(route)) for route in routes})
        moves = max(sum(source != target for source, target in pairwise(route)) for route in routes)
        handling += part.trips() * moves * trip
    given = instance.settings.reference
    return Goals(
        {
            "reference_grouping": given.grouping or _above(grouping),
            "reference_handling": given.handling or _above(handling),
        }
    )


def _above(ceiling: float) -> float:
    return float(f"{MARGIN * ceiling:.6g}") or 1.0


def _grouping_ceiling(instance: Instance[Settings], used: int) -> float:
    """A part's best cell is no worse than the average cell, or the one with most of its `used` machines."""
    cells, weights = instance.settings.cells, instance.settings.weights
    unused, inside = len(instance.machines) - used, math.ceil(used / cells)
    average = weights.exceptional * (used - used / cells) + weights.voids * unused / cells
    voids = min(positions(instance) - inside, unused)
    return min(average, weights.exceptional * (used - inside) + weights.voids * voids)


def _trip_ceiling(instance: Instance[Settings]) -> float:
    """The mean cost of a trip when cells, and the machines in each, are shuffled: the dearer kind's."""
    settings, size = instance.settings, positions(instance)
    distances = [settings.distance(*pair) for pair in permutations(range(settings.cells), 2)]
    between = settings.inter_cost * math.fsum(distances) / len(distances) if distances else 0.0
    within = settings.intra_cost * (size + 1) / 3 if size > 1 else 0.0
    return max(between, within)
