"""The instance as arrays, and the way from arrays back to a design.

A unit is one copy of a machine. Those that stand in cells come first, and the shared ones after them.
Parts that have no choice are summed into `flow`, `constant` and `room`; only the others are `Routes`.
"""

from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from cellmodels.core import ALLOWANCE, Part, Run
from cellmodels.search import Floats, Ints

from .settings import Plant, demands, groups, period_count, placed, relocation_cost, sizes


class Shop(NamedTuple):
    """What a layout must meet, and what it costs."""

    price: Floats
    """Of a trip between two units, by their cells."""
    flow: Floats
    """Trips by period, from a unit to another."""
    constant: float
    relocation: Floats
    today: Ints
    fixed: Ints
    """Both a cell by unit, or -1."""
    mate: Ints
    """The next unit in a ring of those that share a cell."""
    apart: Ints
    """Pairs of units."""
    least: int
    most: int
    cells: int
    """The most in use; `price` may have more."""


class Routes(NamedTuple):
    """The parts with a choice. Each `first_` gives a range: of a part's routes, a route's operations, and
    an operation's options."""

    demand: Floats
    trips: Floats
    """Both by period and part."""
    first_route: Ints
    first_step: Ints
    first_option: Ints
    unit: Ints
    time: Floats
    cost: Floats
    """All three by option."""
    room: Floats
    """By period and unit: the load that these parts may add."""


class Arrays(NamedTuple):
    shop: Shop
    routes: Routes
    machine: list[str]
    """By unit."""
    parts: list[Part]
    route_number: list[int]
    """By route: its number in its part, from 1."""
    uniform: bool
    """All cells are equally far apart."""
    operations: int
    """Of the parts without a choice."""

    @property
    def numbered(self) -> bool:
        """Whether the cost depends on the cells' numbers, and not only on who shares a cell."""
        shop = self.shop
        moving = len(shop.flow) > 1 or shop.today.max(initial=-1) >= 0
        return not self.uniform or bool(moving and shop.relocation.any())


class Plan(NamedTuple):
    """A design, by period."""

    cell: Ints
    """By unit."""
    route: Ints
    """By part."""
    choice: Ints
    """An option by operation; only those on the chosen routes count."""


def to_arrays(instance: Plant, run: Run) -> Arrays:
    inside, periods = placed(instance), period_count(instance)
    count = inside.total()
    run.require_memory(150e6 + 8 * 6 * run.limits.threads * periods * count**2)
    outside = [each.name for each in instance.machines if each.name not in inside for _ in range(each.copies)]
    machine = [*inside.elements(), *outside]
    units: dict[str, list[int]] = {each.name: [] for each in instance.machines}
    for unit, name in enumerate(machine):
        units[name].append(unit)
    free: list[Part] = []
    settled: list[Part] = []
    for part in instance.parts:
        if any(demands(part)):
            plain = all(len(step) == 1 == len(units[next(iter(step))]) for step in part.route)
            (settled if plain and len(part.routes) == 1 else free).append(part)
    flow, load, constant = _summed(settled, units, periods, count, len(machine))
    capacity = np.array([instance.machines[instance.machine_index[name]].capacity for name in machine])
    routes, numbers = _routes(free, units, (capacity * (1 + ALLOWANCE) - load).clip(min=0))
    shop = _shop(instance, machine[:count], units, flow, constant)
    between = shop.price[~np.eye(len(shop.price), dtype=bool)]
    operations = sum(len(part.route) for part in settled)
    return Arrays(shop, routes, machine, free, numbers, len(np.unique(between)) <= 1, operations)


def _volumes(parts: list[Part], periods: int) -> tuple[Floats, Floats]:
    """Demand and trips, by period and part."""
    demand = np.array([demands(part) for part in parts], dtype=float).reshape(-1, periods).T.copy()
    return demand, np.ceil(demand / np.array([part.batch for part in parts]) * (1 - 1e-15))


