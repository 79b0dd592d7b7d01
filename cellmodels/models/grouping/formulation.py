"""Two MILPs of the feasible designs. In both, `inside[machine, part]` is 1 where the two share a cell."""

import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyomo.environ as pyo

from .arrays import Labels, Problem


class Pairs:
    """Bychkov and Batsyn's two-index model, with triangle inequalities. It has no symmetry."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        machines, parts = map(range, problem.matrix.shape)
        model = self.model = pyo.ConcreteModel()
        model.inside = pyo.Var(machines, parts, domain=pyo.Binary)
        model.together = pyo.Var(list(itertools.combinations(machines, 2)), domain=pyo.Binary)
        model.leads = pyo.Var(machines, bounds=(0, 1))
        model.parts_alone = pyo.Var(bounds=(0, 1))

    @staticmethod
    def nonzeros(problem: Problem) -> float:
        machines, parts = problem.matrix.shape
        return 4.5 * machines**2 * (parts + machines / 3)

    def constraints(self) -> Iterator[Any]:
        problem, model = self.problem, self.model
        machines, parts = map(range, problem.matrix.shape)
        for (first, second), together in model.together.items():
            for part in parts:
                yield from _transitive(together, model.inside[first, part], model.inside[second, part])
        for machine in machines:
            if 1 < len(machines) > problem.size:
                pairs = [(min(machine, other), max(machine, other)) for other in machines if other != machine]
                yield sum(model.together[pair] for pair in pairs) <= problem.size - 1
            if not problem.residual:
                yield sum(model.inside[machine, part] for part in parts) >= 1
        if not problem.residual:
            for part in parts:
                yield sum(model.inside[machine, part] for machine in machines) >= 1
        if problem.cells_limited:
            yield from self._cell_count()

    def _cell_count(self) -> Iterator[Any]:
        """A cell is counted at its first machine; parts without a machine make one more."""
        model = self.model
        machines, parts = map(range, self.problem.matrix.shape)
        for machine in machines:
            yield model.leads[machine] + sum(model.together[other, machine] for other in range(machine)) >= 1
        for part in parts:
            yield model.parts_alone + sum(model.inside[machine, part] for machine in machines) >= 1
        yield sum(model.leads.values()) + model.parts_alone <= self.problem.cells
        for trio in itertools.combinations(machines, 3):  # machines may have no part to tie them together
            yield from _transitive(*(model.together[pair] for pair in itertools.combinations(trio, 2)))

    def load(self, labels: Labels) -> None:
        for (first, second), variable in self.model.together.items():
            variable.set_value(int(labels.machines[first] == labels.machines[second]))
        for (machine, part), variable in self.model.inside.items():
            variable.set_value(int(labels.machines[machine] == labels.parts[part]))

    def labels(self) -> Labels:
        inside = _ones(self.model.inside, self.problem.matrix.shape)
        together = _ones(self.model.together, (len(inside),) * 2) | np.eye(len(inside), dtype=bool)
        if not self.problem.cells_limited:  # a machine without parts stands alone
            together &= inside.any(axis=1) | np.eye(len(inside), dtype=bool)
        machines = together.argmax(axis=0)
        return Labels(machines, np.where(inside.any(axis=0), machines[inside.argmax(axis=0)], -1))


class Slots:
    """Machines and parts are assigned to numbered cells: far smaller, and the faster for few cells."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        machines, parts, cells = map(range, (*problem.matrix.shape, problem.cells))
        model = self.model = pyo.ConcreteModel()
        model.inside = pyo.Var(machines, parts, domain=pyo.Binary)
        model.placed = pyo.Var(machines, cells, domain=pyo.Binary)
        model.family = pyo.Var(parts, cells, domain=pyo.Binary)
        model.inside_cell = pyo.Var(
            list(map(tuple, np.argwhere(problem.matrix).tolist())), cells, bounds=(0, 1)
        )

    @staticmethod
    def nonzeros(problem: Problem) -> float:
        entries = 5 * problem.ones + 3 * problem.efficacy * problem.matrix.size
        return (entries + sum(problem.matrix.shape) ** 2) * problem.cells

    def constraints(self) -> Iterator[Any]:
        problem, model = self.problem, self.model
        machines, parts, cells = map(range, (*problem.matrix.shape, problem.cells))
        for variable, rows in ((model.placed, machines), (model.family, parts)):
            for row in rows:
                yield sum(variable[row, cell] for cell in cells) == 1
        for cell in cells:
            yield from self._cell(cell)
        for (machine, part), inside in model.inside.items():
            if problem.matrix[machine, part]:
                yield inside == sum(model.inside_cell[machine, part, cell] for cell in cells)
                for cell in cells:
                    yield model.inside_cell[machine, part, cell] <= model.placed[machine, cell]
                    yield model.inside_cell[machine, part, cell] <= model.family[part, cell]
            elif problem.efficacy:
                for cell in cells:
                    yield inside >= model.placed[machine, cell] + model.family[part, cell] - 1

    def _cell(self, cell: int) -> Iterator[Any]:
        own, family = list(self.model.placed[:, cell]), list(self.model.family[:, cell])
        yield sum(own) <= self.problem.size
        if cell:  # cells are in the order of their first machines
            for machine, placed in enumerate(own):
                yield placed <= sum(self.model.placed[other, cell - 1] for other in range(machine))
        if not self.problem.residual:
            yield from (placed <= sum(family) for placed in own)
            yield from (member <= sum(own) for member in family)

    def load(self, labels: Labels) -> None:
        """The cells must be numbered by their first machines."""
        for variables, cells in zip((self.model.placed, self.model.family), labels, strict=True):
            for (row, cell), variable in variables.items():
                variable.set_value(int(cells[row] == cell))

    def labels(self) -> Labels:
        machines, parts = self.problem.matrix.shape
        return Labels(
            _ones(self.model.placed, (machines, self.problem.cells)).argmax(axis=1),
            _ones(self.model.family, (parts, self.problem.cells)).argmax(axis=1),
        )


def _transitive(first: Any, second: Any, third: Any) -> Iterator[Any]:
    """If two of the three pairs of a trio share a cell, so does the third."""
    yield first + second - third <= 1
    yield first - second + third <= 1
    yield second + third - first <= 1


def _ones(variables: pyo.Var, shape: tuple[int, ...]) -> Any:
    chosen = np.zeros(shape, dtype=bool)
    for index, variable in variables.items():
        chosen[index] = variable.value > 0.5
    return chosen
