"""Tiny flow instances, and their optima by trying every layout and every routing."""

import itertools
import math
import random
from collections import Counter
from fractions import Fraction

from cellmodels import Instance
from tests.cellmodels.models.awkward import Draw

EXACT = {"exact", "automatic", "dynamic_programme", "milp"}


def plant(routes, machines=None, **settings):
    """`routes` gives the demand, or a list of them, for routes such as "ABC". `machines` gives fields."""
    names = sorted({name for route in routes for name in route} | set(machines or ()))
    parts = [
        {
            "name": route,
            "period_demand" if isinstance(demand, list) else "demand": demand,
            "routes": [[{name: {"time": 1}} for name in route]],
        }
        for route, demand in routes.items()
    ]
    rows = [{"name": name} | (machines or {}).get(name, {}) for name in names]
    return Instance.from_dict({"model": "flow", "machines": rows, "parts": parts, "settings": settings})


def tiny(seed):
    draw = random.Random(seed)
    names, periods = list("ABCDE"), draw.choice([1, 2, 3])

    def route():
        widths = [draw.choice([1, 1, 1, 2]) for _ in range(draw.randint(2, 3))]
        return [
            {
                name: {"time": draw.randint(1, 4), "cost": draw.randint(0, 2) / 4}
                for name in draw.sample(names, width)
            }
            for width in widths
        ]

    parts = [
        {
            "name": f"P{number}",
            "period_demand": [draw.choice([0, 2, 5, 9, 14]) for _ in range(periods)],
            "batch": draw.randint(1, 3),
            "routes": [route() for _ in range(1 + (number == 0))],
        }
        for number in range(3)
    ]
    machines = [
        {"name": name, "capacity": draw.randint(60, 130), "relocation_cost": draw.randint(0, 4)}
        for name in names
    ]
    settings = {
        "cells": 2,
        "min_cell_size": draw.randint(1, 2),
        "max_cell_size": 3,
        "inter_cost": 3,
        "intra_cost": 1,
    }
    settings |= [{}, {"cell_distance": [[0, 1], [2, 0]]}, {"shared": ["E"]}, {"current": [names[:4], ["E"]]}][
        seed % 4
    ]
    return Instance.from_dict({"machines": machines, "parts": parts, "settings": settings}, model="flow")


def awkward(seed):
    draw = Draw(seed)
    names, periods = draw.machines(1, 2, 3, 4, 4, 5), draw.choice([1, 1, 2, 2, 3])
    widest = draw.choice([1, 2, 3])
    priced = draw.random() < 0.4

    def part(length):
        demand, time = draw.work()

        def option():
            return {"time": time(), "cost": draw.amount("cost", zero=0.4) if priced else 0}

        routes = [draw.route(names, length, option, widest)]
        routes += [draw.route(names, draw.randint(0, 2), option, 1) for _ in range(draw.random() < 0.3)]
        later = [draw.choice([demand, draw.work()[0], 0]) for _ in range(periods - 1)]
        batch = draw.choice([1, 1, 0.7, 3, demand or 1])
        return {"demand": demand, "period_demand": [demand, *later], "batch": batch, "routes": routes}

    parts = draw.parts(draw.choice([(1,), (4,), (3, 3), (2, 2, 2), (1, 0, 4), (3, 2, 2)]), part)
    limits = draw.capacities(names, parts) if draw.random() < 0.6 else {}
    machines = [{"name": name, "relocation_cost": draw.amount("move", zero=0.3)} for name in names]
    for machine in draw.twins(machines):
        if limits and draw.random() < 0.7:
            machine["capacity"] = limits[machine["name"]]
    if len(names) < 5 and draw.random() < 0.4:
        draw.choice(machines)["copies"] = draw.choice([0, 2, 2, 2, 3 if len(names) < 3 else 2])
    data = {"machines": machines, "parts": parts, "settings": _awkward_settings(draw, machines)}
    return Instance.from_dict(data, model="flow")


