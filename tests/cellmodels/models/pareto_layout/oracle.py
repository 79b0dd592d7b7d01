"""Tiny instances, and their fronts by enumeration in exact fractions."""

import math
import random
from fractions import Fraction
from itertools import pairwise, permutations, product

from cellmodels import Instance
from tests.cellmodels.models.awkward import Draw

EXACT = ("branch_and_bound", "milp", "published")


def tiny(seed, machines=None):
    """Odd plants: unused and repeated machines, alternatives, no demand, any distances and weights."""
    rng = random.Random(seed)
    cells = (2, 3, 2, 3, 1, 4)[seed % 6]
    machines = machines or (rng.randint(1, 3) if seed % 7 == 6 else (5, 4, 3, 3)[cells - 1])
    names = [f"M{index}" for index in range(machines)]

    def route():
        widths = [
            min(machines, rng.choice([1] * 9 + [2])) for _ in range(rng.choice([0, 1, 2, 3, 3, 3, 4, 4]))
        ]
        return [{name: {} for name in rng.sample(names, width)} for width in widths]

    parts = [
        {
            "name": f"P{index}",
            "demand": rng.choice([0, 10, 35, 70, 200, 450]),
            "batch": rng.choice([7, 20]),
            "routes": [route() for _ in range(rng.choice([1, 1, 2]))],
        }
        for index in range(rng.randint(3, 6))
    ]
    exceptional, voids = rng.choice([(0.7, 0.3)] * 3 + [(1, 1), (0.1, 1), (1, 0), (0, 1), (3.14159, 2.71828)])
    settings = {
        "cells": cells,
        "max_cell_size": math.ceil(machines / cells) + (-1 if seed % 12 == 9 else rng.randint(0, 2)) or 1,
        "inter_cost": rng.choice([0.7, 0.7, 0.7, 0.1, 5, 0]),
        "intra_cost": rng.choice([0.3, 0.3, 0.3, 1, 0]),
        "weights": {"exceptional": exceptional, "voids": voids},
    }
    if seed % 4 == 1:
        settings["cell_distance"] = [[2] * cells] * cells
    elif seed % 4 > 1:
        settings["cell_distance"] = [
            [rng.choice([0, 1, 1, 2.5, 4]) for _ in range(cells)] for _ in range(cells)
        ]
    if seed % 12 == 8:
        settings["reference"] = {"grouping": 500, "handling": 20_000}
    plant = {"machines": [{"name": name} for name in names], "parts": parts}
    return Instance.from_dict(plant, model="pareto_layout", settings=settings)


def layouts(names, cells, size):
    """Every way to line the machines up in the cells."""
    for sizes in product(range(size + 1), repeat=cells):
        if sum(sizes) == len(names):
            for order in map(iter, permutations(names)):
                yield [[next(order) for _ in range(count)] for count in sizes]


def non_dominated(points):
    front = []
    for point in sorted(points):
        if not front or point[1] < front[-1][1]:
            front.append(point)
    return front


def brute_force(instance, goals=None):
    settings, cells = instance.settings, range(instance.settings.cells)
    distance = settings.cell_distance or [[abs(one - other) for other in cells] for one in cells]
    given = settings.weights.exceptional, settings.weights.voids, settings.intra_cost
    scale = 10**40  # all data are short decimals, so whole multiples of this are exact
    outside, void, step = (int(Fraction(str(value)) * scale) for value in given)
    inter = Fraction(str(settings.inter_cost)) * scale
    jump = [[int(inter * Fraction(str(value))) for value in row] for row in distance]
    points = set()
    for layout in layouts(
        [machine.name for machine in instance.machines], len(cells), settings.max_cell_size
    ):
        where = {name: (cell, line.index(name)) for cell, line in enumerate(layout) for name in line}
        sums = [(0, 0)]
        for part in instance.parts:
            trips, options = part.trips(), set()
            for visits in (visits for route in part.routes for visits in product(*route)):
                moves = pairwise(where[name] for name in visits)
                cost = trips * sum(step * abs(p - q) if c == d else jump[c][d] for (c, p), (d, q) in moves)
                for line in layout:
                    options.add((outside * len({*visits} - {*line}) + void * len({*line} - {*visits}), cost))
            sums = non_dominated((a + c, b + d) for a, b in sums for c, d in options)
        points.update(sums)
    return [(grouping / scale, handling / scale) for grouping, handling in non_dominated(points)] or None


def awkward(seed):
    draw = Draw(seed)
    names, cells = draw.machines(1, 2, 3, 3, 4, 4), draw.choice([1, 2, 2, 3])

    def amount(kind):
        return float(f"{draw.amount(kind):.3g}")

    def part(length):
        routes = [
            draw.route(names, draw.randint(length // 2, length), dict, 1)
            for _ in range(draw.choice([1, 1, 2]))
        ]
        return {"demand": draw.amount("demand", most=1e9), "batch": draw.choice([1, 2]), "routes": routes}

    settings = {
        "cells": cells,
        "max_cell_size": max(1, math.ceil(len(names) / cells) + draw.choice([-1, 0, 0, 0, 1, 1, 2])),
        "inter_cost": amount("cost"),
        "intra_cost": amount("cost"),
        "weights": {"exceptional": amount("weight"), "voids": amount("weight")},
    }
    if draw.random() < 0.6:
        settings["cell_distance"] = [[amount("distance") for _ in range(cells)] for _ in range(cells)]
    parts = draw.parts(draw.choice([(1,), (4,), (3, 3), (2, 3, 4), (2, 2, 2, 3)]), part)
    plant = {"machines": [{"name": name} for name in names], "parts": parts, "settings": settings}
    return Instance.from_dict(plant, model="pareto_layout")
