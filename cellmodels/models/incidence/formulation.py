"""What the two formulations of the allocation share."""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from cellmodels import bridge
from cellmodels.core import Instance, Run, exceeds
from cellmodels.search import Ints

from .arrays import Arrays, to_design
from .exact.tree import tree
from .settings import Settings


def allocation_model(arrays: Arrays) -> pyo.ConcreteModel:
    """`allocated[option]`, each operation allocated once, and each machine's `workload`."""
    model = pyo.ConcreteModel()
    model.allocated = pyo.Var(range(len(arrays.work)), domain=pyo.Binary)
    model.covers = pyo.ConstraintList()

    @model.Constraint(range(len(arrays.first) - 1))
    def allocated_once(model: Any, operation: int) -> Any:
        options = range(arrays.first[operation], arrays.first[operation + 1])
        return sum(model.allocated[option] for option in options) == 1

    @model.Expression(range(len(arrays.limit)))
    def workload(model: Any, machine: int) -> Any:
        options = np.flatnonzero(arrays.machine == machine).tolist()
        return sum(float(arrays.work[option]) * model.allocated[option] for option in options)

    return model


def solve_allocation(
    model: pyo.ConcreteModel, instance: Instance[Settings], arrays: Arrays, run: Run, **choices: Any
) -> None:
    """Solve, and cluster each improving allocation.

    A solver's tolerance can let a machine take slightly too much. Such an allocation is not reported,
    and if it is the solver's answer, it is cut off and the model is solved again.
    """

    def chosen() -> Ints:
        return np.flatnonzero([variable.value > 0.5 for variable in model.allocated.values()])

    def report() -> None:
        if not _overloaded(arrays, choice := chosen()):
            run.report(to_design(instance, arrays, choice))

    def add_covers() -> bool:
        """Options that overload a machine together are never all chosen."""
        for options in (crowded := _overloaded(arrays, chosen())):
            model.covers.add(sum(model.allocated[option] for option in options) <= len(options) - 1)
        return bool(crowded)

    if not len(arrays.work):  # a plant without operations leaves a solver nothing to do
        report()
    bridge.solve_formulation(
        model, run, report=report, tighten=add_covers, tree=lambda: tree(instance, arrays, run), **choices
    )


def _overloaded(arrays: Arrays, choice: Ints) -> list[list[int]]:
    """The chosen options of each overloaded machine."""
    machines = arrays.machine[choice]
    loads = np.bincount(machines, arrays.work[choice], len(arrays.limit)).tolist()
    return [
        choice[machines == machine].tolist()
        for machine, load in enumerate(loads)
        if exceeds(load, arrays.limit[machine])
    ]
