"""An instance as arrays for the methods, and the way from their plans back to a design.

A plan is one row of integers: the place of each machine, then the route of each part. It holds no part
families, as these bear on grouping alone: each part joins the cell that is best for its route.
"""

from typing import NamedTuple

import numpy as np

from cellmodels.core import Instance
from cellmodels.search import Floats, Ints

from .settings import Settings, positions, routes_of
from .solution import Cell, Design

#: A place is `cell << SHIFT | position`.
SHIFT = 32
#: The largest floor for which a matrix of all its places is worth the work.
MOST_PLACES = 600


class Plant(NamedTuple):
    """Routes are numbered through all parts, and operations through all routes."""

    machines: int
    parts: int
    cells: int
    positions: int
    exceptional_weight: float
    void_weight: float
    intra_cost: float
    inter_cost: Floats
    """Of one trip, by cell and cell."""
    first_route: Ints
    """By part, and one more for the end."""
    flexible: Ints
    """The parts that have a choice of routes."""
    part: Ints
    """By route."""
    trips: Floats
    """By route."""
    used: Ints
    """By route, the number of different machines."""
    first_operation: Ints
    """By route, and one more for the end."""
    machine: Ints
    """By operation."""
    first_visit: Ints
    """By operation: 0 if its route has been to its machine before, else 1."""

    def routes(self, part: int) -> range:
        return range(self.first_route[part], self.first_route[part + 1])

    def visits(self, route: int) -> list[int]:
        return self.machine[self.first_operation[route] : self.first_operation[route + 1]].tolist()

    def machines_of(self, route: int) -> list[int]:
        return sorted(set(self.visits(route)))


def plant_of(instance: Instance[Settings]) -> Plant:
    settings = instance.settings
    choices = [routes_of(part) for part in instance.parts]
    counts = np.array([len(routes) for routes in choices])
    routes = [route for routes in choices for route in routes]
    cells = range(settings.cells)
    distance = [[settings.distance(source, target) for target in cells] for source in cells]
    return Plant(
        machines=len(instance.machines),
        parts=len(instance.parts),
        cells=settings.cells,
        positions=positions(instance),
        exceptional_weight=float(settings.weights.exceptional),
        void_weight=float(settings.weights.voids),
        intra_cost=float(settings.intra_cost),
        inter_cost=settings.inter_cost * np.array(distance, dtype=float) * (1 - np.eye(settings.cells)),
        first_route=np.cumsum([0, *counts]),
        flexible=np.flatnonzero(counts > 1),
        part=np.repeat(np.arange(len(counts)), counts),
        trips=np.repeat([float(part.trips()) for part in instance.parts], counts),
        used=np.array([len(set(route)) for route in routes]),
        first_operation=np.cumsum([0, *map(len, routes)]),
        machine=np.array([instance.machine_index[name] for route in routes for name in route], np.int64),
        first_visit=np.array(
            [route.index(name) == step for route in routes for step, name in enumerate(route)], np.int64
        ),
    )


def place_costs(plant: Plant) -> Floats:
    """Of one trip, between all positions of all cells."""
    cell, position = np.divmod(np.arange(plant.cells * plant.positions), plant.positions)
    within = plant.intra_cost * np.abs(position[:, None] - position)
    return np.where(cell[:, None] == cell, within, plant.inter_cost[cell[:, None], cell])


def design_of(instance: Instance[Settings], plant: Plant, plan: Ints) -> Design:
    places, chosen = plan[: plant.machines], plan[plant.machines :]
    names = [machine.name for machine in instance.machines]
    machines: list[list[str]] = [[] for _ in range(plant.cells)]
    for machine in np.argsort(places):
        machines[places[machine] >> SHIFT].append(names[machine])
    families: list[list[str]] = [[] for _ in range(plant.cells)]
    routes = {}
    for part, route, cell in zip(instance.parts, chosen.tolist(), _best_cells(plant, plan), strict=True):
        families[cell].append(part.name)
        routes[part.name] = tuple(names[machine] for machine in plant.visits(route))
    cells = (
        Cell(machines=tuple(own), parts=tuple(parts)) for own, parts in zip(machines, families, strict=True)
    )
    return Design.model_construct(cells=tuple(cells), routes=routes)


def _best_cells(plant: Plant, plan: Ints) -> list[int]:
    """For each part, the cell with the least grouping cost; among those, the one that it visits most."""
    cell, chosen = plan[: plant.machines] >> SHIFT, plan[plant.machines :]
    route = np.repeat(np.arange(len(plant.part)), np.diff(plant.first_operation))
    counted = (chosen[plant.part[route]] == route) & (plant.first_visit == 1)
    inside = np.zeros((plant.parts, plant.cells))
    np.add.at(inside, (plant.part[route[counted]], cell[plant.machine[counted]]), 1)
    outside, voids = plant.used[chosen, None] - inside, np.bincount(cell, minlength=plant.cells) - inside
    cost = plant.exceptional_weight * outside + plant.void_weight * voids
    return np.where(cost == cost.min(axis=1, keepdims=True), inside, -1).argmax(axis=1).tolist()
