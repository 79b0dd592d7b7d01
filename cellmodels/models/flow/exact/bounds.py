"""Lower bounds. Leaving the capacities out can only lower a cost, and frees each part from the others."""

import numpy as np

from cellmodels.search import Floats, Ints

from ..arrays import Arrays, Routes, Shop


def trip_prices(shop: Shop, layouts: Ints) -> Floats:
    """By layout, from a unit to another. One more row, of zeros, is for a part that has not started."""
    count, units = layouts.shape
    prices = np.zeros((count, units + 1, units))
    prices[:, :units] = shop.price[layouts[:, :, None], layouts[:, None, :]] * (1 - np.eye(units))
    return prices


def costs_to_go(routes: Routes, prices: Floats, period: int, part: int, route: int) -> list[Floats]:
    """For each operation of a route, and for its end: the least cost from there on, by layout and by the
    last unit in a cell."""
    demand, trips = routes.demand[period, part], routes.trips[period, part]
    to_go = [np.zeros(prices.shape[:2])]
    for step in reversed(range(routes.first_step[route], routes.first_step[route + 1])):
        after, least = to_go[-1], np.full(prices.shape[:2], np.inf)
        for option in range(routes.first_option[step], routes.first_option[step + 1]):
            unit = routes.unit[option]
            onward = trips * prices[:, :, unit] + after[:, unit, None] if unit < prices.shape[2] else after
            np.minimum(least, onward + demand * routes.cost[option], out=least)
        to_go.append(least)
    return to_go[::-1]


def period_bounds(arrays: Arrays, prices: Floats, period: int) -> Floats:
    """By layout: the cost of a period without capacities, relocation and `constant`."""
    routes = arrays.routes
    total = np.einsum("lij,ij->l", prices[:, :-1], arrays.shop.flow[period])
    for part in np.flatnonzero(routes.demand[period]).tolist():
        own = range(routes.first_route[part], routes.first_route[part + 1])
        total += np.min([costs_to_go(routes, prices, period, part, route)[0][:, -1] for route in own], axis=0)
    return total


def simple_bound(arrays: Arrays) -> float:
    """Each operation at its least cost, and each unit with its heaviest flows over the cheapest trips that
    any cell offers, as in Gilmore and Lawler's bound. A flow has two ends, so each counts half."""
    shop, routes = arrays.shop, arrays.routes
    total, units = shop.constant, len(shop.mate)
    if len(routes.cost):
        by_step = np.minimum.reduceat(routes.cost, routes.first_option[:-1])
        route = np.repeat(np.arange(len(routes.first_step) - 1), np.diff(routes.first_step))
        by_route = np.bincount(route, by_step, len(routes.first_step) - 1)
        total += routes.demand.sum(axis=0) @ np.minimum.reduceat(by_route, routes.first_route[:-1])
    if units > 1:
        price, places = np.minimum(shop.price, shop.price.T), shop.most - np.eye(len(shop.price), dtype=int)
        offers = np.array([np.sort(np.repeat(*row))[: units - 1] for row in zip(price, places, strict=True)])
        heaviest = -np.sort(-(shop.flow + shop.flow.transpose(0, 2, 1)))[:, :, :-1]
        total += (heaviest @ offers.T).min(axis=2).sum() / 2
    return float(total) * (1 - 1e-12)
