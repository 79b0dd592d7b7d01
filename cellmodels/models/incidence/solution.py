"""A design of the incidence model, and its evaluator."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence

from cellmodels.core import Evaluation, Goals, Instance, InvalidDesign, Schema, exceeds, require_exactly

from .settings import Settings, load_limit

#: The non-binary incidence matrix by part, then by machine, without its zeros.
Memberships = Mapping[str, Mapping[str, float]]


class Design(Schema):
    allocation: dict[str, list[str]]
    """For each part, the machine of each operation."""
    cells: list[list[str]]
    """The machines of each cell."""


def evaluate(instance: Instance[Settings], design: Design, goals: Goals) -> Evaluation:
    _check_allocation(instance, design)
    _check_cells(instance, design)
    stretch = 0.0
    for machine, load in zip(instance.machines, loads(instance, design).values(), strict=True):
        limit = load_limit(machine)
        if exceeds(load, limit):
            raise InvalidDesign(f"the load of {machine.name!r} is {load:.10g}, above its {limit:.10g}")
        if min(load, limit) > machine.capacity:
            stretch += (min(load, limit) - machine.capacity) / (limit - machine.capacity)
    matrix = memberships(instance, design)
    membership = sum(sum(row.values()) for row in matrix.values())
    outside = exceptional_values(matrix, design.cells)
    return Evaluation(
        membership + stretch,
        {"membership": membership, "stretch": stretch, "nev": len(outside), "sev": sum(outside)},
    )


def loads(instance: Instance[Settings], design: Design) -> dict[str, float]:
    """The time allocated to each machine."""
    totals = dict.fromkeys(instance.machine_index, 0.0)
    for part in instance.parts:
        for operation, machine in zip(part.route, design.allocation[part.name], strict=True):
            totals[machine] += part.demand * operation[machine].time
    return totals


def memberships(instance: Instance[Settings], design: Design) -> Memberships:
    """A part's time on a machine, divided by the time of all its operations that the machine could do."""
    matrix = {}
    for part in instance.parts:
        allocated: dict[str, float] = defaultdict(float)
        possible: dict[str, float] = defaultdict(float)
        for operation, machine in zip(part.route, design.allocation[part.name], strict=True):
            allocated[machine] += operation[machine].time
            for name, option in operation.items():
                possible[name] += option.time
        matrix[part.name] = {name: time / possible[name] for name, time in allocated.items() if time}
    return matrix


def families(matrix: Memberships, cells: Sequence[Sequence[str]]) -> dict[str, int]:
    """Each part's cell: that of its largest sum of memberships, then of more machines, then the first."""
    cell_of = {machine: index for index, cell in enumerate(cells) for machine in cell}
    chosen = {}
    for part, row in matrix.items():
        inside = defaultdict(list)
        for machine, value in row.items():
            inside[cell_of[machine]].append(value)
        ranks = [(-round(sum(values), 12), -len(values), cell) for cell, values in inside.items()]
        chosen[part] = min(ranks)[2] if ranks else 0
    return chosen


def exceptional_values(matrix: Memberships, cells: Sequence[Sequence[str]]) -> list[float]:
    """The memberships outside the cells. NEV is their number, and SEV their sum."""
    members = [set(cell) for cell in cells]
    return [
        value
        for part, cell in families(matrix, cells).items()
        for machine, value in matrix[part].items()
        if machine not in members[cell]
    ]


def _check_allocation(instance: Instance[Settings], design: Design) -> None:
    require_exactly("part", design.allocation, (part.name for part in instance.parts))
    for part in instance.parts:
        machines = design.allocation[part.name]
        if len(machines) != len(part.route):
            raise InvalidDesign(f"{part.name!r} has {len(part.route)} operations, not {len(machines)}")
        for number, (operation, machine) in enumerate(zip(part.route, machines, strict=True), 1):
            if machine not in operation:
                raise InvalidDesign(f"{machine!r} cannot do operation {number} of {part.name!r}")


def _check_cells(instance: Instance[Settings], design: Design) -> None:
    settings = instance.settings
    placed = Counter(machine for cell in design.cells for machine in cell)
    require_exactly("machine", placed, instance.machine_index)
    for machine, count in placed.items():
        if count > 1:
            raise InvalidDesign(f"the cells name {machine!r} {count} times")
    if len(design.cells) != settings.cells:
        raise InvalidDesign(f"the design has {len(design.cells)} cells, not {settings.cells}")
    for number, cell in enumerate(design.cells, 1):
        if len(cell) < settings.min_cell_size:
            raise InvalidDesign(f"cell {number} has {len(cell)} machines, fewer than min_cell_size")
        if len(cell) > (settings.max_cell_size or len(cell)):
            raise InvalidDesign(f"cell {number} has {len(cell)} machines, more than max_cell_size")
