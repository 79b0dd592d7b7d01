"""A flow design, and its evaluator."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from pydantic import Field

from cellmodels.core import Count, Evaluation, Goals, InvalidDesign, Part, Schema, exceeds, some
from cellmodels.core.plant import Option

from .settings import Plant, demands, period_count, placed, relocation_cost, sizes

#: A machine's name and its copy, from 1.
Copy = tuple[str, int]
Way = list[tuple[Copy, Option]]
Cells = Sequence[Sequence[str]]


class Period(Schema):
    """A part needs an entry only where it has demand and a choice."""

    cells: tuple[tuple[str, ...], ...]
    """The machines of cell 1, 2, ..., once for each copy. A cell may be empty."""
    routes: dict[str, Count] = Field(default_factory=dict)
    """Each part's route, from 1."""
    allocation: dict[str, tuple[str, ...]] = Field(default_factory=dict)
    """The machine of each operation on that route."""
    copies: dict[str, tuple[Count, ...]] = Field(default_factory=dict)
    """The copy of each of those machines: 1 is the first that `cells` lists."""


class Design(Schema):
    periods: tuple[Period, ...]


class Job(NamedTuple):
    """A part in a period."""

    part: Part
    demand: float
    route: int
    way: Way


class Traffic(NamedTuple):
    """What some jobs cause."""

    trips: dict[tuple[Copy, Copy], float]
    loads: dict[Copy, float]
    processing: float


def evaluate(instance: Plant, design: Design, goals: Goals) -> Evaluation:
    if len(design.periods) != period_count(instance):
        raise InvalidDesign(f"the design has {len(design.periods)} periods, not {period_count(instance)}")
    costs = dict.fromkeys(("inter", "intra", "processing", "relocation"), 0.0)
    inside = total = 0.0
    before, machines = instance.settings.current, {machine.name: machine for machine in instance.machines}
    for number, period in enumerate(design.periods):
        try:
            _check_cells(instance, period.cells)
            traffic = traffic_of(instance, jobs(instance, period, number))
            _check_loads(instance, traffic)
        except InvalidDesign as error:
            raise InvalidDesign(f"period {number + 1}: " * (len(design.periods) > 1) + str(error)) from None
        cell = cell_of(instance, period.cells)
        costs["processing"] += traffic.processing
        for (start, end), trips in traffic.trips.items():
            costs["intra" if cell[start] == cell[end] else "inter"] += trips * price(
                instance, cell[start], cell[end]
            )
            inside += trips * (cell[start] == cell[end])
            total += trips
        for name, _, _ in relocations(instance, before, period.cells) if before is not None else ():
            costs["relocation"] += relocation_cost(instance, machines[name])
        before = period.cells
    objective = sum(costs.values())
    costs["share_within"] = inside / total if total else 1.0
    if instance.settings.current is not None:
        today, exact = cost_today(instance)
        costs["saving" if exact else "least_saving"] = today - objective
    return Evaluation(objective, costs)


def price(instance: Plant, start: int, end: int) -> float:
    """Of a trip between two machines that stand in these cells."""
    settings = instance.settings
    if start == end:
        return settings.intra_cost
    return settings.inter_cost * (settings.cell_distance[start][end] if settings.cell_distance else 1)


def cell_of(instance: Plant, cells: Cells) -> dict[Copy, int]:
    seen: Counter[str] = Counter()
    found = {}
    for cell, names in enumerate(cells):
        for name in names:
            seen[name] += 1
            if name not in instance.settings.shared:
                found[name, seen[name]] = cell
    return found


def relocations(instance: Plant, before: Cells, after: Cells) -> list[tuple[str, int, int]]:
    """Machine, old cell and new cell. Copies are alike, so as few as possible move."""
    old, new = (
        Counter((name, cell) for (name, _), cell in cell_of(instance, cells).items())
        for cells in (before, after)
    )
    left, came = (sorted(change.elements()) for change in (old - new, new - old))
    return [(name, start, end) for (name, start), (_, end) in zip(left, came, strict=True)]


def jobs(instance: Plant, period: Period, number: int) -> Iterator[Job]:
    """The parts with demand, each with the way that the design gives it."""
    names = {part.name for part in instance.parts}
    if strange := [
        repr(name) for name in period.routes | period.allocation | period.copies if name not in names
    ]:
        raise InvalidDesign(f"the instance has no part {some(strange)}")
    owned = {machine.name: machine.copies for machine in instance.machines}
    for part in instance.parts:
        if demand := demands(part)[number]:
            route = period.routes.get(part.name, 1 if len(part.routes) == 1 else 0)
            if not 1 <= route <= len(part.routes):
                raise InvalidDesign(f"{part.name!r} needs a route from 1 to {len(part.routes)}")
            yield Job(part, demand, route, _way(part, route, period, owned))


