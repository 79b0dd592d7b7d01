"""A design as cells, tables, a floor plan and loads."""

import math
from collections import defaultdict

import numpy as np

from cellmodels.core import Instance
from cellmodels.views import Cell, Floor, Load, Matrix, Spot, Table, View

from .settings import Settings
from .solution import Design, lots_of, work_of

#: The cell of locations that name none.
NO_CELL = "floor"

TERMS = {
    "cost": "total cost",
    "processing": "  processing",
    "handling": "  handling",
    "inter_cell_handling": "    of which between cells",
    "placement": "  placement",
}


def view(instance: Instance[Settings], design: Design) -> View:
    settings = instance.settings
    floor, index = settings.floor, settings.location_index
    work = work_of(instance, design)
    occupant = {location: machine for machine, location in design.layout.items()}
    spots = [
        Spot(x, y, location.cell or NO_CELL, occupant.get(location.name), location.name)
        for location, (x, y) in zip(floor, _points(np.array(settings.distance)), strict=True)
    ]
    flows = {
        (index[design.layout[source]], index[design.layout[target]]): units
        for (source, target), units in work.flows.items()
        if units and source != target
    }
    lots = [(part.name, *lot) for part in instance.parts for lot in lots_of(part, design) if lot[1]]
    entries: dict[tuple[str, str], float] = defaultdict(float)
    for part, machines, quantity in lots:
        for machine in dict.fromkeys(machines):
            entries[machine, part] = min(1.0, entries[machine, part] + quantity / work.made[part])
    cells = _cells(instance, spots, entries)
    tables = [
        Table("Layout", ["location", "cell", "machine"], [[s.name, s.cell, s.machine] for s in spots]),
        Table("Lots", ["part", "quantity", "machines"], [[p, q, " > ".join(way)] for p, way, q in lots]),
    ]
    stretch = settings.leeway.capacity
    loads = [
        Load(m.name, work.loads[m.name], m.capacity, m.capacity * (1 + stretch) if stretch else None)
        for m in instance.machines
        if math.isfinite(m.capacity)
    ]
    matrix = Matrix(cells, dict(entries)) if len(cells) > 1 else None
    return View(cells, tables, matrix, Floor(spots, flows, "units"), loads, TERMS)


def _cells(
    instance: Instance[Settings], spots: list[Spot], entries: dict[tuple[str, str], float]
) -> list[Cell]:
    """The cells in use. A part joins the one in which it visits the most machines."""
    cell_of = {spot.machine: spot.cell for spot in spots if spot.machine is not None}
    names = list(dict.fromkeys(cell_of.values()))
    visits = {part.name: dict.fromkeys(names, 0.0) for part in instance.parts}
    for (machine, part), share in entries.items():
        visits[part][cell_of[machine]] += share
    home = {part: max(counts, key=counts.__getitem__) for part, counts in visits.items()}
    return [
        Cell(name, [m for m in cell_of if cell_of[m] == name], [p for p in home if home[p] == name])
        for name in names
    ]


def _points(distance: np.ndarray) -> list[list[float]]:
    """Coordinates that mirror the distances, by classical multidimensional scaling.

    Where that would put two locations on top of each other, all go to the nearest seats of a grid.
    """
    count = len(distance)
    if count == 1:
        return [[0.0, 0.0]]
    squared = ((distance + distance.T) / (distance.max() or 1)) ** 2
    np.fill_diagonal(squared, 0)
    centred = squared - squared.mean(axis=0) - squared.mean(axis=1)[:, None] + squared.mean()
    values, vectors = np.linalg.eigh(-centred / 2)
    points = vectors[:, :-3:-1] * np.sqrt(np.maximum(values[:-3:-1], 0))
    points *= np.where(points[0] > 0, -1, 1)
    gaps = np.linalg.norm(points[:, None] - points[None], axis=2)
    widest = gaps.max()
    np.fill_diagonal(gaps, np.inf)
    if gaps.min() * 3 * math.sqrt(count) > widest:
        return ((points - points.min(axis=0)) / gaps.min()).round(3).tolist()
    from scipy.optimize import linear_sum_assignment

    side = math.ceil(math.sqrt(2 * count))
    seats = np.array([divmod(seat, side) for seat in range(side**2)], dtype=float)
    scaled = (points - points.min(axis=0)) / (widest or 1) * (side - 1)
    return seats[linear_sum_assignment(((scaled[:, None] - seats[None]) ** 2).sum(axis=2))[1]].tolist()
