"""Tiny instances, and their optima by enumeration."""

import math
import random
from functools import cache
from itertools import combinations_with_replacement, pairwise, product

from cellmodels import Instance
from tests.cellmodels.models.awkward import Draw

EXACT = ("branch_and_bound", "milp", "published")


def tiny(seed):
    """Odd plants: idle and missing machines, no demand, free moves, empty cells and tight capacities."""
    rng = random.Random(seed)
    names = [f"M{index}" for index in range(rng.choice([2, 3, 3]))]
    machines = [
        {
            "name": name,
            "capacity": rng.choice([20, 30, 30, 45, 1000]),
            "copies": rng.choice([0, *[1, 2, 2] * 5, 3]),
            "fixed_cost": rng.choice([0, 15, 40, 40, 72.5]),
            "operating_cost": rng.choice([0, 1, 2, 3.3]),
        }
        for name in names
    ]

    def operation():
        able = rng.sample(names, rng.choice([1, 1, 2]))
        return {name: {"time": rng.choice([0, 0.3, 0.5, 0.7, 1])} for name in able}

    parts = [
        {
            "name": f"P{index}",
            "demand": rng.choice([0, *[10, 15, 20] * 3]),
            **{batch: rng.choice([2, 3, 7]) for batch in ("batch", "forward_batch", "backward_batch")},
            "routes": [[operation() for _ in range(length)]],
        }
        for index, length in enumerate(rng.choice([(3, 3), (3, 2, 2), (4, 2, 1), (2, 0, 4), (2, 2, 2)]))
    ]
    cells, largest = rng.choice([(1, 4), (1, None), (2, 2), (2, 2), (2, 3), (3, 1), (3, 2)])
    settings = {
        "cells": cells,
        "min_cell_size": min(rng.choice([0, 1, 1, 2 if cells < 3 else 1]), largest or 2),
        "max_cell_size": largest,
        "inter_cost": rng.choice([0, 1, 10, 10, 30]),
        "forward_cost": rng.choice([0, 2, 4, 4, 11.5]),
        "backward_cost": rng.choice([0, 3, 10, 10]),
        "objective": ("handling", "satisfaction", "machines", "satisfaction")[seed % 4],
    }
    if seed % 4 == 3:
        settings["tolerance"] = {name: rng.choice([0, 40, 150, 500]) for name in ("handling", "machines")}
    if seed % 12 == 7:
        settings["goals"] = {"handling": rng.choice([0, 50, 300]), "machines": rng.choice([100, 300])}
    return Instance.from_dict(
        {"machines": machines, "parts": parts, "settings": settings}, model="line_layout"
    )


def layouts(instance):
    """Every way to fill the cells, up to their order, as {(cell, position): machine}."""
    settings, machines = instance.settings, instance.machines
    largest = settings.max_cell_size or sum(machine.copies for machine in machines)

    def available(chosen):
        return all(chosen.count(index) <= machine.copies for index, machine in enumerate(machines))

    sizes = range(settings.min_cell_size, largest + 1)
    lines = [line for size in sizes for line in product(range(len(machines)), repeat=size) if available(line)]
    for cells in combinations_with_replacement(lines, settings.cells):
        if available(sum(cells, ())):
            yield {
                (cell, position): machines[index]
                for cell, line in enumerate(cells)
                for position, index in enumerate(line)
            }


def routings(settings, part, layout):
    """Each way through a layout: its handling cost, and the load of each operation at its place."""
    able = [[place for place, machine in layout.items() if machine.name in step] for step in part.route]
    for places in product(*able):
        cost = 0
        for (cell, position), (next_cell, next_position) in pairwise(places):
            steps = next_position - position
            if cell != next_cell:
                cost += settings.inter_cost * part.trips()
            elif steps > 0:
                cost += settings.forward_cost * steps * part.trips(part.forward_batch)
            else:
                cost -= settings.backward_cost * steps * part.trips(part.backward_batch)
        steps = zip(places, part.route, strict=True)
        yield cost, [(place, step[layout[place].name].time * part.demand) for place, step in steps]


@cache
def front(instance):
    """The (handling, machines) costs of all designs that none dominates, by ascending handling cost."""
    points = set()
    for layout in layouts(instance):
        for ways in product(*(routings(instance.settings, part, layout) for part in instance.parts)):
            loads = dict.fromkeys(layout, 0)
            for _, work in ways:
                for place, load in work:
                    loads[place] += load
            if all(loads[place] <= machine.capacity * (1 + 1.005e-9) for place, machine in layout.items()):
                cost = sum(each.fixed_cost + each.operating_cost * loads[at] for at, each in layout.items())
                points.add((sum(handling for handling, _ in ways), cost))
    kept = []
    for point in sorted({tuple(float(f"{cost:.15g}") for cost in point) for point in points}):
        if not kept or point[1] < kept[-1][1]:
            kept.append(point)
    return kept


def brute_force(instance, goals):
    objective, points = instance.settings.objective, front(instance)
    if not points:
        return None
    if objective != "satisfaction":
        return points[0][0] if objective == "handling" else points[-1][1]

    def membership(name, cost):
        excess, tolerance = cost - goals[name], goals[f"{name}_tolerance"]
        if excess > tolerance + 1.005e-9 * cost:
            return -1
        return min(1, max(0, 1 - excess / tolerance)) if tolerance else 1

    best = max(min(membership("handling", first), membership("machines", second)) for first, second in points)
    return best if best >= 0 else None


def awkward(seed):
    draw = Draw(seed)
    names = draw.machines(1, 1, 2, 2, 3)

    def part(length):
        demand, time = draw.work()
        batches = {
            field: (demand or 1) / draw.choice([0.5, 1, 2.5, 7, 1e6 if draw.style == "spread" else 1])
            for field in ("batch", "forward_batch", "backward_batch")
        }
        return {
            "demand": demand,
            **batches,
            "routes": [draw.route(names, length, lambda: {"time": time()}, 2)],
        }

    parts = draw.parts(draw.choice([(0,), (1,), (2,), (3,), (4,), (2, 2), (3, 2), (2, 1, 2)]), part)
    machines = [
        {
            "name": name,
            "capacity": capacity,
            "copies": draw.choice({1: [2, 3, 4, 5], 2: [1, 2, 2, 3], 3: [0, 1, 1, 2, 2]}[len(names)]),
            "fixed_cost": draw.amount("fixed"),
            "operating_cost": draw.amount("operating"),
        }
        for name, capacity in draw.capacities(names, parts, copies=2).items()
    ]
    cells, least, most = draw.choice(
        [(1, 0, 4), (1, 3, 4), (2, 0, 2), (2, 1, 2), (2, 1, 3), (2, 2, 2), (3, 0, 1), (3, 1, 2)]
    )
    settings = {"cells": cells, "min_cell_size": least, "max_cell_size": most}
    settings |= {f"{move}_cost": draw.amount("move") for move in ("inter", "forward", "backward")}
    settings["objective"] = draw.choice(["handling", "machines", "satisfaction", "satisfaction"])
    if draw.random() < 0.3:
        settings["tolerance"] = {"handling": draw.amount("move"), "machines": draw.amount("fixed")}
    plant = {"machines": draw.twins(machines), "parts": parts, "settings": settings}
    return Instance.from_dict(plant, model="line_layout")


def noise(instance, goals):
    """α is a difference of costs, over a tolerance that may be far smaller."""
    if not goals or not goals.values:
        return 0
    shares = [goals[name] / (goals[f"{name}_tolerance"] or math.inf) for name in ("handling", "machines")]
    return 2e-9 + 3e-13 * max(shares)
