"""A design of the pareto_layout model as cells, tables, a matrix and a floor."""

from collections import Counter
from itertools import pairwise

from cellmodels.core import Instance
from cellmodels.views import Cell, Floor, Matrix, Spot, Table, View

from .settings import Settings
from .solution import Design, route_of

TERMS = {
    "grouping": "grouping cost",
    "exceptional": "  exceptional elements",
    "voids": "  voids inside cells",
    "handling": "handling cost",
    "inter_handling": "  between cells",
    "intra_handling": "  within cells",
}


def view(instance: Instance[Settings], design: Design) -> View:
    cells = [
        Cell(f"Cell {number}", cell.machines, cell.parts)
        for number, cell in enumerate(design.cells, 1)
        if cell.machines or cell.parts
    ]
    routes = {part.name: route_of(part, design) for part in instance.parts}
    trips = {part.name: part.trips() for part in instance.parts}
    spots = [
        Spot(position, row, cell.name, machine)
        for row, cell in enumerate(cells)
        for position, machine in enumerate(cell.machines)
    ]
    spot_of = {spot.machine: index for index, spot in enumerate(spots)}
    flows: Counter[tuple[int, int]] = Counter()
    for part, route in routes.items():
        for source, target in pairwise(route):
            if source != target and trips[part]:
                flows[spot_of[source], spot_of[target]] += trips[part]
    families = Table(
        "Parts",
        ("Part", "Cell", "Route", "Trips", "Exceptional elements"),
        [
            (part, cell.name, " → ".join(routes[part]), trips[part], len({*routes[part]} - {*cell.machines}))
            for cell in cells
            for part in cell.parts
        ],
    )
    layout = Table(
        "Layout", ("Cell", "Position", "Machine"), [(spot.cell, spot.x + 1, spot.machine) for spot in spots]
    )
    entries = {(machine, part): 1.0 for part, route in routes.items() for machine in route}
    return View(cells, (layout, families), Matrix(cells, entries), Floor(spots, dict(flows)), terms=TERMS)
