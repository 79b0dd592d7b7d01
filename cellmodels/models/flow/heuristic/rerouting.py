"""Moves of parts: another route, machine or copy, with a penalty on overload."""

import math

import numpy as np

from cellmodels.search import Ints, inner_kernel, lean_kernel
from cellmodels.search.streams import Stream, below, uniform

from ..arrays import Routes, Shop
from .moves import try_regroup
from .state import STEP, State, add_way, place, way_cost

#: For `try_way`. As plain booleans, numba would compile it once for each.
_GIVEN, _SHORTEST = np.False_, np.True_


@lean_kernel
def try_reroute(
    shop: Shop, routes: Routes, state: State, stream: Stream, period: int, part: int, limit: float
) -> float:
    """Change one operation, or take the best way on any route. Each `try_` returns the change in cost."""
    route = state.route[period, part]
    first, length = routes.first_step[route], routes.first_step[route + 1] - routes.first_step[route]
    step = first + below(stream, length)
    if length > 0 and routes.first_option[step + 1] - routes.first_option[step] > 1 and uniform(stream) < 0.7:
        for index in range(length):
            state.way[index] = state.choice[period, first + index]
        state.way[step - first] = _any_option(routes, stream, step)
        return try_way(shop, routes, state, period, part, route, _GIVEN, limit)
    route = routes.first_route[part] + below(stream, routes.first_route[part + 1] - routes.first_route[part])
    return try_way(shop, routes, state, period, part, route, _SHORTEST, limit)


@lean_kernel
def try_way(
    shop: Shop,
    routes: Routes,
    state: State,
    period: int,
    part: int,
    route: int,
    shortest: np.bool_,
    limit: float,
) -> float:
    """Put a part on a route: on its shortest way, or on `state.way`."""
    demand, before = routes.demand[period, part], state.route[period, part]
    if demand == 0:
        return 0.0
    old = state.choice[period, routes.first_step[before] : routes.first_step[before + 1]]
    new = state.way[: routes.first_step[route + 1] - routes.first_step[route]]
    penalty = _add_load(routes, state, period, old, -demand)
    if shortest:
        _shortest_way(shop, routes, state, period, part, route)
    penalty += _add_load(routes, state, period, new, demand)
    same = route == before
    for index in range(len(new)):
        same = same and new[index] == old[index]
    if same:
        return 0.0
    change = way_cost(shop, routes, state, period, part, new) - way_cost(
        shop, routes, state, period, part, old
    )
    if not change + penalty < limit:
        _add_load(routes, state, period, new, -demand)
        _add_load(routes, state, period, old, demand)
        return 0.0
    add_way(shop, routes, state, period, part, -1.0)
    state.route[period, part] = route
    for index in range(len(new)):
        state.choice[period, routes.first_step[route] + index] = new[index]
    add_way(shop, routes, state, period, part, 1.0)
    return change


@lean_kernel
def try_regroup_and_reroute(
    shop: Shop, routes: Routes, state: State, stream: Stream, limit: float, violated: int
) -> float:
    """Move machines, and give the parts that could use them their best ways, as one move.

    Parts that have fitted their ways to a layout would otherwise make every other one look worse.
    """
    periods, units = state.cell.shape
    for period in range(periods):
        for unit in range(units):
            state.saved_cell[period, unit] = state.cell[period, unit]
    change, penalty = try_regroup(shop, state, stream, math.inf, violated), -_all_penalties(routes, state)
    for period in range(periods):
        moved = False
        for unit in range(units):
            moved |= state.saved_cell[period, unit] != state.cell[period, unit]
        for part in range(state.route.shape[1]):
            route, state.saved_route[period, part] = state.route[period, part], -1
            if moved and routes.demand[period, part] and _concerned(routes, state, period, part):
                state.saved_route[period, part] = route
                for step in range(routes.first_step[route], routes.first_step[route + 1]):
                    state.saved_choice[period, step] = state.choice[period, step]
                for route in range(routes.first_route[part], routes.first_route[part + 1]):
                    change += try_way(shop, routes, state, period, part, route, _SHORTEST, 0.0)
    if change + penalty + _all_penalties(routes, state) < limit:
        return change
    for period in range(periods):
        for part in range(state.route.shape[1]):
            route = state.saved_route[period, part]
            if route >= 0:
                for step in range(routes.first_step[route], routes.first_step[route + 1]):
                    state.way[step - routes.first_step[route]] = state.saved_choice[period, step]
                try_way(shop, routes, state, period, part, route, _GIVEN, math.inf)
        for unit in range(units):
            if state.saved_cell[period, unit] != state.cell[period, unit]:
                place(shop, state, period, unit, state.saved_cell[period, unit])
    return 0.0