def _awkward_settings(draw, machines):
    shared = [each["name"] for each in machines if draw.random() < 0.12]
    names = [each["name"] for each in machines if each["name"] not in shared]
    copies = [
        each["name"] for each in machines if each["name"] in names for _ in range(each.get("copies", 1))
    ]
    cells, least = draw.choice([1, 2, 2, 2, 3, 3]), draw.choice([1, 1, 1, 2])
    most = max(least, math.ceil(len(copies) / cells) + draw.choice([0, 0, 0, 1, 4]))
    settings = {"shared": shared, "cells": cells, "min_cell_size": least, "max_cell_size": most}
    settings |= {"inter_cost": draw.amount("move", zero=0.05), "intra_cost": draw.amount("move", zero=0.5)}
    places = min(3, cells + (draw.random() < 0.3))
    if draw.random() < 0.35:
        settings["cell_distance"] = [[draw.amount("way") for _ in range(places)] for _ in range(places)]
    if draw.random() < 0.35:
        today = [draw.randrange(places) for _ in copies]
        settings["current"] = [
            [n for n, at in zip(copies, today, strict=True) if at == cell] for cell in range(places)
        ]
    if names and draw.random() < 0.25:
        settings["fixed"] = {draw.choice(names): draw.randint(1, cells) for _ in range(draw.randint(1, 2))}
    for rule in ("together", "apart"):
        if len(names) > 1 and draw.random() < 0.2:
            settings[rule] = [draw.sample(names, 2) for _ in range(draw.randint(1, 2))]
    return settings


def brute_force(instance, goals=None):
    """Needs `cells` and both sizes in the settings."""
    settings = instance.settings
    units = [(each.name, copy) for each in instance.machines for copy in range(each.copies)]
    inside = [unit for unit in units if unit[0] not in settings.shared]
    places = len(settings.cell_distance or ()) or max(settings.cells, len(settings.current or ()))
    layouts = [
        dict(zip(inside, cells, strict=True))
        for cells in itertools.product(range(places), repeat=len(inside))
    ]
    layouts = [layout for layout in layouts if _allowed(settings, layout)]
    states = [Counter((name, cell) for (name, _), cell in layout.items()) for layout in layouts]
    prices = {each.name: each.relocation_cost or 0 for each in instance.machines}
    today = Counter((name, cell) for cell, names in enumerate(settings.current or ()) for name in names)
    best = [(today, 0)]
    for period in range(len(instance.parts[0].period_demand or [0])):
        routings = _routings(instance, units, period)
        if not routings or not layouts:
            return None
        best = [
            (
                state,
                min(cost + _handling(settings, layout, moves) for moves, cost in routings.items())
                + min(
                    cost
                    + sum(prices[name] for name, _ in (old - state).elements() if name not in settings.shared)
                    for old, cost in best
                ),
            )
            for state, layout in zip(states, layouts, strict=True)
        ]
    return min(cost for _, cost in best)


def _allowed(settings, layout):
    def cells(*names):
        return {cell for (name, _), cell in layout.items() if name in names}

    sizes = Counter(layout.values()).values()
    return (
        len(sizes) <= settings.cells
        and all(settings.min_cell_size <= size <= settings.max_cell_size for size in sizes)
        and all(cells(name) <= {cell - 1} for name, cell in settings.fixed.items())
        and all(len(cells(*group)) <= 1 for group in settings.together)
        and not any(cells(one) & cells(other) for one, other in settings.apart)
    )


def _routings(instance, units, period):
    """The least processing cost for each set of moves that the capacities allow."""
    capacity = {each.name: each.capacity * (1 + 1.005e-9) for each in instance.machines}
    ways = []
    for part in instance.parts:
        if demand := (part.period_demand or [part.demand])[period]:
            trips = math.ceil(Fraction(demand) / Fraction(part.batch) * (1 - Fraction(1, 10**15)))
            steps = [
                [[(unit, step[unit[0]]) for unit in units if unit[0] in step] for step in route]
                for route in part.routes
            ]
            ways.append([(demand, trips, way) for route in steps for way in itertools.product(*route)])
    found = {}
    for routing in itertools.product(*ways):
        load, moves, cost = Counter(), Counter(), 0
        for demand, trips, way in routing:
            for unit, option in way:
                load[unit] += demand * option.time
                cost += demand * option.cost
            for move in itertools.pairwise(
                unit for unit, _ in way if unit[0] not in instance.settings.shared
            ):
                moves[move] += trips * (move[0] != move[1])
        if all(work <= capacity[name] for (name, _), work in load.items()):
            key = frozenset((+moves).items())
            found[key] = min(cost, found.get(key, cost))
    return found


def _handling(settings, layout, moves):
    total = 0
    for (start, end), trips in moves:
        a, b = layout[start], layout[end]
        distance = settings.cell_distance[a][b] if settings.cell_distance else 1
        total += trips * (settings.intra_cost if a == b else settings.inter_cost * distance)
    return total
