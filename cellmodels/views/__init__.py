"""How a model shows a design: plain data, which shared code turns into words, pictures and sheets."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Cell:
    name: str
    machines: Sequence[str]
    parts: Sequence[str]
    """The cell's part family."""


@dataclass(frozen=True)
class Table:
    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[str | float | None]]


@dataclass(frozen=True)
class Matrix:
    """The part-machine matrix in the order of `cells`; an entry outside every cell is exceptional."""

    cells: Sequence[Cell]
    entries: Mapping[tuple[str, str], float]
    """By (machine, part), with values in (0, 1]."""

    def exceptional(self) -> list[tuple[str, str]]:
        machine_cell = {name: index for index, cell in enumerate(self.cells) for name in cell.machines}
        part_cell = {name: index for index, cell in enumerate(self.cells) for name in cell.parts}
        return [(m, p) for m, p in self.entries if machine_cell.get(m, -1) != part_cell.get(p)]


@dataclass(frozen=True)
class Spot:
    """A place on the floor. Neighbours are about one unit apart."""

    x: float
    y: float
    cell: str
    machine: str | None
    name: str = ""


@dataclass(frozen=True)
class Floor:
    spots: Sequence[Spot]
    flows: Mapping[tuple[int, int], float]
    """By the indices of two spots: from, to."""
    unit: str = "trips"


@dataclass(frozen=True)
class Load:
    name: str
    load: float
    capacity: float
    max_capacity: float | None = None

    @property
    def share(self) -> float | None:
        """Of the capacity, if there is one."""
        return self.load / self.capacity if 0 < self.capacity < math.inf else None


@dataclass(frozen=True)
class FromTo:
    """A from-to chart. Machines are known by their place when `cells` are read in order."""

    cells: Sequence[Cell]
    trips: Mapping[tuple[int, int], float]
    crossing: Mapping[tuple[int, int], float]
    """Those of the trips that went between cells."""
    remark: str = ""


@dataclass(frozen=True)
class Timeline:
    periods: Sequence[str]
    rows: Sequence[tuple[str, Sequence[int]]]
    """A machine, and its cell in each period, from 1."""
    footers: Sequence[tuple[str, Sequence[str]]] = ()


@dataclass(frozen=True)
class View:
    cells: Sequence[Cell]
    tables: Sequence[Table] = ()
    """The whole design, row by row."""
    matrix: Matrix | None = None
    floor: Floor | None = None
    loads: Sequence[Load] = ()
    terms: Mapping[str, str] = field(default_factory=dict)
    """Plain words for the objective's components, in the order in which to list them."""
    from_to: FromTo | None = None
    timeline: Timeline | None = None
    premises: Sequence[Sequence[str]] = ()
    findings: Sequence[Sequence[str]] = ()
    """Paragraphs before and after the cells, as lines."""
