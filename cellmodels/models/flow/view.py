"""A flow design as cells, findings, tables, a from-to chart and the periods side by side."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator

from cellmodels.views import Cell, FromTo, Load, Table, Timeline, View
from cellmodels.views.wording import figure, percent

from .findings import findings, flow_in_short, premises
from .history import Stage, cell_loads, families, stages, tracks
from .settings import Plant
from .solution import Copy, Design

TERMS = {
    "inter": "cost of trips between cells",
    "intra": "cost of trips within cells",
    "processing": "cost of processing",
    "relocation": "cost of relocation",
    "share_within": "share of trips within cells",
}
SAVINGS = {"saving": "saving against today's cells", "least_saving": "least saving against today's cells"}
#: A longer table of operations would take minutes to save, and is left out.
MOST_ROWS = 50_000


def view(instance: Plant, design: Design) -> View:
    history = stages(instance, design)
    family = families(history)
    cells = [
        Cell(
            f"Cell {index + 1}",
            machines,
            [part.name for part in instance.parts if family.get(part.name) == index],
        )
        for index, machines in enumerate(history[0].cells)
        if machines
    ]
    today = instance.settings.current is not None
    return View(
        cells=cells,
        tables=list(_tables(instance, history)),
        loads=_peak_loads(instance, history),
        terms=TERMS | (SAVINGS if today else {}),
        from_to=_from_to(cells, history) if cells else None,
        timeline=_timeline(instance, history) if today or len(history) > 1 else None,
        premises=premises(instance, history),
        findings=findings(instance, design, history),
    )


def _label(instance: Plant, copy: Copy) -> str:
    return (
        copy[0] if instance.machines[instance.machine_index[copy[0]]].copies == 1 else f"{copy[0]} #{copy[1]}"
    )


def _tables(instance: Plant, history: list[Stage]) -> Iterator[Table]:
    places = [(stage.name, cell + 1, *copy) for stage in history for copy, cell in stage.cell.items()]
    yield Table("Layout", ("period", "cell", "machine", "copy"), places)
    moves = [(stage.name, name, start + 1, end + 1) for stage in history for name, start, end in stage.moves]
    if moves:
        yield Table("Relocations", ("period", "machine", "from cell", "to cell"), moves)
    flows = [
        (
            stage.name,
            _label(instance, start),
            stage.cell[start] + 1,
            _label(instance, end),
            stage.cell[end] + 1,
            trips,
        )
        for stage in history
        for (start, end), trips in sorted(stage.traffic.trips.items(), key=lambda flow: -flow[1])
    ]
    yield Table("Flows", ("period", "from", "from cell", "to", "to cell", "trips"), flows)
    loads = [
        (stage.name, cell + 1, *(value if value < math.inf else None for value in load))
        for stage in history
        for cell, load in cell_loads(instance, stage).items()
    ]
    figures = ("machines", "units processed", "time", "capacity", "trips within", "trips in", "trips out")
    yield Table("Cell loads", ("period", "cell", *figures), loads)
    if sum(len(job.way) for stage in history for job in stage.jobs) <= MOST_ROWS:
        steps = [
            (stage.name, part.name, demand, route, number, *copy, stage.cell.get(copy, -1) + 1 or "shared")
            for stage in history
            for part, demand, route, way in stage.jobs
            for number, (copy, _) in enumerate(way, 1)
        ]
        yield Table(
            "Routing", ("period", "part", "demand", "route", "operation", "machine", "copy", "cell"), steps
        )


def _peak_loads(instance: Plant, history: list[Stage]) -> list[Load]:
    """Each copy in its busiest period; nothing for a plant without capacities."""
    if all(machine.capacity == math.inf for machine in instance.machines):
        return []
    loads = []
    for machine in instance.machines:
        for copy in ((machine.name, number + 1) for number in range(machine.copies)):
            busiest = max(history, key=lambda stage: stage.traffic.loads.get(copy, 0))
            name = _label(instance, copy) + f", {busiest.name}" * (len(history) > 1)
            loads.append(Load(name, busiest.traffic.loads.get(copy, 0), machine.capacity))
    return loads


def _from_to(cells: list[Cell], history: list[Stage]) -> FromTo:
    """In the order of the first period's cells, the busiest machine of each first."""
    trips: dict[tuple[Copy, Copy], float] = defaultdict(float)
    crossing: dict[tuple[Copy, Copy], float] = defaultdict(float)
    busy: dict[Copy, float] = defaultdict(float)
    for stage in history:
        for way, count in stage.traffic.trips.items():
            trips[way] += count
            crossing[way] += count * (stage.cell[way[0]] != stage.cell[way[1]])
            busy[way[0]] += count
            busy[way[1]] += count
    first = history[0].cell
    order = {
        copy: index for index, copy in enumerate(sorted(first, key=lambda copy: (first[copy], -busy[copy])))
    }
    copies = Counter(name for name, _ in order)
    names = iter([name if copies[name] == 1 else f"{name} #{number}" for name, number in order])
    blocks = [Cell(cell.name, [next(names) for _ in cell.machines], ()) for cell in cells]
    remark = flow_in_short(history) + f"; all periods, in the cells of {history[0].name}" * (len(history) > 1)
    all_trips, between = (
        {(order[a], order[b]): count for (a, b), count in each.items()} for each in (trips, crossing)
    )
    return FromTo(blocks, all_trips, between, remark)


def _timeline(instance: Plant, history: list[Stage]) -> Timeline:
    today = [""] * (instance.settings.current is not None)
    footers = [
        ("flow within cells", [*today, *(percent(stage.share_within, 2) for stage in history)]),
        ("trips between cells", [*today, *(figure(sum(stage.crossing.values()), 3) for stage in history)]),
        ("machines moved", [*today, *(str(len(stage.moves)) for stage in history)]),
    ]
    return Timeline(
        [*["Today"] * len(today), *(stage.name for stage in history)], tracks(instance, history), footers
    )
