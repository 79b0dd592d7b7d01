"""The best routing for one layout in one period, within the capacities: depth-first branch and bound.

A node's bound is its cost so far, plus the cheapest way for all that is left, without capacities.
"""

import math
from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from cellmodels.search import Ints

from ..arrays import Arrays
from .bounds import costs_to_go, trip_prices

#: Nodes between two looks at the clock.
SLICE = 1000


class Routing(NamedTuple):
    cost: float
    """As `period_bounds` counts it."""
    route: Ints
    choice: Ints


class Node(NamedTuple):
    bound: float
    cost: float
    job: int
    """Among the parts with demand."""
    route: int
    step: int
    """The next operation."""
    last: int
    """The last unit in a cell, or -1."""
    option: int
    """What led here; -1 at the start of a route."""
    load: dict[int, float]


def best_routing(arrays: Arrays, layout: Ints, period: int) -> Generator[None, None, Routing | None]:
    """None if no routing fits the capacities, which no other layout would change."""
    routes, prices = arrays.routes, trip_prices(arrays.shop, layout[None])
    demand, room = routes.demand[period], routes.room[period]
    parts = sorted(np.flatnonzero(demand).tolist(), key=lambda part: -demand[part])
    to_go: list[dict[int, list[np.ndarray]]] = []
    for part in parts:
        own = range(routes.first_route[part], routes.first_route[part + 1])
        to_go.append({route: costs_to_go(routes, prices, period, part, route) for route in own})
        if len(to_go) % 50 == 0:
            yield
    least = [min(costs[0][0, -1] for costs in each.values()) for each in to_go]
    rest = np.append(least, 0)[::-1].cumsum()[::-1]

    def node_at(
        cost: float, job: int, route: int, step: int, last: int, option: int, load: dict[int, float]
    ) -> Node:
        ahead = to_go[job][route][step - routes.first_step[route]][0, last] + rest[job + 1]
        return Node(cost + ahead, cost, job, route, step, last, option, load)

    def starts(cost: float, job: int, load: dict[int, float]) -> list[Node]:
        return [node_at(cost, job, route, routes.first_step[route], -1, -1, load) for route in to_go[job]]

    def continuations(node: Node) -> list[Node]:
        part, children = parts[node.job], []
        for option in range(routes.first_option[node.step], routes.first_option[node.step + 1]):
            unit, cost, last = (
                int(routes.unit[option]),
                node.cost + demand[part] * routes.cost[option],
                node.last,
            )
            if unit < len(layout):
                cost, last = cost + routes.trips[period, part] * prices[0, last, unit], unit
            load = node.load | {unit: node.load.get(unit, 0.0) + demand[part] * routes.time[option]}
            if load[unit] <= room[unit]:
                children.append(node_at(cost, node.job, node.route, node.step + 1, last, option, load))
        return children

    settled = float((prices[0, :-1] * arrays.shop.flow[period]).sum())
    now = Routing(settled, routes.first_route[:-1].copy(), routes.first_option[:-1].copy())
    if not parts:
        return now
    best, ceiling, stack, visited = None, math.inf, starts(settled, 0, {}), 0
    while stack:
        if (visited := visited + 1) % SLICE == 0:
            yield
        if (node := stack.pop()).bound >= ceiling:
            continue
        now.route[parts[node.job]] = node.route
        if node.option >= 0:
            now.choice[node.step - 1] = node.option
        if node.step < routes.first_step[node.route + 1]:
            children = continuations(node)
        elif node.job + 1 < len(parts):
            children = starts(node.cost, node.job + 1, node.load)
        else:
            best, ceiling = Routing(node.cost, now.route.copy(), now.choice.copy()), node.cost * (1 - 1e-12)
            continue
        stack += sorted(children, key=lambda child: -child.bound)
    return best
