"""The annealer's state, and the sums that make a move's cost a matter of a few look-ups."""

from typing import NamedTuple

import numpy as np

from cellmodels.search import Floats, Ints, inner_kernel, lean_kernel

from ..arrays import Plan, Routes, Shop, blocks

#: An overload costs its unit's price times this, plus its size in usual operations.
STEP = 0.1


class State(NamedTuple):
    """Every array but the work space is by period first."""

    cell: Ints
    route: Ints
    choice: Ints
    size: Ints
    outflow: Floats
    inflow: Floats
    """Trips by unit and by the other unit, those of the chosen routes included."""
    traffic: Floats
    """By cell and unit: what the unit's trips would cost if it stood there, and all others stayed."""
    load: Floats
    penalty: Floats
    """By unit: the price of its overload."""
    usual_work: float
    alone: Ints
    """By unit: 1 if no constraint names it."""
    target: Ints
    """`cell` after the proposed move."""
    changes: Ints
    """That move, as rows of period and unit, period by period."""
    picked: Ints
    trial_size: Ints
    way: Ints
    reach: Floats
    trail: Ints
    """By option, for the shortest way through a route: its cost so far; its predecessor and last unit."""
    saved_cell: Ints
    saved_route: Ints
    saved_choice: Ints
    """What a move with rerouting may have to take back. A route of -1 was left alone."""


def new_state(shop: Shop, routes: Routes, usual_penalty: float) -> State:
    (periods, units, _), cells = shop.flow.shape, len(shop.price)
    alone = (shop.mate == np.arange(units)) & (shop.fixed < 0) & ~np.isin(np.arange(units), shop.apart)
    work = float(routes.demand.mean() * routes.time.mean()) if len(routes.time) else 0.0
    return State(
        cell=np.zeros((periods, units), np.int64),
        route=np.tile(routes.first_route[:-1], (periods, 1)),
        choice=np.tile(routes.first_option[:-1], (periods, 1)),
        size=np.zeros((periods, cells), np.int64),
        outflow=np.zeros_like(shop.flow),
        inflow=np.zeros_like(shop.flow),
        traffic=np.zeros((periods, cells, units)),
        load=np.zeros_like(routes.room),
        penalty=np.full_like(routes.room, usual_penalty),
        usual_work=work or 1.0,
        alone=alone.astype(np.int64),
        target=np.zeros((periods, units), np.int64),
        changes=np.zeros((periods * units, 2), np.int64),
        picked=np.zeros(units, np.int64),
        trial_size=np.zeros(cells, np.int64),
        way=np.zeros(np.diff(routes.first_step).max(initial=0), np.int64),
        reach=np.zeros(len(routes.unit)),
        trail=np.zeros((len(routes.unit), 2), np.int64),
        saved_cell=np.zeros((periods, units), np.int64),
        saved_route=np.zeros((periods, len(routes.first_route) - 1), np.int64),
        saved_choice=np.zeros((periods, len(routes.first_option) - 1), np.int64),
    )


def plan_of(state: State) -> Plan:
    return Plan(state.cell.copy(), state.route.copy(), state.choice.copy())


