"""A Pyomo model as a sparse matrix, which highspy takes several times faster than Pyomo's interface."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.environ as pyo
from numpy.typing import NDArray
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat
from scipy.sparse import csr_array

from cellmodels.search import Floats


@dataclass(frozen=True)
class Matrix:
    """Always a minimisation; `sign` turns its objective back into the model's."""

    entries: csr_array
    row_lower: Floats
    row_upper: Floats
    cost: Floats
    offset: float
    lower: Floats
    upper: Floats
    integer: NDArray[np.bool_]
    columns: list[Any]
    rows: list[Any]
    sign: int

    @property
    def largest_cost(self) -> float:
        return float(np.abs(self.cost).max(initial=abs(self.offset))) or 1.0

    def load(self, values: Iterable[float]) -> None:
        """Give the Pyomo variables these values."""
        for variable, value in zip(self.columns, values, strict=True):
            variable.set_value(value, skip_validation=True)

    def objective(self) -> float:
        """The model's, at the values that its variables hold."""
        return self.sign * float(self.cost @ [variable.value for variable in self.columns] + self.offset)

    def violation(self, values: Floats) -> float:
        """The most by which values miss a row, a bound or a whole number."""
        sums = self.entries @ values
        misses = self.row_lower - sums, sums - self.row_upper, self.lower - values, values - self.upper
        return float(np.concatenate([*misses, np.abs(values - values.round())[self.integer]]).max(initial=0))


def compile_model(model: pyo.ConcreteModel) -> Matrix:
    """Raises Pyomo's `InfeasibleConstraintException` for a constraint such as 0 >= 1."""
    form = LinearStandardFormCompiler().write(
        model, format=StandardFormFormat.MIXED_STANDARD_FORM, set_sense=pyo.minimize
    )
    (objective,) = form.objectives
    settle_unused(model, form.columns)
    kinds = np.array([row.bound_type for row in form.rows])
    bounds = np.array([variable.bounds for variable in form.columns], dtype=float).reshape(-1, 2)
    return Matrix(
        entries=csr_array(form.A, dtype=float),
        row_lower=np.where(kinds <= 0, np.array(form.rhs, dtype=float), -np.inf),
        row_upper=np.where(kinds >= 0, np.array(form.rhs, dtype=float), np.inf),
        cost=form.c.toarray()[0].astype(float),
        offset=float(form.c_offset[0]),
        lower=np.where(np.isnan(bounds[:, 0]), -np.inf, bounds[:, 0]),
        upper=np.where(np.isnan(bounds[:, 1]), np.inf, bounds[:, 1]),
        integer=np.array([variable.is_integer() for variable in form.columns], dtype=bool),
        columns=form.columns,
        rows=[row.constraint for row in form.rows],
        sign=1 if objective.sense == pyo.minimize else -1,
    )


def settle_unused(model: pyo.ConcreteModel, used: Iterable[Any] = ()) -> None:
    """A variable in no constraint gets no value from a solver; give it the allowed one nearest zero."""
    skip = set(map(id, used))
    for variable in model.component_data_objects(pyo.Var):
        if variable.value is None and id(variable) not in skip:
            lower, upper = variable.bounds
            variable.set_value(min(max(0, lower or 0), np.inf if upper is None else upper))
