"""The instance as arrays, and designs as a cell number for each machine and part."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cellmodels.core import Instance, Run
from cellmodels.search import Ints

from .settings import Settings
from .solution import Cell, Design

#: Worths are whole, so a bound is rounded down; this much is added first, for its own rounding error.
ROUNDING = 0.05
#: A search holds about a dozen arrays of machines × parts or machines × machines numbers.
BYTES_PER_ENTRY = 100
#: With fewer machines and parts together, single moves and branch and price need no help.
PLANT_ITEMS = 150


class Labels(NamedTuple):
    """The cell of each machine and of each part."""

    machines: Ints
    parts: Ints


class Prices(NamedTuple):
    """Dinkelbach's linear stand-in for the objective, in whole numbers.

    A design's worth is `one` × ones inside − `void` × zeros inside. It is better than the design that
    set the prices exactly if its worth is above `par`.
    """

    one: int
    void: int
    par: int


@dataclass(frozen=True)
class Problem:
    instance: Instance[Settings]
    matrix: Ints
    """Machines by parts."""
    cells: int
    """The limit on cells, cut down to what a best design can need."""
    size: int
    """The limit on a cell's machines, cut down to the plant's."""
    residual: bool
    efficacy: bool

    @classmethod
    def of(cls, instance: Instance[Settings], run: Run | None = None) -> "Problem":
        """With a run, refuses a matrix that is too large for its memory limit."""
        settings, machines, parts = instance.settings, len(instance.machines), len(instance.parts)
        if run:
            run.require_memory(BYTES_PER_ENTRY * machines * (machines + parts))
        matrix = np.zeros((machines, parts), dtype=np.int64)
        for column, part in enumerate(instance.parts):
            for route in part.routes:
                for operation in route:
                    matrix[[instance.machine_index[name] for name in operation], column] = 1
        size = min(settings.max_cell_size or machines, machines)
        # A cell needs a machine and a part; of residual cells without machines, one serves as well as many.
        useful = machines + 1 if settings.residual else min(machines, parts)
        cells = min(settings.cells or useful, useful)
        return cls(instance, matrix, cells, size, settings.residual, settings.objective == "efficacy")

    @cached_property
    def ones(self) -> int:
        return int(self.matrix.sum())

    @property
    def cells_limited(self) -> bool:
        """Whether the limit on cells can exclude a best design."""
        machines, parts = self.matrix.shape
        return self.cells < (machines + 1 if self.residual else min(machines, parts))

    @property
    def is_plant(self) -> bool:
        return sum(self.matrix.shape) >= PLANT_ITEMS

    @property
    def fewest_cells(self) -> int:
        return math.ceil(len(self.matrix) / self.size)

    def dealt(self, cells: int) -> Labels:
        """Machines and parts dealt out in turn: feasible for any number from `fewest_cells` to `cells`."""
        machines, parts = self.matrix.shape
        return Labels(np.arange(machines) % cells, np.arange(parts) % cells)

    def design(self, labels: Labels) -> Design:
        """Cells are listed by their first machine."""
        cells: dict[int, tuple[list[str], list[str]]] = {}
        for machine, label in zip(self.instance.machines, labels.machines.tolist(), strict=True):
            cells.setdefault(label, ([], []))[0].append(machine.name)
        for part, label in zip(self.instance.parts, labels.parts.tolist(), strict=True):
            cells.setdefault(label, ([], []))[1].append(part.name)
        return Design(
            cells=tuple(Cell(machines=tuple(own), parts=tuple(family)) for own, family in cells.values())
        )

    def labels(self, design: Design) -> Labels:
        machines = {name: number for number, cell in enumerate(design.cells) for name in cell.machines}
        parts = {name: number for number, cell in enumerate(design.cells) for name in cell.parts}
        return Labels(
            np.array([machines[machine.name] for machine in self.instance.machines]),
            np.array([parts[part.name] for part in self.instance.parts]),
        )

    def prices(self, labels: Labels) -> Prices:
        """The prices at which this design is just at par."""
        together = labels.machines[:, None] == labels.parts
        inside = int(self.matrix[together].sum())
        if not self.efficacy:
            return Prices(1, 0, inside)
        efficacy = Fraction(inside, max(1, self.ones + int(together.sum()) - inside))
        return Prices(efficacy.denominator, efficacy.numerator, efficacy.numerator * self.ones)

    def bound(self, prices: Prices, worth: float) -> float:
        """The bound on the objective of designs whose worth is at most `worth`, or else at par.

        Efficacy is void / one + (worth − par) / (one × (ones + zeros inside)), so above par it is at
        most worth / (one × ones).
        """
        whole = max(prices.par, math.floor(min(worth + ROUNDING, prices.one * self.ones)))
        return whole / (prices.one * max(1, self.ones)) if self.efficacy else self.ones - whole

    def worths(self, prices: Prices) -> Ints:
        """What each entry of the matrix adds to the worth if it is inside a cell."""
        return np.where(self.matrix == 1, prices.one, -prices.void)

    def worth(self, prices: Prices, labels: Labels) -> int:
        return int(self.worths(prices)[labels.machines[:, None] == labels.parts].sum())


def with_families(problem: Problem, prices: Prices, machine_cells: Ints) -> Labels:
    """The design of greatest worth with these machine cells, which must be within the limits."""
    used, machines = np.unique(machine_cells, return_inverse=True)
    spare = problem.residual and len(used) < problem.cells  # for parts alone
    worths = np.zeros((len(used) + spare, problem.matrix.shape[1]), dtype=np.int64)
    np.add.at(worths, machines, problem.worths(prices))
    parts = worths.argmax(axis=0)
    if not problem.residual and len(np.unique(parts)) < len(used):
        from scipy.optimize import linear_sum_assignment

        # Each cell claims one part, at the least loss in all.
        cells, claimed = linear_sum_assignment(worths.max(axis=0) - worths)
        parts[claimed] = cells
    return Labels(machines, parts)
