"""The layout in Pyomo: machines on locations, and the handling cost of known flows."""

from itertools import combinations
from typing import Any

import numpy as np
import pyomo.environ as pyo

from cellmodels.search import Floats, Ints

from .arrays import Arrays


def add_layout(model: pyo.ConcreteModel, arrays: Arrays) -> None:
    """The variables `placed[machine, location]`, and their `placement` cost."""
    machines = range(len(arrays.fixed))
    spots = [(machine, location) for machine in machines for location in arrays.allowed(machine)]
    model.placed = pyo.Var(spots, within=pyo.Binary)
    model.placement = pyo.Expression(
        expr=sum(float(arrays.placement[spot]) * model.placed[spot] for spot in spots)
    )

    @model.Constraint(arrays.vacant.tolist() if len(arrays.movable) else [])
    def one_machine(model: Any, location: int) -> Any:
        """(3.5); a spare location stays empty."""
        count = sum(model.placed[machine, location] for machine in arrays.movable.tolist())
        return count == 1 if len(arrays.movable) == len(arrays.vacant) else count <= 1

    @model.Constraint(machines)
    def one_location(model: Any, machine: int) -> Any:
        """(3.6)"""
        return sum(model.placed[machine, location] for location in arrays.allowed(machine)) == 1


def add_handling(model: pyo.ConcreteModel, arrays: Arrays, flows: Floats) -> None:
    """The `handling` cost of known flows, (4.14).

    A product of two `placed` is the variable `both`. Its sums equal the two factors, which binds it
    far tighter than (4.15) to (4.17) do and has the same whole solutions.
    """
    distance, flow = arrays.distance.tolist(), flows.tolist()
    pairs = [(m, n) for m, n in combinations(range(len(flows)), 2) if flow[m][n] or flow[n][m]]
    model.both = pyo.Var([(m, n, *ends) for m, n in pairs for ends in ends_of(arrays, m, n)], bounds=(0, 1))
    model.product = pyo.ConstraintList()
    for m, n in pairs:
        both = {(g, h): model.both[m, n, g, h] for g, h in ends_of(arrays, m, n)}
        for spot, total in sums_by_spot(m, n, both).items():
            model.product.add(total == model.placed[spot])
    between = sum(
        (flow[m][n] * distance[g][h] + flow[n][m] * distance[h][g]) * both
        for (m, n, g, h), both in model.both.items()
    )
    in_place = sum(flow[m][m] * distance[g][g] * placed for (m, g), placed in model.placed.items())
    model.handling = pyo.Expression(expr=between + in_place)


def ends_of(arrays: Arrays, first: int, second: int) -> list[tuple[int, int]]:
    """The locations that two machines, or one and the same, can have at once."""
    others = arrays.allowed(second)
    return [(g, h) for g in arrays.allowed(first) for h in others if (g == h) == (first == second)]


def sums_by_spot(first: int, second: int, terms: dict[tuple[int, int], Any]) -> dict[tuple[int, int], Any]:
    """Terms by the locations of two machines, added up for each machine on each location."""
    groups: dict[tuple[int, int], list[Any]] = {}
    for (g, h), term in terms.items():
        for spot in dict.fromkeys([(first, g), (second, h)]):
            groups.setdefault(spot, []).append(term)
    return {spot: sum(group) for spot, group in groups.items()}


def pair_nonzeros(arrays: Arrays, flows: Floats) -> int:
    """About how many matrix entries the variables for these flows' pairs of locations have."""
    choices = np.array([len(arrays.allowed(machine)) for machine in range(len(flows))])
    return int(3 * choices @ np.triu(flows + flows.T > 0, 1) @ choices)


def read_layout(model: pyo.ConcreteModel, arrays: Arrays) -> Ints:
    layout = arrays.fixed.copy()
    for (machine, location), placed in model.placed.items():
        if placed.value > 0.5:
            layout[machine] = location
    return layout


def start_from(model: pyo.ConcreteModel, layout: Ints) -> None:
    for (machine, location), placed in model.placed.items():
        placed.set_value(int(layout[machine] == location))
