"""A linear programme that is solved again and again, each time from HiGHS's last basis.

HiGHS's tolerances are absolute, and widely spread numbers magnify them without limit. So each answer is
checked against its own duals, and a small programme whose answer fails is solved in exact fractions.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo
from numpy.typing import NDArray

from cellmodels.bridge.highs import Status, as_lp, new_highs
from cellmodels.bridge.matrix import compile_model
from cellmodels.bridge.rational import solve_exactly
from cellmodels.core import Run, Unsolved
from cellmodels.search import Floats

#: Costs are scaled to have this as their largest.
LARGEST_COST = 1e5
OPTIONS = {"primal_feasibility_tolerance": 1e-9, "small_matrix_value": 1e-12, "presolve": "off"}
#: Up to so many matrix entries, exact fractions take under a second.
FEW_ENTRIES = 1000
#: By how much an answer may miss a row, and by what share its bound: in a small programme, and a large one.
STRICT, LENIENT = (1e-13, 1e-11), (2e-8, 1e-7)


class Optimum(NamedTuple):
    values: Floats
    reduced_costs: Floats
    duals: Floats
    """By row: the cost's change per unit of the right-hand side."""


class LinearProgram:
    """The constraints of a Pyomo model, under costs and variable bounds that change.

    Its rows have sides of about 1. Each variable is a share from 0 to 1, or the one that is minimised.
    """

    def __init__(self, model: pyo.ConcreteModel, run: Run) -> None:
        matrix = self._matrix = compile_model(model)
        self._by_column = matrix.entries.T.tocsr()
        self._columns = {id(variable): index for index, variable in enumerate(matrix.columns)}
        self._rows = {id(constraint): index for index, constraint in enumerate(matrix.rows)}
        # The second of grace is for a caller that completes its last design when the time is up.
        self._highs = new_highs(as_lp(matrix), run, {**OPTIONS, "time_limit": run.time_left + 1})
        self._size = 0.0

    def columns(self, variables: Iterable[Any]) -> NDArray[np.int32]:
        return np.array([self._columns[id(variable)] for variable in variables], dtype=np.int32)

    def rows(self, constraints: Iterable[Any]) -> NDArray[np.int32]:
        return np.array([self._rows[id(constraint)] for constraint in constraints], dtype=np.int32)

    def minimise(self, columns: NDArray[np.int32], costs: Floats, size: float = 0.0) -> None:
        """Replace the objective. Other columns cost nothing. An optimum is precise to a share of itself,
        or of `size` if that is more."""
        self._matrix.cost[:] = 0
        self._matrix.cost[columns], self._size = costs, size

    def limit(self, column: int, lower: float, upper: float) -> None:
        self._matrix.lower[column], self._matrix.upper[column] = lower, upper
        self._highs.changeColBounds(column, lower, upper)

    def solve(self) -> Optimum:
        """The programme must have a solution."""
        matrix = self._matrix
        small = matrix.entries.nnz <= FEW_ENTRIES
        optimum = self._run_highs(matrix.cost)
        if optimum and self._holds(optimum, *STRICT if small else LENIENT):
            return optimum
        if small and (exact := solve_exactly(matrix)):
            return Optimum(*exact)
        # An old basis can be the cause, or a cost so high that the others fall below the tolerance.
        self._highs.clearSolver()
        dearest = 1e4 * abs(matrix.cost @ optimum.values) if optimum else 0.0
        optimum = self._run_highs(matrix.cost.clip(max=dearest or np.inf))
        if optimum and self._holds(optimum, *LENIENT):
            return optimum
        if self._highs.getModelStatus() == Status.kTimeLimit:
            raise Unsolved("the time ran out in a linear programme")
        raise Unsolved("the data's numbers are too far apart for HiGHS to solve a linear programme precisely")

    def _run_highs(self, cost: Floats) -> Optimum | None:
        highs, scale = self._highs, float(np.abs(cost).max()) / LARGEST_COST or 1.0
        highs.changeColsCost(len(cost), np.arange(len(cost), dtype=np.int32), cost / scale)
        highs.run()
        if highs.getModelStatus() != Status.kOptimal:
            return None
        solution, matrix = highs.getSolution(), self._matrix
        duals = np.array(solution.row_dual) * scale
        duals[np.isinf(np.where(duals > 0, matrix.row_lower, matrix.row_upper))] = 0
        values = np.clip(solution.col_value, matrix.lower, matrix.upper)
        return Optimum(values, matrix.cost - self._by_column @ duals, duals)

    def _holds(self, optimum: Optimum, violation: float, gap: float) -> bool:
        """Whether the values are feasible, and the Lagrangian bound at the duals meets their cost."""
        matrix, (values, reduced, duals) = self._matrix, optimum
        sums = matrix.entries @ values
        if np.abs(sums - sums.clip(matrix.row_lower, matrix.row_upper)).max(initial=0) > violation:
            return False
        cost = float(np.abs(matrix.cost) @ values)
        sides = np.where(duals > 0, matrix.row_lower, np.where(duals < 0, matrix.row_upper, sums))
        ends = np.where(reduced > 0, matrix.lower, np.minimum(matrix.upper, np.maximum(values, 1)))
        distance = np.abs(duals) @ np.abs(sums - sides) + reduced @ (values - ends)
        return distance <= gap * max(cost, self._size) or (cost == 0 and matrix.cost.min() >= 0)