def random_layout(shop: Shop, rng: np.random.Generator) -> Ints:
    """Each block goes to the emptiest cell that has none of its rivals. Sizes may still be wrong."""
    layout = np.full(len(shop.mate), -1)
    fewest = -(-len(layout) // shop.most)
    count = fewest if rng.random() < 0.6 else rng.integers(fewest, shop.cells + 1)
    pinned = np.unique(shop.fixed[shop.fixed >= 0])
    others = rng.permutation(np.setdiff1d(np.arange(len(shop.price)), pinned))
    size = dict.fromkeys([*pinned, *others][: max(count, len(pinned))], 0)
    rivals: dict[int, list[int]] = {}
    for one, other in [*shop.apart.tolist(), *shop.apart[:, ::-1].tolist()]:
        rivals.setdefault(one, []).append(other)
    for block in sorted(
        blocks(shop), key=lambda block: (shop.fixed[block[0]] < 0, -len(block), rng.random())
    ):
        barred = {layout[rival] for unit in block for rival in rivals.get(unit, ())}
        cell = shop.fixed[block[0]]
        if cell < 0:
            cell = min(size, key=lambda each: (each in barred, size[each]))
        layout[block] = cell
        size[cell] += len(block)
    return layout


@lean_kernel
def violations(shop: Shop, cell: Ints, size: Ints) -> int:
    """How far a layout is from feasible. `size` is work space, and is left with the cells' sizes."""
    for each in range(len(size)):
        size[each] = 0
    for each in cell:
        size[each] += 1
    count, used = 0, 0
    for members in size:
        used += members > 0
        count += max(0, members - shop.most) + max(0, min(members, shop.least - members))
    for pair in range(len(shop.apart)):
        count += cell[shop.apart[pair, 0]] == cell[shop.apart[pair, 1]]
    return count + max(0, used - shop.cells)


@inner_kernel
def add_trips(shop: Shop, state: State, period: int, start: int, end: int, trips: float) -> None:
    state.outflow[period, start, end] += trips
    state.inflow[period, end, start] += trips
    here, there = state.cell[period, start], state.cell[period, end]
    for cell in range(len(shop.price)):
        state.traffic[period, cell, start] += trips * shop.price[cell, there]
        state.traffic[period, cell, end] += trips * shop.price[here, cell]


@inner_kernel
def add_way(shop: Shop, routes: Routes, state: State, period: int, part: int, sign: float) -> None:
    """Put the trips of a part's chosen way into the sums, or take them out."""
    route, last = state.route[period, part], -1
    for step in range(routes.first_step[route], routes.first_step[route + 1]):
        unit = routes.unit[state.choice[period, step]]
        if unit < len(shop.mate):
            if last >= 0 and last != unit:
                add_trips(shop, state, period, last, unit, sign * routes.trips[period, part])
            last = unit


@inner_kernel
def place(shop: Shop, state: State, period: int, unit: int, cell: int) -> None:
    old = state.cell[period, unit]
    state.cell[period, unit] = state.target[period, unit] = cell
    state.size[period, old] -= 1
    state.size[period, cell] += 1
    outflow, inflow = state.outflow[period, unit], state.inflow[period, unit]
    for each in range(len(shop.price)):
        to, back = (
            shop.price[cell, each] - shop.price[old, each],
            shop.price[each, cell] - shop.price[each, old],
        )
        if to != 0 or back != 0:
            traffic = state.traffic[period, each]
            for other in range(len(traffic)):
                traffic[other] += to * outflow[other] + back * inflow[other]


@inner_kernel
def way_cost(shop: Shop, routes: Routes, state: State, period: int, part: int, way: Ints) -> float:
    handling, processing, last = 0.0, 0.0, -1
    for option in way:
        unit = routes.unit[option]
        processing += routes.cost[option]
        if unit < len(shop.mate):
            if last >= 0 and last != unit:
                handling += shop.price[state.cell[period, last], state.cell[period, unit]]
            last = unit
    return routes.trips[period, part] * handling + routes.demand[period, part] * processing


@lean_kernel
def score(shop: Shop, routes: Routes, state: State) -> float:
    """The objective, summed afresh. So are the loads."""
    total = shop.constant
    for period in range(len(state.cell)):
        cell, before = state.cell[period], state.cell[period - 1] if period else shop.today
        for unit in range(len(cell)):
            if before[unit] >= 0 and before[unit] != cell[unit]:
                total += shop.relocation[unit]
            for other in range(len(cell)):
                total += shop.flow[period, unit, other] * shop.price[cell[unit], cell[other]]
        for unit in range(state.load.shape[1]):
            state.load[period, unit] = 0.0
        for part in range(state.route.shape[1]):
            route = state.route[period, part]
            way = state.choice[period, routes.first_step[route] : routes.first_step[route + 1]]
            total += way_cost(shop, routes, state, period, part, way)
            for option in way:
                state.load[period, routes.unit[option]] += routes.demand[period, part] * routes.time[option]
    return total


@lean_kernel
def recount(shop: Shop, routes: Routes, state: State) -> None:
    """All sums but the loads, from `cell`, `route` and `choice`."""
    periods, cells, units = state.traffic.shape
    for period in range(periods):
        violations(shop, state.cell[period], state.size[period])
        for unit in range(units):
            state.target[period, unit] = state.cell[period, unit]
            for other in range(units):
                state.outflow[period, unit, other] = state.inflow[period, unit, other] = 0.0
            for cell in range(cells):
                state.traffic[period, cell, unit] = 0.0
        for unit in range(units):
            for other in range(units):
                if shop.flow[period, unit, other]:
                    add_trips(shop, state, period, unit, other, shop.flow[period, unit, other])
        for part in range(state.route.shape[1]):
            if routes.trips[period, part]:
                add_way(shop, routes, state, period, part, 1.0)
