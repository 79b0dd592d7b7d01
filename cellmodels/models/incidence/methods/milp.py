"""The allocation as a generalised assignment problem."""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from cellmodels import bridge
from cellmodels.core import Instance, Run
from cellmodels.search import HeuristicDriver

from ..arrays import Arrays, least_membership, to_arrays, to_choice
from ..formulation import allocation_model, solve_allocation
from ..heuristic.annealer import Annealer
from ..settings import Settings

VERSION = SOUND_SINCE = 2


def solve(instance: Instance[Settings], run: Run) -> None:
    """A generalised assignment model without deviation variables, started from the heuristic."""
    arrays = to_arrays(instance)
    bridge.require_room(run, 3 * len(arrays.work))
    run.bound(float(least_membership(arrays).sum()))
    HeuristicDriver(Annealer(instance, arrays, run), run).warm_start(2)
    if run.done:
        return
    with run.building():
        model = _build(arrays)
    if run.best is not None:
        start = set(to_choice(instance, arrays, run.best).tolist())
        model.allocated.set_values({option: int(option in start) for option in model.allocated})
    solve_allocation(model, instance, arrays, run, warm_start=run.best is not None)


def _build(arrays: Arrays) -> pyo.ConcreteModel:
    most = np.bincount(arrays.machine, arrays.work, len(arrays.limit))
    # A machine that has room for all its options needs no row.
    scarce = np.flatnonzero(most > arrays.capacity).tolist()
    model = allocation_model(arrays)
    model.stretch = pyo.Var(scarce, bounds=(0, 1))

    @model.Constraint(scarce)
    def capacity(model: Any, machine: int) -> Any:
        usual, limit = float(arrays.capacity[machine]), float(arrays.limit[machine])
        return model.workload[machine] <= usual + (limit - usual) * model.stretch[machine]

    membership = sum(
        share * model.allocated[option] for option, share in enumerate(arrays.membership.tolist())
    )
    model.objective = pyo.Objective(expr=membership + sum(model.stretch.values()))
    return model
