"""The linear programme that covers each machine and part once with known cells."""

import highspy
import numpy as np
from numpy.typing import NDArray

from cellmodels.bridge.highs import new_highs
from cellmodels.core import Run
from cellmodels.search import Floats

from ..arrays import Problem

#: One row per cell: whether it holds each machine, then each part.
Cells = NDArray[np.bool_]

OPTIONS = {"presolve": "off", "simplex_strategy": 4, "simplex_scale_strategy": 0}  # 4 is primal simplex


def distinct(cells: Cells) -> Cells:
    return cells[list({cell.tobytes(): row for row, cell in enumerate(cells)}.values())]


class Master:
    """Maximises the worth of the chosen cells. The last row counts them."""

    def __init__(self, problem: Problem, worths: Floats, penalty: float, run: Run) -> None:
        self._worths, self._run = worths, run
        items = sum(worths.shape)
        self._rows = items + 1
        self.cells: Cells = np.zeros((0, items), dtype=bool)
        self._highs = new_highs(highspy.HighsLp(), run, OPTIONS)
        lower = np.append(np.ones(items), problem.fewest_cells)
        upper = np.append(np.ones(items), problem.cells if problem.cells_limited else np.inf)
        nothing = np.zeros(0, dtype=np.int32)
        self._highs.addRows(items + 1, lower, upper, 0, np.zeros(items + 1, np.int32), nothing, np.zeros(0))
        # Any row may fall short at a penalty, so that there always is a solution. A small one keeps the
        # duals in a small box, which saves most rounds. It is free to leave out what may be a cell alone.
        self._highest_penalty = 0 if problem.residual and not problem.cells_limited else problem.ones + 1
        self._penalty = min(penalty, self._highest_penalty)
        self._add_columns(np.eye(self._rows, dtype=bool), np.full(self._rows, -float(self._penalty)))

    def raise_penalty(self) -> bool:
        """False if the solution pays no penalty, or if a higher one is of no use."""
        if not self._falls_short or self._penalty >= self._highest_penalty:
            return False
        self._penalty *= 2
        self._highs.changeColsCost(
            self._rows, np.arange(self._rows, dtype=np.int32), np.full(self._rows, self._penalty)
        )
        return True

    def worths_of(self, cells: Cells) -> Floats:
        machines = len(self._worths)
        return ((cells[:, :machines] @ self._worths) * cells[:, machines:]).sum(axis=1)

    def add(self, cells: Cells) -> None:
        self.cells = np.concatenate([self.cells, cells])
        self._add_columns(np.column_stack([cells, np.ones(len(cells), dtype=bool)]), self.worths_of(cells))

    def solve(self) -> bool:
        """False if time ran out first."""
        self._highs.setOptionValue("time_limit", self._highs.getRunTime() + self._run.time_left)
        self._highs.run()
        status = self._highs.getModelStatus()
        if status == highspy.HighsModelStatus.kTimeLimit:
            return not self._run.done and self.solve()  # its clock may be a little ahead of the run's
        if status != highspy.HighsModelStatus.kOptimal:
            raise RuntimeError(f"HiGHS ended with the status {self._highs.modelStatusToString(status)!r}")
        solution = self._highs.getSolution()
        self.worth: float = -self._highs.getObjectiveValue()
        self.duals: Floats = -np.array(solution.row_dual)
        shortfalls, shares = np.split(np.array(solution.col_value), [self._rows])
        self.shares: Floats = shares
        self._falls_short = shortfalls.sum() > 1e-6
        self._losses = np.array(solution.col_dual)[self._rows :]
        return True

    def best_cells(self, count: int) -> Cells:
        """The chosen cells, then those nearest to being chosen."""
        return self.cells[np.argsort(self._losses - self.shares, kind="stable")[:count]]

    def gains(self, cells: Cells) -> Floats:
        """The cells' worths less their dual prices."""
        return self.worths_of(cells) - cells @ self.duals[:-1] - self.duals[-1]

    def _add_columns(self, columns: Cells, worths: Floats) -> None:
        count, (owners, rows) = len(columns), columns.nonzero()
        starts = np.searchsorted(owners, np.arange(count)).astype(np.int32)
        self._highs.addCols(
            count,
            -worths,
            np.zeros(count),
            np.full(count, np.inf),
            len(rows),
            starts,
            rows.astype(np.int32),
            np.ones(len(rows)),
        )