def _summed(
    parts: list[Part], units: dict[str, list[int]], periods: int, count: int, all_units: int
) -> tuple[Floats, Floats, float]:
    steps = [
        (index, units[name][0], option.time, option.cost)
        for index, part in enumerate(parts)
        for operation in part.route
        for name, option in operation.items()
    ]
    table = np.array(steps, dtype=float).reshape(-1, 4).T
    (part, unit), (time, cost) = table[:2].astype(np.int64), table[2:]
    owner, stop = part[unit < count], unit[unit < count]
    moves = np.flatnonzero((owner[1:] == owner[:-1]) & (stop[1:] != stop[:-1]))
    pair = stop[moves] * count + stop[moves + 1]
    demand, trips = _volumes(parts, periods)
    flow = np.array([np.bincount(pair, row[owner[moves]], count**2) for row in trips], dtype=float)
    load = np.array([np.bincount(unit, row[part] * time, all_units) for row in demand], dtype=float)
    return flow.reshape(periods, count, count), load, float(demand.sum(axis=0)[part] @ cost)


def _routes(parts: list[Part], units: dict[str, list[int]], room: Floats) -> tuple[Routes, list[int]]:
    usable = [
        {
            number: route
            for number, route in enumerate(part.routes, 1)
            if all(any(map(units.get, step)) for step in route)
        }
        for part in parts
    ]
    routes = [route for each in usable for route in each.values()]
    steps = [
        [(unit, option.time, option.cost) for name, option in operation.items() for unit in units[name]]
        for route in routes
        for operation in route
    ]
    unit, time, cost = (
        np.array([each for step in steps for each in step], dtype=float).reshape(-1, 3).T.copy()
    )
    by_part, by_route, by_step = (
        np.array([0, *accumulate(map(len, rows))], dtype=np.int64) for rows in (usable, routes, steps)
    )
    demand, trips = _volumes(parts, len(room))
    numbers = [number for each in usable for number in each]
    return Routes(demand, trips, by_part, by_route, by_step, unit.astype(np.int64), time, cost, room), numbers


def _shop(
    instance: Plant, machine: list[str], units: dict[str, list[int]], flow: Floats, constant: float
) -> Shop:
    settings, (least, most, cells) = instance.settings, sizes(instance)
    if settings.cell_distance:
        price = settings.inter_cost * np.array(settings.cell_distance, dtype=float)
    else:
        count = max(cells, 1, len(settings.current or ()), *settings.fixed.values())
        price = np.full((count, count), float(settings.inter_cost))
    np.fill_diagonal(price, settings.intra_cost)
    today, fixed = np.full((2, len(machine)), -1)
    unseen = {name: iter(each) for name, each in units.items()}
    for cell, names in enumerate(settings.current or ()):
        today[[next(unseen[name]) for name in names if name not in settings.shared]] = cell
    mate = np.arange(len(machine))
    for group in groups(instance):
        ring = sorted(unit for name in group for unit in units[name])
        mate[ring] = np.roll(ring, -1)
        fixed[ring] = max(settings.fixed.get(name, 0) for name in group) - 1
    apart = [(a, b) for one, other in settings.apart for a in units[one] for b in units[other]]
    costs = [relocation_cost(instance, instance.machines[instance.machine_index[name]]) for name in machine]
    pairs = np.array(apart, dtype=np.int64).reshape(-1, 2)
    limits = min(least, len(machine) + 1), min(most, max(len(machine), 1)), cells
    return Shop(price, flow, constant, np.array(costs, dtype=float), today, fixed, mate, pairs, *limits)


def blocks(shop: Shop) -> list[list[int]]:
    """The units in groups that share a cell: the fixed ones first, then the largest."""
    rings: dict[int, list[int]] = {}
    for unit, mate in enumerate(shop.mate.tolist()):
        rings[mate] = [*rings.pop(unit, []), unit]
    return sorted(rings.values(), key=lambda ring: (shop.fixed[ring[0]] < 0, -len(ring), ring))


def spans(first: Ints) -> list[range]:
    return [range(start, end) for start, end in pairwise(first.tolist())]


def may_overload(routes: Routes) -> np.ndarray:
    """By period and unit: whether all the options together would pass its room."""
    part = np.repeat(
        np.arange(len(routes.first_route) - 1),
        np.diff(routes.first_option[routes.first_step[routes.first_route]]),
    )
    most = [
        np.bincount(routes.unit, demand[part] * routes.time, routes.room.shape[1]) for demand in routes.demand
    ]
    return np.array(most) > routes.room
