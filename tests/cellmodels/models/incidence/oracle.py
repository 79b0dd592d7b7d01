"""Tiny incidence instances, and their optima by trying every allocation."""

import itertools
import random
from fractions import Fraction

from cellmodels import Instance
from tests.cellmodels.models.awkward import Draw

EXACT = {"exact", "milp", "published"}


def plant(capacities, routes, demand=1, **settings):
    """A capacity may be a pair (capacity, max_capacity). An operation maps machines A, B, ... to times."""
    machines = [
        {"name": name, "capacity": pair[0], "max_capacity": pair[1]}
        for name, given in zip("ABCDEFGHIJ", capacities, strict=False)
        for pair in [given if isinstance(given, tuple) else (given, None)]
    ]
    parts = [
        {
            "name": f"P{number}",
            "demand": demand,
            "routes": [[{name: {"time": time} for name, time in step.items()} for step in route]],
        }
        for number, route in enumerate(routes, 1)
    ]
    data = {"model": "incidence", "machines": machines, "parts": parts, "settings": {"cells": 1} | settings}
    return Instance.from_dict(data)


def tiny(seed):
    draw = random.Random(seed)
    unit = draw.choice([1, 1, 2.0**-40, 2.0**40])
    routes = [
        [
            {name: draw.randint(0, 7) * unit for name in draw.sample("ABCD", draw.choice([1, 2, 2, 3]))}
            for _ in range(draw.randint(0 if part == 0 else 2, 3))
        ]
        for part in range(3)
    ]
    capacities = [draw.randint(5, 13) * 3 * unit for _ in range(4)]
    if seed % 2:
        capacities = [(each // 2, each) if draw.random() < 0.7 else each for each in capacities]
    clustering = draw.choice(["fuzzy_art", "min_sev"])
    return plant(capacities, routes, 3, cells=draw.randint(1, 4), clustering=clustering)


def brute_force(instance, goals=None):
    steps = [
        [
            (name, part.demand * option.time, Fraction(option.time) / Fraction(possible or 1))
            for name, option in step.items()
            for possible in [sum(other[name].time for other in part.route if name in other)]
        ]
        for part in instance.parts
        for step in part.route
    ]
    values = []
    for choice in itertools.product(*steps):
        stretch = 0
        for machine in instance.machines:
            over = sum(work for name, work, _ in choice if name == machine.name) - machine.capacity
            room = (machine.max_capacity or machine.capacity) - machine.capacity
            if over > room + 1.005e-9 * (machine.capacity + room):
                break
            stretch += min(over, room) / room if over > 0 and room else 0
        else:
            values.append(float(sum(share for *_, share in choice)) + stretch)
    return min(values, default=None)


def awkward(seed):
    draw = Draw(seed)
    names = draw.machines(1, 2, 3, 4, 4)

    def part(length):
        demand, time = draw.work()
        return {"demand": demand, "routes": [draw.route(names, length, lambda: {"time": time()})]}

    parts = draw.parts(draw.choice([(1,), (2,), (3, 3), (2, 2, 2), (1, 0, 4), (3, 2, 2)]), part)
    machines = [
        {"name": name, "capacity": limit * draw.choice([0, 0.5, 0.9, 1 - 1e-4, 1]), "max_capacity": limit}
        if draw.random() < 0.4
        else {"name": name, "capacity": limit}
        for name, limit in draw.capacities(names, parts).items()
    ]
    settings = {"cells": draw.randint(1, len(names)), "clustering": draw.choice(["fuzzy_art", "min_sev"])}
    return Instance.from_dict({"machines": machines, "parts": parts, "settings": settings}, model="incidence")


def noise(instance, goals):
    """A stretch is a difference of loads."""
    return 1e-11 * any(machine.max_capacity for machine in instance.machines)
