"""What happens under a design, period by period: the figures behind its words and pictures."""

from collections import Counter
from typing import NamedTuple

from .settings import Plant
from .solution import Cells, Copy, Design, Job, Traffic, cell_of, jobs, relocations, traffic_of


class Stage(NamedTuple):
    """One period."""

    name: str
    cells: Cells
    cell: dict[Copy, int]
    jobs: list[Job]
    traffic: Traffic
    moves: list[tuple[str, int, int]]
    """The relocations at its start."""

    @property
    def crossing(self) -> dict[tuple[Copy, Copy], float]:
        return {
            way: trips for way, trips in self.traffic.trips.items() if self.cell[way[0]] != self.cell[way[1]]
        }

    @property
    def share_within(self) -> float:
        total = sum(self.traffic.trips.values())
        return 1 - sum(self.crossing.values()) / total if total else 1.0


class CellLoad(NamedTuple):
    machines: int
    units: float
    """Units of parts, counted at each operation."""
    time: float
    capacity: float
    within: float
    arriving: float
    leaving: float


def stages(instance: Plant, design: Design) -> list[Stage]:
    found, before = [], instance.settings.current
    names = instance.settings.period_names or [f"Period {index + 1}" for index in range(len(design.periods))]
    for number, (name, period) in enumerate(zip(names, design.periods, strict=True)):
        due = list(jobs(instance, period, number))
        moves = [] if before is None else relocations(instance, before, period.cells)
        found.append(
            Stage(name, period.cells, cell_of(instance, period.cells), due, traffic_of(instance, due), moves)
        )
        before = period.cells
    return found


def cell_loads(instance: Plant, stage: Stage) -> dict[int, CellLoad]:
    """For each cell in use."""
    sums = {cell: dict.fromkeys(CellLoad._fields, 0.0) for cell in sorted(set(stage.cell.values()))}
    for copy, cell in stage.cell.items():
        sums[cell]["time"] += stage.traffic.loads.get(copy, 0)
        sums[cell]["capacity"] += instance.machines[instance.machine_index[copy[0]]].capacity
    for job in stage.jobs:
        for copy, _ in job.way:
            if copy in stage.cell:
                sums[stage.cell[copy]]["units"] += job.demand
    for way, trips in stage.traffic.trips.items():
        start, end = (stage.cell[copy] for copy in way)
        sums[start]["within" if start == end else "leaving"] += trips
        sums[end]["arriving"] += trips * (start != end)
    return {cell: CellLoad(len(stage.cells[cell]), *list(own.values())[1:]) for cell, own in sums.items()}


def families(history: list[Stage]) -> dict[str, int]:
    """Each part's cell in the first layout: where most of its operations are, when it is first made."""
    family: dict[str, int] = {}
    for stage in history:
        for part, _, _, way in stage.jobs:
            if part.name not in family:
                visits = Counter(history[0].cell[copy] for copy, _ in way if copy in stage.cell)
                if visits:
                    family[part.name] = visits.most_common(1)[0][0]
    return family


def tracks(instance: Plant, history: list[Stage]) -> list[tuple[str, list[int]]]:
    """Each copy's cells, from 1: today's, if they are given, and those of each period."""
    current = instance.settings.current
    start = history[0].cell if current is None else cell_of(instance, current)
    rows = [(name, [cell + 1]) for (name, _), cell in start.items()]
    for stage in history[current is None :]:
        due = list(stage.moves)
        for name, cells in rows:
            move = next((move for move in due if move[:2] == (name, cells[-1] - 1)), None)
            cells.append(cells[-1] if move is None else due.pop(due.index(move))[2] + 1)
    return sorted(rows, key=lambda row: (row[1][current is not None :], row[1]))
