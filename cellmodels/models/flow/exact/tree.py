"""A dynamic programme over the periods, whose states are all layouts (Rosenblatt, 1986).

Each layout starts with its cost without capacities, so the shortest path is a bound. The layouts on that
path get their true cost, until the shortest path has no other. A layout is left out of a period if it
cannot beat the best design even with each other period at its cheapest and no relocation.
"""

import itertools
import math
from collections.abc import Generator

import numpy as np

from cellmodels.core import Run
from cellmodels.search import Floats, Ints, Tree, lean_kernel
from cellmodels.search.tree import cutoff

from ..arrays import Arrays, Plan, may_overload
from ..designs import to_design
from .bounds import period_bounds, trip_prices
from .branching import Routing, best_routing
from .layouts import layouts

#: Array entries or comparisons of layouts between two looks at the clock.
SLICE = 400_000


def bytes_per_layout(arrays: Arrays) -> int:
    periods, units, _ = arrays.shop.flow.shape
    return 32 * (units + periods)


def tree(arrays: Arrays, run: Run) -> Tree:
    found = yield from _costed_layouts(arrays, run)
    if found is None:
        return
    cells, costs = found
    kind = (
        _partitions(cells) if arrays.uniform and may_overload(arrays.routes).any() else np.arange(len(cells))
    )
    routed: dict[tuple[int, int], Routing] = {}
    while path := (yield from _shortest_path(arrays, cells, costs, cutoff(run))):
        bound, stops = path
        yield bound * (1 - 1e-12)
        due = [(period, stop) for period, stop in enumerate(stops) if (period, kind[stop]) not in routed]
        for period, stop in due:
            if (routing := (yield from best_routing(arrays, cells[stop], period))) is None:
                return
            routed[period, kind[stop]], costs[period, kind == kind[stop]] = routing, routing.cost
        _, route, choice = zip(*(routed[each] for each in enumerate(kind[stops])), strict=True)
        run.report(to_design(arrays, Plan(cells[stops], np.array(route), np.array(choice))))
        if not due:
            return


def _partitions(cells: Ints) -> Ints:
    """The same number for layouts that differ only in the numbers of their cells."""
    first_mate = np.zeros((len(cells), cells.shape[1] + 1), dtype=np.int32)
    for unit in range(cells.shape[1]):
        first_mate[:, unit] = (cells == cells[:, [unit]]).argmax(axis=1)
    return np.unique(first_mate, axis=0, return_inverse=True)[1].ravel()


def _costed_layouts(arrays: Arrays, run: Run) -> Generator[None, None, tuple[Ints, Floats] | None]:
    """The layouts that may be of use, and their bounds by period; None if there are none."""
    periods, units, _ = arrays.shop.flow.shape
    batch = max(1, SLICE // ((units + 1) * (units + 1 + len(arrays.routes.unit))))
    cells, costs, kept = [], [], 0
    for found in layouts(arrays, min(batch, 2000)):
        yield
        if len(found):
            prices, bounds = trip_prices(arrays.shop, found), np.zeros((periods, len(found)))
            for period in range(periods):
                bounds[period] = period_bounds(arrays, prices, period)
                yield from itertools.repeat(None, batch == 1)
            useful = arrays.shop.constant + bounds.min(axis=0) < cutoff(run)
            if useful.any():
                cells.append(found[useful])
                costs.append(bounds[:, useful])
                kept += useful.sum()
        if kept * bytes_per_layout(arrays) > run.limits.memory_limit / 2:
            yield from itertools.repeat(None)  # it cannot go on, and to end would be to claim a proof
    return (np.concatenate(cells), np.concatenate(costs, axis=1)) if cells else None


def _shortest_path(
    arrays: Arrays, cells: Ints, costs: Floats, ceiling: float
) -> Generator[None, None, tuple[float, list[int]] | None]:
    """Its length and its layout in each period, if it is below the ceiling."""
    shop, cheapest = arrays.shop, costs.min(axis=1)
    relocation = shop.relocation * arrays.numbered
    sources, lengths, trail = shop.today[None], np.full(1, shop.constant), []
    for period, cost in enumerate(costs):
        ahead = cheapest[period + 1 :].sum()
        targets = np.flatnonzero(lengths[0] + cost + ahead < ceiling)
        arrival, origin = np.zeros(len(targets)), np.zeros(len(targets), dtype=np.int64)
        moving = relocation * (sources[0] >= 0)
        reached, spent, done = cells[targets], cost[targets] + ahead, 0
        while done < len(targets):
            done = _arrive(sources, lengths, moving, reached, spent, ceiling, arrival, origin, done)
            if done < len(targets):
                yield
        order = np.flatnonzero(origin >= 0)
        if not len(order):
            return None
        order = order[np.argsort((arrival + cost[targets])[order], kind="stable")]
        sources, lengths = reached[order], (arrival + cost[targets])[order]
        trail.append((targets[order], origin[order]))
    stops, at = [], 0
    for targets, origin in reversed(trail):
        stops.append(int(targets[at]))
        at = origin[at]
    return float(lengths[0]), stops[::-1]


@lean_kernel
def _arrive(
    sources: Ints,
    lengths: Floats,
    relocation: Floats,
    targets: Ints,
    spent: Floats,
    ceiling: float,
    arrival: Floats,
    origin: Ints,
    first: int,
) -> int:
    """The shortest way to each target from `first` on, and its source, or -1 if with `spent` it is not
    below the ceiling. Sources come shortest first. Returns the target at which to go on."""
    work = 0
    for target in range(first, len(targets)):
        if work > SLICE:
            return target
        best, origin[target] = math.inf, -1
        for source in range(len(sources)):
            length = lengths[source]
            if length >= best or length + spent[target] >= ceiling:
                break
            for unit in range(len(relocation)):
                length += relocation[unit] * (sources[source, unit] != targets[target, unit])
            if length < best and length + spent[target] < ceiling:
                best, origin[target] = length, source
            work += 1
        arrival[target] = best
    return len(targets)
