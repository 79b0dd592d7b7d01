"""Tiny location instances, and their optima by a linear programme over whole ways for every layout."""

import itertools
import math
import random
from fractions import Fraction

from cellmodels import Instance
from tests.cellmodels.models.awkward import Draw
from tests.cellmodels.models.location.simplex import least

EXACT = {"exact", "published", "milp", "branch_and_bound"}


def tiny(seed, machines=None):
    """Crisp for even seeds. Floors are asymmetric, a line or all alike; data has zeros and ties."""
    draw = random.Random(seed)
    names = [f"M{number}" for number in range(machines or draw.choice([2, 3, 3, 4, 4]))]
    spots = [f"L{number + 1}" for number in range(len(names) + (len(names) < 4) * draw.randint(0, 1))]

    def operation():
        able = draw.sample(names, draw.choice([1, 1, 2, min(3, len(names))]))
        return {name: {"time": draw.randint(0, 5), "cost": draw.randint(0, 6)} for name in able}

    parts = [
        {
            "name": f"P{number}",
            "demand": draw.choice([0, 3, 5, 8, 12.5, 20]),
            "routes": [[operation() for _ in range(draw.randint(1, 4))]],
        }
        for number in range(draw.randint(2, len(names) + 1))
    ]
    even_share = dict.fromkeys(names, 0.0)
    for part in parts:
        for step in part["routes"][0]:
            for name, option in step.items():
                even_share[name] += part["demand"] * option["time"] / len(step)
    plant = [
        {"name": name} | ({"capacity": load * draw.choice([0.8, 1, 1, 1.3])} if draw.random() < 0.8 else {})
        for name, load in even_share.items()
    ]
    distance = draw.choice(
        [
            lambda here, there: draw.randint(0, 9),
            lambda here, there: draw.randint(1, 9) * (here != there),
            lambda here, there: 2 * abs(here - there),
            lambda here, there: 1 + 3 * (here // 2 != there // 2),
        ]
    )
    settings = {"distance": [[distance(g, h) for h in range(len(spots))] for g in range(len(spots))]}
    if draw.random() < 0.3:
        settings["fixed"] = dict(zip(names, draw.sample(spots, draw.randint(1, len(names))), strict=False))
    if draw.random() < 0.3:
        settings["placement_cost"] = {name: {spot: draw.randint(0, 40) for spot in spots} for name in names}
    if seed % 2:
        tolerance = {kind: draw.choice([0, 0.05, 0.2, 0.5]) for kind in ("cost", "demand", "capacity")}
        settings |= {"objective": "satisfaction", "tolerance": tolerance}
        if draw.random() < 0.4:
            settings["budget"] = draw.randint(50, 600)
    return Instance.from_dict({"model": "location", "machines": plant, "parts": parts, "settings": settings})


def without_capacities(instance):
    """With no machine fixed either."""
    data = instance.to_dict() | {"machines": [{"name": name} for name in instance.machine_index]}
    return Instance.from_dict(data, settings={"fixed": {}})


def printed_design(layout, table):
    """From the thesis's digits: the machines' locations, and {part: {its machines: quantity}}."""
    lots = {
        part: [{"machines": [f"M{digit}" for digit in way], "quantity": units} for way, units in ways.items()]
        for part, ways in table.items()
    }
    return {"layout": {f"M{machine}": f"L{spot}" for machine, spot in enumerate(layout, 1)}, "lots": lots}


def layouts(instance):
    """Each as {machine: index of its location}."""
    names, index = list(instance.machine_index), instance.settings.location_index
    for places in itertools.permutations(range(len(index)), len(names)):
        layout = dict(zip(names, places, strict=True))
        if all(layout[name] == index[spot] for name, spot in instance.settings.fixed.items()):
            yield layout


def best_for(instance, layout, budget=None, slack=1e-15):
    """The least cost, or with a budget the highest satisfaction; None if there is no allocation.

    The sums are exact. Capacities and the budget are wider by the share `slack`.
    """
    settings, wider = instance.settings, 1 + Fraction(slack)
    give = {kind: Fraction(0 if budget is None else share) for kind, share in settings.tolerance}
    ways = [(part, way) for part in instance.parts if part.demand for way in itertools.product(*part.route)]
    costs = [
        sum(Fraction(step[name].cost) for step, name in zip(part.route, way, strict=True))
        + sum(Fraction(settings.distance[layout[a]][layout[b]]) for a, b in itertools.pairwise(way))
        for part, way in ways
    ]
    spots = list(settings.location_index)
    placement = sum(
        Fraction(row.get(spots[layout[name]], 0)) for name, row in settings.placement_cost.items()
    )
    rows = [[*[0] * len(ways), 1, 1]]  # the ways' coefficients, that of the satisfaction, and the limit
    for part in instance.parts:
        width = give["demand"] * Fraction(part.demand)
        rows.append([*(-(owner is part) for owner, _ in ways), width, width - Fraction(part.demand)])
    for machine in instance.machines:
        if math.isfinite(machine.capacity):
            steps = [zip(part.route, way, strict=True) for part, way in ways]
            times = [
                sum(Fraction(step[name].time) for step, name in way if name == machine.name) for way in steps
            ]
            capacity = Fraction(machine.capacity)
            rows.append([*times, give["capacity"] * capacity, (wider + give["capacity"]) * capacity])
    if budget is None:
        cost = least([*costs, 0], rows)
        return None if cost is None else float(cost + placement)
    rows.append([*costs, give["cost"] * Fraction(budget), wider * Fraction(budget) - placement])
    level = least([*[0] * len(ways), -1], rows)
    return None if level is None else float(-level)


def brute_force(instance, goals=None, slack=1e-15):
    def values(budget):
        found = (best_for(instance, layout, budget, slack) for layout in layouts(instance))
        return [value for value in found if value is not None]

    settings = instance.settings
    if not settings.fuzzy:
        return min(values(None), default=None)
    budget = goals["budget"] if goals else settings.budget
    if budget is None:
        budget = min(values(None), default=None)
    return None if budget is None else max(values(budget), default=None)


def leniently(instance, goals):
    """The optimum if rounding is forgiven, which widely spread numbers can make much better."""
    return brute_force(instance, goals, slack=2e-9)


def noise(instance, goals):
    return 3e-9 * instance.settings.fuzzy


def awkward(seed):
    draw = Draw(seed)
    names = draw.machines(1, 2, 2, 3, 3, 3, 4)
    spots = [f"L{number + 1}" for number in range(max(len(names), draw.randint(1, 3)))]

    def part(length):
        demand, time = draw.work()
        route = draw.route(names, length, lambda: {"time": time(), "cost": draw.amount("cost")}, 2)
        return {"demand": demand, "routes": [route]}

    parts = draw.parts(draw.choice([(1,), (3,), (2, 2), (1, 3), (1, 1, 2), (2, 0, 2), (1, 1, 1, 2)]), part)
    machines = [
        {"name": name} | ({"capacity": capacity} if draw.random() < 0.85 else {})
        for name, capacity in draw.capacities(names, parts).items()
    ]
    distance = [[draw.amount("cost") for _ in spots] for _ in spots]
    if draw.random() < 0.4:  # a floor with mirror images
        distance = [[distance[0][abs(g - h)] for h in range(len(spots))] for g in range(len(spots))]
    settings = {"distance": distance}
    if draw.random() < 0.2:
        settings["fixed"] = {names[0]: draw.choice(spots)}
    if draw.random() < 0.2:
        settings["placement_cost"] = {name: {spot: draw.amount("siting") for spot in spots} for name in names}
    if draw.random() < 0.5:
        tolerance = {kind: draw.choice([0, 0, 0.05, 0.5]) for kind in ("cost", "demand", "capacity")}
        settings |= {"objective": "satisfaction", "tolerance": tolerance}
        if draw.random() < 0.25:
            settings["budget"] = 9 * draw.amount("cost") * parts[0]["demand"]
    return Instance.from_dict(
        {"model": "location", "machines": machines, "parts": parts, "settings": settings}
    )


def without_choices(seed):
    """An awkward quadratic assignment problem with three to five free locations, some of which stay empty."""
    draw = Draw(seed)
    names = draw.machines(4, 5, 5)
    spots = [f"L{number + 1}" for number in range(max(len(names), draw.randint(4, 5)))]
    whole = seed % 3 == 0  # all costs then have a common divisor

    def amount(kind):
        return 3 * draw.randint(0, 3) if whole else draw.amount(kind, most=1e7)

    moves = [(a, b) for a in names for b in names if draw.random() < 0.6] or [(names[0], names[1])]
    parts = [{"name": a + b, "demand": amount("demand"), "routes": [[{a: {}}, {b: {}}]]} for a, b in moves]
    distance = [[amount("cost") for _ in spots] for _ in spots]
    entry = draw.choice([lambda g, h: (g, h), lambda g, h: sorted((g, h)), lambda g, h: (0, abs(g - h))])
    places = range(len(spots))
    settings = {"distance": [[distance[a][b] for h in places for a, b in [entry(g, h)]] for g in places]}
    if draw.random() < 0.3:
        settings["fixed"] = {names[1]: draw.choice(spots)}
    if draw.random() < 0.3:
        settings["placement_cost"] = {name: {spot: amount("siting") for spot in spots} for name in names}
    machines = [{"name": name} for name in names]
    return Instance.from_dict(
        {"model": "location", "machines": machines, "parts": parts, "settings": settings}
    )


def layout_costs(instance):
    """Of an instance from `without_choices`, by the tuple of the machines' locations."""
    settings, costs = instance.settings, {}
    moves = [(part.demand, *(name for step in part.route for name in step)) for part in instance.parts]
    for layout in layouts(instance):
        handling = [units * settings.distance[layout[a]][layout[b]] for units, a, b in moves]
        placement = [row[f"L{layout[name] + 1}"] for name, row in settings.placement_cost.items()]
        costs[tuple(layout.values())] = math.fsum(handling + placement)
    return costs