def _way(part: Part, route: int, period: Period, owned: dict[str, int]) -> Way:
    operations = part.routes[route - 1]
    machines = period.allocation.get(part.name) or [name for step in operations for name in step]
    if len(machines) != len(operations):
        raise InvalidDesign(f"{part.name!r} needs one machine for each of its {len(operations)} operations")
    copies = period.copies.get(part.name) or [int(owned.get(name) == 1) for name in machines]
    if len(copies) != len(operations):
        raise InvalidDesign(f"{part.name!r} needs one copy for each of its {len(operations)} operations")
    way: Way = []
    for operation, name, copy in zip(operations, machines, copies, strict=True):
        if name not in operation:
            raise InvalidDesign(f"{name!r} cannot do operation {len(way) + 1} of {part.name!r}")
        if not 1 <= copy <= owned[name]:
            raise InvalidDesign(f"{part.name!r} needs one of the {owned[name]} copies of {name!r}")
        way.append(((name, copy), operation[name]))
    return way


def trips_of(part: Part, demand: float) -> float:
    return float(math.ceil(demand / part.batch * (1 - 1e-15)))


def traffic_of(instance: Plant, all_jobs: Iterator[Job] | list[Job]) -> Traffic:
    trips: dict[tuple[Copy, Copy], float] = defaultdict(float)
    loads: dict[Copy, float] = defaultdict(float)
    shared, processing = set(instance.settings.shared), 0.0
    for part, demand, _, way in all_jobs:
        last, count = None, trips_of(part, demand)
        for copy, option in way:
            loads[copy] += demand * option.time
            processing += demand * option.cost
            if copy[0] not in shared:
                if last and last != copy:
                    trips[last, copy] += count
                last = copy
    return Traffic(trips, loads, processing)


def _check_loads(instance: Plant, traffic: Traffic) -> None:
    for (name, _), load in traffic.loads.items():
        if exceeds(load, capacity := instance.machines[instance.machine_index[name]].capacity):
            raise InvalidDesign(f"{name!r} has the load {load:.10g}, above its capacity {capacity:.10g}")


def _check_cells(instance: Plant, cells: Cells) -> None:
    settings, (least, most, _), copies = instance.settings, sizes(instance), placed(instance)
    listed = Counter(name for cell in cells for name in cell)
    for name in (listed - copies) + (copies - listed):
        if name not in instance.machine_index:
            raise InvalidDesign(f"the instance has no machine {name!r}")
        raise InvalidDesign(f"{name!r} must stand in the cells {copies[name]} times, not {listed[name]}")
    if settings.cell_distance and any(cells[len(settings.cell_distance) :]):
        raise InvalidDesign(f"cell_distance knows only {len(settings.cell_distance)} cells")
    if settings.cells and (used := sum(map(bool, cells))) > settings.cells:
        raise InvalidDesign(f"{used} cells are in use, and at most {settings.cells} may be")
    where: dict[str, set[int]] = defaultdict(set)
    for number, cell in enumerate(cells, 1):
        if cell and not least <= len(cell) <= most:
            raise InvalidDesign(f"cell {number} has {len(cell)} machines, not {least} to {most}")
        for name in cell:
            where[name].add(number)
    for name, number in settings.fixed.items():
        if where[name] - {number}:
            raise InvalidDesign(f"{name!r} is fixed to cell {number}")
    for group in settings.together:
        if len({number for name in group for number in where[name]}) > 1:
            raise InvalidDesign(f"{some(map(repr, group))} must share a cell")
    for one, other in settings.apart:
        if where[one] & where[other]:
            raise InvalidDesign(f"{one!r} and {other!r} may not share a cell")


@lru_cache(maxsize=2)
def cost_today(instance: Plant) -> tuple[float, bool]:
    """Of keeping today's cells, with each part on its cheapest way; and whether the capacities allow that.

    If they do not, today's cells cost this much or more.
    """
    cell = cell_of(instance, instance.settings.current or ())
    total, exact = 0.0, True
    for number in range(period_count(instance)):
        due = [(part, demand) for part in instance.parts if (demand := demands(part)[number])]
        cheapest = [_cheapest(instance, cell, part, demand) for part, demand in due]
        total += sum(cost for cost, _ in cheapest)
        try:
            _check_loads(instance, traffic_of(instance, [job for _, job in cheapest]))
        except InvalidDesign:
            exact = False
    return total, exact


def _cheapest(instance: Plant, cell: dict[Copy, int], part: Part, demand: float) -> tuple[float, Job]:
    trips, ends = trips_of(part, demand), []
    for number, route in enumerate(part.routes, 1):
        ways: dict[Copy | None, tuple[float, Way]] = {None: (0.0, [])}  # by the last machine in a cell
        for operation in route:
            earlier, ways = ways, {}
            for name, option in operation.items():
                for index in range(instance.machines[instance.machine_index[name]].copies):
                    copy = name, index + 1
                    for last, (cost, way) in earlier.items():
                        now = copy if copy in cell else last
                        if last and now and now != last:
                            cost += trips * price(instance, cell[last], cell[now])
                        cost += demand * option.cost
                        if now not in ways or cost < ways[now][0]:
                            ways[now] = cost, [*way, (copy, option)]
        ends += [(cost, Job(part, demand, number, way)) for cost, way in ways.values()]
    return min(ends, key=lambda end: end[0])
