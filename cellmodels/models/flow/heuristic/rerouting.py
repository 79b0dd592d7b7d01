"""Moves of parts: another route, machine or copy, with a penalty on overload."""

import math

from cellmodels.search import Ints, inner_kernel, lean_kernel
from cellmodels.search.streams import Stream, below, uniform

from ..arrays import Routes, Shop
from .state import STEP, State, add_way, way_cost


@lean_kernel
def try_reroute(
    shop: Shop, routes: Routes, state: State, stream: Stream, period: int, part: int, limit: float
) -> float:
    """Change one operation of a part in a period, or lay its whole way anew. Returns the change in cost."""
    demand, route = routes.demand[period, part], state.route[period, part]
    if demand == 0:
        return 0.0
    old = state.choice[period, routes.first_step[route] : routes.first_step[route + 1]]
    step = routes.first_step[route] + below(stream, len(old))
    single = len(old) > 0 and routes.first_option[step + 1] - routes.first_option[step] > 1
    penalty = _add_load(routes, state, period, old, -demand)
    if single and uniform(stream) < 0.6:
        new = state.way[: len(old)]
        for index in range(len(old)):
            new[index] = old[index]
        new[step - routes.first_step[route]] = _any_option(routes, stream, step)
    else:
        route = routes.first_route[part] + below(
            stream, routes.first_route[part + 1] - routes.first_route[part]
        )
        _greedy_way(shop, routes, state, stream, period, part, route)
        new = state.way[: routes.first_step[route + 1] - routes.first_step[route]]
    penalty += _add_load(routes, state, period, new, demand)
    change = way_cost(shop, routes, state, period, part, new) - way_cost(
        shop, routes, state, period, part, old
    )
    same = route == state.route[period, part]
    for index in range(len(new)):
        same = same and new[index] == old[index]
    if same:
        return 0.0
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
def _greedy_way(
    shop: Shop, routes: Routes, state: State, stream: Stream, period: int, part: int, route: int
) -> None:
    """Fill `state.way` with a random first machine, and from there on the cheapest."""
    first, last, demand = routes.first_step[route], -1, routes.demand[period, part]
    for step in range(first, routes.first_step[route + 1]):
        best, least = _any_option(routes, stream, step), math.inf
        for option in range(routes.first_option[step], routes.first_option[step + 1] if step > first else 0):
            unit = routes.unit[option]
            cost = demand * routes.cost[option] + _penalty(
                routes, state, period, unit, demand * routes.time[option]
            )
            if 0 <= last != unit < len(shop.mate):
                cost += (
                    routes.trips[period, part]
                    * shop.price[state.cell[period, last], state.cell[period, unit]]
                )
            if cost < least or (cost == least and uniform(stream) < 0.5):
                best, least = option, cost
        state.way[step - first] = best
        if routes.unit[best] < len(shop.mate):
            last = routes.unit[best]
