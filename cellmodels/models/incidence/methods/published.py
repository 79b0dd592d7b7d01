"""The binary fuzzy goal programme of Kara et al., sections 3 and 5. The paper numbers no equations."""

from collections import defaultdict
from typing import Any

import pyomo.environ as pyo

from cellmodels import bridge
from cellmodels.core import Instance, Run

from ..arrays import Arrays, to_arrays
from ..formulation import allocation_model, solve_allocation
from ..settings import Settings

VERSION = SOUND_SINCE = 2


def solve(instance: Instance[Settings], run: Run) -> None:
    """The paper's goal programme, with deviation variables for memberships and fuzzy capacities."""
    arrays = to_arrays(instance)
    bridge.require_room(run, 7 * len(arrays.work))
    with run.building():
        model = _build(arrays)
    solve_allocation(model, instance, arrays, run)


def _build(arrays: Arrays) -> pyo.ConcreteModel:
    options = defaultdict(list)
    for option, pair in enumerate(zip(arrays.part.tolist(), arrays.machine.tolist(), strict=True)):
        options[pair].append(option)
    used = sorted({machine for _, machine in options})
    fuzzy = [machine for machine in used if arrays.slope[machine]]
    crisp = [machine for machine in used if not arrays.slope[machine]]

    model = allocation_model(arrays)
    model.membership_under = pyo.Var(list(options), domain=pyo.NonNegativeReals)
    model.membership_over = pyo.Var(list(options), domain=pyo.NonNegativeReals)
    model.capacity_under = pyo.Var(fuzzy, bounds=(0, 1))
    model.capacity_over = pyo.Var(fuzzy, domain=pyo.NonNegativeReals)

    @model.Constraint(crisp)
    def capacity(model: Any, machine: int) -> Any:
        return model.workload[machine] <= float(arrays.capacity[machine])

    @model.Constraint(list(options))
    def membership_goal(model: Any, part: int, machine: int) -> Any:
        """The fuzzy goal that a part's time on a machine be zero, in Chang's linear form."""
        pair = part, machine
        share = sum(float(arrays.membership[option]) * model.allocated[option] for option in options[pair])
        return 1 - share + model.membership_under[pair] - model.membership_over[pair] == 1

    @model.Constraint(fuzzy)
    def capacity_goal(model: Any, machine: int) -> Any:
        """The fuzzy goal that a load be within the capacity, in Chang's form times the stretchable time."""
        span = float(arrays.limit[machine] - arrays.capacity[machine])
        deviation = model.capacity_under[machine] - model.capacity_over[machine]
        return float(arrays.limit[machine]) - model.workload[machine] + span * deviation == span

    model.objective = pyo.Objective(
        expr=sum(model.membership_under.values()) + sum(model.capacity_under.values())
    )
    return model
