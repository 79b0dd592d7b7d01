"""What the nonlinear and the linear formulation share: the paper's equations (2) to (7), (11) and (12)."""

import math
from typing import Any

import numpy as np
import pyomo.environ as pyo

from cellmodels import bridge
from cellmodels.core import ALLOWANCE, Instance, Run

from .arrays import Arrays, Plan, busy_machines, empty_plan, to_design
from .exact.tree import tree
from .settings import Settings


def options_by_type(arrays: Arrays) -> dict[int, list[int]]:
    """Leaves out the types that no operation can use."""
    return {
        machine: np.flatnonzero(arrays.machine == machine).tolist()
        for machine in np.unique(arrays.machine).tolist()
    }


def relative_capacities(arrays: Arrays) -> list[float]:
    """By type, in the unit of the model's `cell_load`: the smallest capacity in use."""
    return (arrays.capacity / arrays.capacity[arrays.machine].min()).tolist()


def plant_model(arrays: Arrays) -> pyo.ConcreteModel:
    """`assigned[option, cell]` and `machines[type, cell]`, their constraints, `cost` and `cell_load`.

    The caller ties `utilization` and `cell_utilization` to them.
    """
    options, size = options_by_type(arrays), relative_capacities(arrays)
    busy = busy_machines(arrays).tolist()
    first, part = arrays.first.tolist(), arrays.part.tolist()
    operations = range(len(part))

    model = pyo.ConcreteModel()
    model.cells = pyo.RangeSet(0, arrays.cells - 1)
    model.types = pyo.Set(initialize=list(options))
    model.assigned = pyo.Var(range(len(busy)), model.cells, domain=pyo.Binary)
    model.machines = pyo.Var(
        model.types,
        model.cells,
        domain=pyo.Integers,
        bounds=lambda _, machine, cell: (0, min(arrays.most, len(options[machine]))),
    )
    model.utilization = pyo.Var(bounds=(0, 1))
    model.cell_utilization = pyo.Var(model.cells, bounds=(0, 1))
    model.covers = pyo.ConstraintList()

    @model.Expression(operations, model.cells)
    def done_in(model: Any, operation: int, cell: int) -> Any:
        """(4): the paper's Z."""
        return sum(model.assigned[option, cell] for option in range(first[operation], first[operation + 1]))

    @model.Expression(model.types, model.cells)
    def pool_load(model: Any, machine: int, cell: int) -> Any:
        """In machines."""
        return sum(busy[option] * model.assigned[option, cell] for option in options[machine])

    @model.Expression(model.cells)
    def cell_load(model: Any, cell: int) -> Any:
        return sum(size[machine] * model.pool_load[machine, cell] for machine in model.types)

    @model.Constraint(operations)
    def assigned_once(model: Any, operation: int) -> Any:
        """(2)"""
        return sum(model.done_in[operation, cell] for cell in model.cells) == 1

    @model.Constraint(model.types, model.cells)
    def capacity(model: Any, machine: int, cell: int) -> Any:
        """(3)"""
        return model.pool_load[machine, cell] <= model.machines[machine, cell]

    @model.Constraint([option for option, share in enumerate(busy) if share < 1e-3], model.cells)
    def needs_a_machine(model: Any, option: int, cell: int) -> Any:
        """What (3) does not ensure for an operation that takes next to no time."""
        return model.assigned[option, cell] <= model.machines[int(arrays.machine[option]), cell]

    @model.Constraint(model.types, model.cells)
    def no_unused_machine(model: Any, machine: int, cell: int) -> Any:
        """(5)"""
        return model.machines[machine, cell] <= sum(model.assigned[each, cell] for each in options[machine])

    @model.Constraint(model.cells)
    def cell_size(model: Any, cell: int) -> Any:
        """(6) and (7)"""
        return arrays.least, sum(model.machines[machine, cell] for machine in model.types), arrays.most

    _add_cost(model, arrays)
    return model


