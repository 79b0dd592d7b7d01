"""A utilization design as cells, tables, the part-machine matrix and loads."""

from collections import Counter

from cellmodels.core import Instance
from cellmodels.views import Cell, Load, Matrix, Table, View

from .settings import Settings
from .solution import Design, pooled_work

TERMS = {
    "cost": "total cost",
    "machine_cost": "  machines",
    "operating_cost": "  operating",
    "move_cost": "  moves between cells",
    "machines": "machines bought",
    "utilization": "utilization",
    "idle": "idle share of capacity",
    "imbalance": "imbalance between cells",
}


def view(instance: Instance[Settings], design: Design) -> View:
    """A part belongs to the cell with most of its operations. The matrix has a row per type and cell."""
    work = pooled_work(instance, design)
    home = {
        name: Counter(place.cell for place in places).most_common(1)[0][0]
        for name, places in design.allocation.items()
        if places
    }
    cells, blocks, loads, machine_rows, cell_rows = [], [], [], [], []
    for number, counts in enumerate(design.cells, 1):
        name = f"Cell {number}"
        present = [(each, counts[each.name]) for each in instance.machines if counts.get(each.name)]
        pools = [
            Load(_pool_name(each.name, number), sum(work[each.name, number]), count * each.capacity)
            for each, count in present
        ]
        family = [part.name for part in instance.parts if home.get(part.name) == number]
        cells.append(Cell(name, [each.name for each, count in present for _ in range(count)], family))
        blocks.append(Cell(name, [pool.name for pool in pools], family))
        loads += pools
        machine_rows += [(name, each.name, count) for each, count in present]
        load, capacity = sum(pool.load for pool in pools), sum(pool.capacity for pool in pools)
        cell_rows.append((name, load, capacity, load / capacity))
    allocation = [
        (part.name, number, place.machine, f"Cell {place.cell}")
        for part in instance.parts
        for number, place in enumerate(design.allocation[part.name], 1)
    ]
    entries = {
        (_pool_name(place.machine, place.cell), part): 1.0
        for part, places in design.allocation.items()
        for place in places
    }
    tables = [
        Table("Machines", ("cell", "machine", "count"), machine_rows),
        Table("Utilization", ("cell", "load", "capacity", "utilization"), cell_rows),
        Table("Allocation", ("part", "operation", "machine", "cell"), allocation),
    ]
    return View(cells=cells, tables=tables, matrix=Matrix(blocks, entries), loads=loads, terms=TERMS)


def _pool_name(machine: str, cell: int) -> str:
    return f"{machine} in cell {cell}"
