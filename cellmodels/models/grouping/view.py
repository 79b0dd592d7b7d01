"""A grouping design as cells, tables and a block-diagonal matrix."""

from cellmodels.core import Instance
from cellmodels.views import Cell, Matrix, Table, View

from .settings import Settings
from .solution import Design, machines_of

TERMS = {
    "efficacy": "grouping efficacy",
    "exceptional": "exceptional elements",
    "voids": "voids inside cells",
}
SEE_FLOW = "grouping ignores your sequences and volumes; model=flow forms cells for the least traffic."


def view(instance: Instance[Settings], design: Design) -> View:
    used = [cell for cell in design.cells if cell.machines or cell.parts]
    cells = [Cell(f"Cell {number}", cell.machines, cell.parts) for number, cell in enumerate(used, 1)]
    machine_cell = {machine: cell.name for cell in cells for machine in cell.machines}
    part_cell = {part: cell.name for cell in cells for part in cell.parts}
    ones = [
        (machine, part.name)
        for part in instance.parts
        for machine in sorted(machines_of(part), key=instance.machine_index.__getitem__)
    ]
    exceptional = [
        (part, part_cell[part], machine, machine_cell[machine])
        for machine, part in ones
        if machine_cell[machine] != part_cell[part]
    ]
    tables = [
        Table("Machines", ("machine", "cell"), list(machine_cell.items())),
        Table("Parts", ("part", "cell"), list(part_cell.items())),
        Table("Exceptional elements", ("part", "part's cell", "machine", "machine's cell"), exceptional),
    ]
    unused = any(part.has("demand") and len(part.route) > 1 for part in instance.parts)
    matrix = Matrix(cells, dict.fromkeys(ones, 1.0))
    return View(cells, tables, matrix, terms=TERMS, premises=[[SEE_FLOW]] * unused)