@inner_kernel
def _concerned(routes: Routes, state: State, period: int, part: int) -> bool:
    """Whether a part could use a unit that has just moved."""
    first, end = routes.first_step[routes.first_route[part]], routes.first_step[routes.first_route[part + 1]]
    for unit in routes.unit[routes.first_option[first] : routes.first_option[end]]:
        if unit < state.cell.shape[1] and state.saved_cell[period, unit] != state.cell[period, unit]:
            return True
    return False


@inner_kernel
def _all_penalties(routes: Routes, state: State) -> float:
    total = 0.0
    for period in range(len(state.load)):
        for unit in range(state.load.shape[1]):
            over = state.load[period, unit] - routes.room[period, unit]
            if over > 0:
                total += state.penalty[period, unit] * (over / state.usual_work + STEP)
    return total


@inner_kernel
def overloads(routes: Routes, state: State, period: int, part: int) -> bool:
    """Whether a part has work on a unit that has too much."""
    route = state.route[period, part]
    for step in range(routes.first_step[route], routes.first_step[route + 1]):
        unit = routes.unit[state.choice[period, step]]
        if state.load[period, unit] > routes.room[period, unit]:
            return routes.demand[period, part] > 0
    return False


@lean_kernel
def spread_load(routes: Routes, state: State) -> None:
    """A start that is likely to be feasible: first routes, and each operation where most room is left."""
    for period in range(len(state.route)):
        for part in range(state.route.shape[1]):
            route, demand = state.route[period, part], routes.demand[period, part]
            for step in range(routes.first_step[route], routes.first_step[route + 1]):
                least = math.inf
                for option in range(routes.first_option[step], routes.first_option[step + 1]):
                    unit = routes.unit[option]
                    share = (state.load[period, unit] + demand * routes.time[option]) / routes.room[
                        period, unit
                    ]
                    if share < least:
                        least, state.choice[period, step] = share, option
                option = state.choice[period, step]
                state.load[period, routes.unit[option]] += demand * routes.time[option]


@inner_kernel
def _any_option(routes: Routes, stream: Stream, step: int) -> int:
    return routes.first_option[step] + below(
        stream, routes.first_option[step + 1] - routes.first_option[step]
    )


@inner_kernel
def _penalty(routes: Routes, state: State, period: int, unit: int, work: float) -> float:
    """What more work on a unit adds to its penalty."""
    before = state.load[period, unit] - routes.room[period, unit]
    after = before + work
    if before <= 0 and after <= 0:
        return 0.0
    growth = (max(after, 0.0) - max(before, 0.0)) / state.usual_work
    return state.penalty[period, unit] * (growth + STEP * (int(after > 0) - int(before > 0)))


@inner_kernel
def _add_load(routes: Routes, state: State, period: int, way: Ints, demand: float) -> float:
    penalty = 0.0
    for option in way:
        unit, work = routes.unit[option], demand * routes.time[option]
        penalty += _penalty(routes, state, period, unit, work)
        state.load[period, unit] += work
    return penalty


@inner_kernel
def _shortest_way(shop: Shop, routes: Routes, state: State, period: int, part: int, route: int) -> None:
    """Fill `state.way` by Viterbi's algorithm. Past a shared unit, only the best way to it is followed."""
    first, end, best = routes.first_step[route], routes.first_step[route + 1], -1
    demand, trips, cell = routes.demand[period, part], routes.trips[period, part], state.cell[period]
    for step in range(first, end):
        best = routes.first_option[step]
        for option in range(routes.first_option[step], routes.first_option[step + 1]):
            unit, least, origin = routes.unit[option], 0.0, -1
            for earlier in range(routes.first_option[max(step - 1, first)], routes.first_option[step]):
                cost, last = state.reach[earlier], state.trail[earlier, 1]
                if 0 <= last != unit < len(cell):
                    cost += trips * shop.price[cell[last], cell[unit]]
                if origin < 0 or cost < least:
                    least, origin = cost, earlier
            least += demand * routes.cost[option] + _penalty(
                routes, state, period, unit, demand * routes.time[option]
            )
            state.reach[option], state.trail[option, 0] = least, origin
            state.trail[option, 1] = (
                unit if unit < len(cell) else state.trail[origin, 1] if origin >= 0 else -1
            )
            if least < state.reach[best]:
                best = option
    for step in range(end - 1, first - 1, -1):
        state.way[step - first], best = best, state.trail[best, 0]
