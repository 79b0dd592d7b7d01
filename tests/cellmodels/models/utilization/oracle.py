"""Tiny utilization instances, and their optima by trying every design."""

import itertools
import math
import random

from cellmodels import Instance
from tests.cellmodels.models.awkward import Draw

EXACT = {"exact", "branch_and_bound", "milp", "published"}
WEIGHTS = [(1, 500, 500), (1, 0, 0), (0, 1000, 0), (0, 0, 1000), (1, 0, 5000), (0.5, 30, 10)]


def plant(machines, routes, **settings):
    """Machines A, B, ... are (capacity, price, operating cost). An operation maps machines to times."""
    rows = [
        {"name": name, "capacity": capacity, "purchase_cost": price, "fixed_cost": 1, "operating_cost": rate}
        for name, (capacity, price, rate) in zip("ABCDEF", machines, strict=False)
    ]
    parts = [
        {
            "name": f"P{number}",
            "demand": 10,
            "batch": 4,
            "move_cost": 5 * number,
            "routes": [[{name: {"time": time} for name, time in step.items()} for step in route]],
        }
        for number, route in enumerate(routes, 1)
    ]
    data = {"model": "utilization", "machines": rows, "parts": parts, "settings": {"cells": 1} | settings}
    return Instance.from_dict(data)


def tiny(seed):
    draw = random.Random(seed)
    machines = [(draw.randint(6, 14) * 10, draw.randint(20, 90), draw.randint(0, 3)) for _ in range(3)]
    routes = [
        [
            {name: draw.randint(0, 9) for name in draw.sample("ABC", draw.randint(1, 2))}
            for _ in range(operations)
        ]
        for operations in draw.choice([(3, 2), (2, 0, 3), (1, 4), (2, 2, 1)])
    ]
    cells, least, most = draw.choice([(1, 4, 5), (2, 1, None), (2, 2, 3), (2, 1, 2), (3, 1, 1), (3, 1, 4)])
    weights = dict(zip(("cost", "idle", "imbalance"), WEIGHTS[seed % len(WEIGHTS)], strict=True))
    return plant(machines, routes, cells=cells, min_cell_size=least, max_cell_size=most, weights=weights)


def brute_force(instance, goals=None):
    settings, cells = instance.settings, range(instance.settings.cells)
    types = {machine.name: machine for machine in instance.machines}
    steps = [
        [(part, name, cell, part.demand * option.time) for name, option in step.items() for cell in cells]
        for part in instance.parts
        for step in part.route
    ]
    values = []
    for choice in itertools.product(*steps):
        pools = {}
        for _, name, cell, work in choice:
            pools.setdefault((name, cell), []).append(work)
        running = sum(work * types[name].operating_cost for _, name, _, work in choice) + sum(
            here[0].move_cost * here[0].trips()
            for here, there in itertools.pairwise(choice)
            if here[0] is there[0] and here[2] != there[2]
        )
        allowed = [
            [
                count
                for count in range(1, len(works) + 1)
                if sum(works) <= count * types[name].capacity * (1 + 1.005e-9)
            ]
            for (name, _), works in pools.items()
        ]
        for counts in itertools.product(*allowed):
            cost, size, load, room = running, [0] * len(cells), [0] * len(cells), [0] * len(cells)
            for ((name, cell), works), count in zip(pools.items(), counts, strict=True):
                cost += count * (types[name].purchase_cost + types[name].fixed_cost)
                size[cell] += count
                load[cell] += sum(works)
                room[cell] += count * types[name].capacity
            if min(size) >= settings.min_cell_size and max(size) <= (settings.max_cell_size or math.inf):
                overall, weights = sum(load) / sum(room), settings.weights
                imbalance = sum(abs(load[cell] / room[cell] - overall) for cell in cells)
                values.append(
                    weights.cost * cost + weights.idle * max(0, 1 - overall) + weights.imbalance * imbalance
                )
    return min(values, default=None)


def awkward(seed):
    draw = Draw(seed)
    names = draw.machines(1, 2, 2, 3)

    def part(length):
        demand, time = draw.work()
        moving = {"batch": (demand or 1) / draw.choice([1, 2.5]), "move_cost": draw.amount("cost")}
        return {
            "demand": demand,
            **moving,
            "routes": [draw.route(names, length, lambda: {"time": time()}, 2)],
        }

    parts = draw.parts(draw.choice([(1,), (2,), (4,), (2, 2), (3, 2), (1, 0, 3), (1, 1, 1, 1)]), part)
    machines = [
        {
            "name": name,
            "capacity": capacity or draw.amount("time", zero=0),
            "purchase_cost": draw.amount("cost"),
            "fixed_cost": draw.amount("cost", zero=0.5),
            "operating_cost": draw.amount("operating"),
        }
        for name, capacity in draw.capacities(names, parts, copies=2).items()
    ]
    cells, least, most = draw.choice([(1, 1, None), (1, 3, 4), (2, 1, None), (2, 1, 2), (2, 2, 3), (3, 1, 2)])
    weights = {
        "cost": draw.choice([0, 1, 1, 1, 0.5]),
        "idle": draw.amount("cost"),
        "imbalance": draw.amount("cost"),
    }
    settings = {"cells": cells, "min_cell_size": least, "max_cell_size": most, "weights": weights}
    plant = {"machines": draw.twins(machines), "parts": parts, "settings": settings}
    return Instance.from_dict(plant, model="utilization")


def noise(instance, goals):
    """Idleness and imbalance are differences of utilizations."""
    return 1e-14 * (instance.settings.weights.idle + instance.settings.weights.imbalance)
