"""A plan as a design, with its cells numbered as a planner would."""

from typing import Any

import numpy as np
from scipy.optimize import linear_sum_assignment

from cellmodels.search import Ints

from .arrays import Arrays, Plan, spans


def to_design(arrays: Arrays, plan: Plan) -> dict[str, Any]:
    routes, machine = arrays.routes, arrays.machine
    steps, names = spans(routes.first_step), np.array(machine, dtype=object)
    periods = []
    for period, layout in enumerate(_without_idle_moves(arrays, plan, _renumbered(arrays, plan.cell))):
        cells: list[list[str]] = [[] for _ in range(layout.max(initial=-1) + 1)]
        copy, seen = np.zeros(len(machine), dtype=np.int64), dict.fromkeys(machine, 0)
        for unit in [*np.argsort(layout, kind="stable").tolist(), *range(len(layout), len(machine))]:
            copy[unit] = seen[machine[unit]] = seen[machine[unit]] + 1
            if unit < len(layout):
                cells[layout[unit]].append(machine[unit])
        units = routes.unit[plan.choice[period]]
        machines, copies = names[units].tolist(), copy[units].tolist()
        chosen = {
            arrays.parts[part].name: route
            for part, route in enumerate(plan.route[period].tolist())
            if routes.demand[period, part]
        }
        ways = {name: slice(steps[route].start, steps[route].stop) for name, route in chosen.items()}
        periods.append(
            {
                "cells": cells,
                "routes": {name: arrays.route_number[route] for name, route in chosen.items()},
                "allocation": {name: machines[way] for name, way in ways.items()},
                "copies": {name: copies[way] for name, way in ways.items() if len(seen) < len(machine)},
            }
        )
    return {"periods": periods}


def _renumbered(arrays: Arrays, cell: Ints) -> Ints:
    """Where numbers cost nothing, a cell keeps that of its most similar forerunner, and they begin at 1."""
    shop, count = arrays.shop, len(arrays.shop.price)
    if not arrays.uniform or not cell.size:
        return cell
    cell, open_cells = cell.copy(), np.setdiff1d(np.arange(count), shop.fixed)
    before = shop.today
    for layout in () if arrays.numbered else cell:
        if before[0] >= 0:
            common = np.zeros((count, count))
            np.add.at(common, (layout, before), 1)
            number = np.arange(count)
            _, partner = linear_sum_assignment(common[np.ix_(open_cells, open_cells)], maximize=True)
            number[open_cells] = open_cells[partner]
            layout[:] = number[layout]
        before = layout
    open_cells = np.setdiff1d(open_cells, shop.today)
    appearing = dict.fromkeys([*cell.ravel().tolist(), *range(count)])
    number = np.arange(count)
    number[[each for each in appearing if each in open_cells]] = open_cells
    return number[cell]


def _without_idle_moves(arrays: Arrays, plan: Plan, cell: Ints) -> Ints:
    """Where relocation is free, a search moves machines for no gain. So a layout that is as good as the
    next one stays, and so does a machine without trips, if it can."""
    shop, routes, units = arrays.shop, arrays.routes, np.arange(cell.shape[1])
    if shop.relocation.any():
        return cell
    cell, before = cell.copy(), shop.today
    free = (shop.mate == units) & (shop.fixed < 0) & ~np.isin(units, shop.apart)
    for layout, flow, choice in zip(cell, shop.flow, plan.choice, strict=True):
        if before is not shop.today and not len(routes.unit):
            kept, own = ((flow * shop.price[np.ix_(each, each)]).sum() for each in (before, layout))
            layout[:] = before if kept <= own else layout
        idle = free & ~flow.any(axis=0) & ~flow.any(axis=1) & ~np.isin(units, routes.unit[choice])
        if idle.any() and before[0] >= 0:
            places = [
                (each, place < shop.least)
                for each in np.unique(layout)
                for place in range((layout[~idle] == each).sum(), shop.most)
            ]
            owner, needed = np.array(places).T
            _, taken = linear_sum_assignment(
                (len(units) + 1) * needed + (before[idle, None] == owner), maximize=True
            )
            layout[idle] = owner[taken]
        before = layout
    return cell
