"""A line layout design as cells, tables, a matrix, a floor and loads."""

from collections import Counter
from itertools import pairwise

from cellmodels.core import Instance
from cellmodels.views import Cell, Floor, Load, Matrix, Spot, Table, View

from .settings import Settings
from .solution import Design, Place, loads

TERMS = {
    "handling": "handling cost",
    "inter_cell": "  between cells",
    "forward": "  forward in a line",
    "backward": "  backward in a line",
    "machines": "machine cost",
    "fixed": "  fixed",
    "operating": "  operating",
}


def view(instance: Instance[Settings], design: Design) -> View:
    work = loads(instance, design)
    names = {(cell, position): design.cells[cell - 1][position - 1] for cell, position in work}
    labels = _labels(names)
    capacity = {machine.name: machine.capacity for machine in instance.machines}
    homes = {
        part.name: Counter(cell for cell, _ in design.routes[part.name]).most_common(1)[0][0]
        for part in instance.parts
        if part.route
    }
    cells = [
        Cell(
            f"Cell {cell}",
            [labels[cell, position + 1] for position in range(len(line))],
            [part.name for part in instance.parts if homes.get(part.name, 1) == cell],
        )
        for cell, line in enumerate(design.cells, 1)
    ]
    operations = [
        (part.name, number, place)
        for part in instance.parts
        for number, place in enumerate(design.routes[part.name], 1)
    ]
    tables = [
        Table(
            "Layout",
            ("Cell", "Position", "Machine", "Load", "Capacity"),
            [(*place, name, work[place], capacity[name]) for place, name in names.items()],
        ),
        Table(
            "Operations",
            ("Part", "Operation", "Machine", "Cell", "Position"),
            [(part, number, names[place], *place) for part, number, place in operations],
        ),
    ]
    return View(
        cells,
        tables,
        Matrix(cells, {(labels[place], part): 1.0 for part, _, place in operations}),
        _floor(instance, design, labels),
        [Load(labels[place], work[place], capacity[name]) for place, name in names.items()],
        TERMS,
    )


def _labels(names: dict[Place, str]) -> dict[Place, str]:
    """Copies of one machine are told apart by their cell and position."""
    counts = Counter(names.values())
    return {
        place: name if counts[name] == 1 else f"{name} ({place[0]}.{place[1]})"
        for place, name in names.items()
    }


def _floor(instance: Instance[Settings], design: Design, labels: dict[Place, str]) -> Floor:
    index = {place: number for number, place in enumerate(labels)}
    flows: Counter[tuple[int, int]] = Counter()
    for part in instance.parts:
        for start, end in pairwise(design.routes[part.name]):
            within = part.forward_batch if end > start else part.backward_batch
            if start != end and part.demand:
                flows[index[start], index[end]] += part.trips(within if start[0] == end[0] else part.batch)
    spots = [Spot(position, cell, f"Cell {cell}", label) for (cell, position), label in labels.items()]
    return Floor(spots, dict(flows))
