"""An incidence design as cells, tables, the non-binary matrix and loads."""

from cellmodels.core import Instance
from cellmodels.views import Cell, Load, Matrix, Table, View

from .settings import Settings
from .solution import Design, families, loads, memberships

TERMS = {
    "membership": "sum of memberships",
    "stretch": "stretch of capacities",
    "nev": "exceptional values, count (NEV)",
    "sev": "exceptional values, sum (SEV)",
}


def view(instance: Instance[Settings], design: Design) -> View:
    matrix = memberships(instance, design)
    family = families(matrix, design.cells)
    cells = [
        Cell(f"Cell {index + 1}", machines, [part for part in family if family[part] == index])
        for index, machines in enumerate(design.cells)
    ]
    cell_of = {machine: cell.name for cell in cells for machine in cell.machines}
    allocation = [
        (part.name, number, machine, cell_of[machine], matrix[part.name].get(machine, 0.0))
        for part in instance.parts
        for number, machine in enumerate(design.allocation[part.name], 1)
    ]
    entries = {(machine, part): value for part, row in matrix.items() for machine, value in row.items()}
    load = loads(instance, design)
    return View(
        cells=cells,
        tables=[Table("Allocation", ("part", "operation", "machine", "cell", "membership"), allocation)],
        matrix=Matrix(cells, entries),
        loads=[
            Load(each.name, load[each.name], each.capacity, each.max_capacity) for each in instance.machines
        ],
        terms=TERMS,
    )
