"""The paper's mixed-integer nonlinear model, equations (2) to (13)."""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from cellmodels import bridge
from cellmodels.bridge.other import solve_nonlinear
from cellmodels.core import Instance, Run

from .. import formulation
from ..arrays import Arrays, busy_machines, least_cost, to_arrays
from ..settings import Settings
from . import branch_and_bound

VERSION = SOUND_SINCE = 2

#: SCIP's tolerances are trusted while no two capacities, loads or terms of the objective differ by more.
WIDEST_RANGE = 1e5


def require() -> None:
    bridge.require_solver("scip")


def solve(instance: Instance[Settings], run: Run) -> None:
    """The paper's nonlinear model, on SCIP (an optional extra)."""
    arrays = to_arrays(instance)
    bridge.require_room(run, 20 * arrays.cells * (len(arrays.work) + len(arrays.capacity)))
    least = least_cost(arrays)
    dearest = float(np.concatenate([arrays.price, arrays.trip_cost, arrays.running_cost]).max())
    dearest = max(dearest, arrays.idle_weight, arrays.imbalance_weight)
    size, busy = least or dearest or 1.0, busy_machines(arrays)
    if (
        max(dearest / size, *formulation.relative_capacities(arrays), 1 / busy[busy > 0].min(initial=1))
        > WIDEST_RANGE
    ):
        run.remark("the data's numbers are too far apart for SCIP, so the branch and bound took over")
        branch_and_bound.solve(instance, run)
        return
    with run.building():
        model = formulation.plant_model(arrays)
        _add_utilizations(model, arrays)
        formulation.add_objective(model, arrays)
    formulation.solve_plant(model, instance, arrays, run, solve=solve_nonlinear, size=size)


def _add_utilizations(model: pyo.ConcreteModel, arrays: Arrays) -> None:
    """The quotients are multiplied out, and by 1000, because SCIP's tolerance for them is absolute."""
    size = formulation.relative_capacities(arrays)

    @model.Expression(model.cells)
    def cell_capacity(model: Any, cell: int) -> Any:
        return sum(size[machine] * model.machines[machine, cell] for machine in model.types)

    @model.Constraint()
    def plant_quotient(model: Any) -> Any:
        """(8), whose numerator is the plant's load by (9)."""
        load, capacity = sum(model.cell_load.values()), sum(model.cell_capacity.values())
        return 1000 * model.utilization * capacity == 1000 * load

    @model.Constraint(model.cells)
    def cell_quotient(model: Any, cell: int) -> Any:
        """(9)"""
        return 1000 * model.cell_utilization[cell] * model.cell_capacity[cell] == 1000 * model.cell_load[cell]