def _add_cost(model: pyo.ConcreteModel, arrays: Arrays) -> None:
    """(11) and (12). A move leaves one cell and enters one, so one of the paper's two deviations does."""
    part, trip_cost = arrays.part.tolist(), arrays.trip_cost.tolist()
    price, running_cost = arrays.price.tolist(), arrays.running_cost.tolist()
    steps = [step for step in range(len(part) - 1) if part[step] == part[step + 1] and trip_cost[part[step]]]
    model.leaves = pyo.Var(steps, model.cells, bounds=(0, 1))

    @model.Constraint(steps, model.cells)
    def move(model: Any, step: int, cell: int) -> Any:
        return model.leaves[step, cell] >= model.done_in[step, cell] - model.done_in[step + 1, cell]

    model.cost = pyo.Expression(
        expr=sum(trip_cost[part[step]] * leaves for (step, _), leaves in model.leaves.items())
        + sum(price[machine] * count for (machine, _), count in model.machines.items())
        + sum(running_cost[option] * chosen for (option, _), chosen in model.assigned.items())
    )


def add_objective(model: pyo.ConcreteModel, arrays: Arrays) -> None:
    """(13) with the penalties on F2 and F3.

    The deviations are in thousandths, so that the penalty does not magnify a solver's tolerance.
    """
    cells = model.cells if arrays.imbalance_weight else []
    model.deviation = pyo.Var(cells, bounds=(0, 1000))

    @model.Constraint(cells, (-1000, 1000))
    def absolute_value(model: Any, cell: int, factor: int) -> Any:
        return model.deviation[cell] >= factor * (model.cell_utilization[cell] - model.utilization)

    model.objective = pyo.Objective(
        expr=model.cost
        + arrays.idle_weight * (1 - model.utilization)
        + arrays.imbalance_weight / 1000 * sum(model.deviation.values())
    )


def solve_plant(
    model: pyo.ConcreteModel, instance: Instance[Settings], arrays: Arrays, run: Run, **choices: Any
) -> None:
    """Solve and report.

    A solver's tolerance can let a pool take slightly too much. Such a design is not reported, and if it
    is the solver's answer, it is cut off and the model is solved again.
    """

    def report() -> None:
        if not _overloads(arrays, plan := _read_plan(model, arrays)):
            run.report(to_design(instance, arrays, plan))

    def add_covers() -> bool:
        """Options that need so many machines together do so in any cell."""
        for machine, options, need in (overloads := _overloads(arrays, _read_plan(model, arrays))):
            for cell in model.cells:
                absent = sum(1 - model.assigned[option, cell] for option in options)
                model.covers.add(model.machines[machine, cell] >= need * (1 - absent))
        return bool(overloads)

    bridge.solve_formulation(
        model, run, report=report, tighten=add_covers, tree=lambda: tree(instance, arrays, run), **choices
    )


def _read_plan(model: pyo.ConcreteModel, arrays: Arrays) -> Plan:
    plan = empty_plan(arrays)
    for (option, cell), chosen in model.assigned.items():
        if chosen.value > 0.5:
            plan.option[arrays.operation[option]], plan.cell[arrays.operation[option]] = option, cell
    for pool, count in model.machines.items():
        plan.machines[pool] = round(count.value)
    return plan


def _overloads(arrays: Arrays, plan: Plan) -> list[tuple[int, list[int], int]]:
    """For each overloaded pool: its type, its options, and the machines that they need."""
    machines = arrays.machine[plan.option]
    busy = np.zeros(plan.machines.shape)
    np.add.at(busy, (machines, plan.cell), busy_machines(arrays)[plan.option])
    busy *= 1 - ALLOWANCE
    return [
        (
            machine,
            plan.option[(machines == machine) & (plan.cell == cell)].tolist(),
            math.ceil(busy[machine, cell]),
        )
        for machine, cell in np.argwhere(busy > plan.machines).tolist()
    ]
