"""The paper's model made linear without loss: a utilization times a whole number of machines."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pyomo.environ as pyo

from cellmodels import bridge
from cellmodels.bridge.highs import PLAIN_BRANCHING
from cellmodels.core import Instance, Run
from cellmodels.search import HeuristicDriver

from .. import formulation
from ..arrays import Arrays, Plan, busy_machines, least_by_operation, least_cost, to_arrays, to_plan
from ..heuristic.annealer import Annealer
from ..settings import Settings

VERSION, SOUND_SINCE = 3, 2

#: The cells are ordered by so many operations; the rows for this grow with their square.
LEADERS = 30


def solve(instance: Instance[Settings], run: Run) -> None:
    """An exact linearisation with ordered cells, started from the heuristic."""
    arrays = to_arrays(instance)
    bridge.require_room(run, (arrays.cells + 1) * (12 * len(arrays.work) + 60 * len(arrays.capacity)))
    run.bound(least_cost(arrays))
    HeuristicDriver(Annealer(instance, arrays, run), run).warm_start(5)
    if run.done:
        return
    with run.building():
        leaders = np.argsort(-least_by_operation(arrays, arrays.work), kind="stable")[:LEADERS].tolist()
        model = formulation.plant_model(arrays)
        _add_purchase(model, arrays)
        _add_utilizations(model, arrays)
        _order_cells(model, leaders)
        formulation.add_objective(model, arrays)
    if run.best is None:
        formulation.solve_plant(model, instance, arrays, run)
    else:
        _start_from(model, to_plan(instance, arrays, run.best), leaders)
        formulation.solve_plant(model, instance, arrays, run, warm_start=True, options=PLAIN_BRANCHING)


def _add_purchase(model: pyo.ConcreteModel, arrays: Arrays) -> None:
    """Each operation's type and the machines per type, to branch on: they fix most of the objective."""
    options = formulation.options_by_type(arrays)
    busy = busy_machines(arrays).tolist()
    model.chosen = pyo.Var(range(len(busy)), domain=pyo.Binary)
    model.bought = pyo.Var(
        model.types,
        domain=pyo.Integers,
        bounds=lambda _, machine: (0, min(arrays.cells * arrays.most, len(options[machine]))),
    )

    @model.Constraint(range(len(busy)))
    def chosen_in_a_cell(model: Any, option: int) -> Any:
        return model.chosen[option] == sum(model.assigned[option, cell] for cell in model.cells)

    @model.Constraint(model.types)
    def bought_for_a_cell(model: Any, machine: int) -> Any:
        return model.bought[machine] == sum(model.machines[machine, cell] for cell in model.cells)

    @model.Constraint(model.types)
    def plant_capacity(model: Any, machine: int) -> Any:
        return (
            sum(busy[option] * model.chosen[option] for option in options[machine]) <= model.bought[machine]
        )


def _add_utilizations(model: pyo.ConcreteModel, arrays: Arrays) -> None:
    """(8) and (9), as far as the weights ask for them."""
    size = formulation.relative_capacities(arrays)
    if arrays.idle_weight or arrays.imbalance_weight:
        model.plant_quotient = _quotient(model.utilization, sum(model.cell_load.values()), model.bought, size)
    for cell in model.cells if arrays.imbalance_weight else []:
        counts = {machine: model.machines[machine, cell] for machine in model.types}
        block = _quotient(model.cell_utilization[cell], model.cell_load[cell], counts, size)
        model.add_component(f"cell_quotient_{cell}", block)


def _quotient(utilization: Any, load: Any, counts: Mapping[int, Any], size: list[float]) -> pyo.Block:
    """utilization × capacity = load, with each type's count written in binary digits."""
    worths = {
        machine: [2**power for power in range(count.ub.bit_length())] for machine, count in counts.items()
    }
    digits = [(machine, worth) for machine in worths for worth in worths[machine]]
    block = pyo.Block(concrete=True)
    block.digit = pyo.Var(digits, domain=pyo.Binary)
    block.product = pyo.Var(digits, bounds=(0, 1))
    block.links = pyo.ConstraintList()
    for machine, count in counts.items():
        block.links.add(sum(worth * block.digit[machine, worth] for worth in worths[machine]) == count)
    for each in digits:
        block.links.add(block.product[each] <= block.digit[each])
        block.links.add(block.product[each] <= utilization)
        block.links.add(block.product[each] >= utilization + block.digit[each] - 1)
    block.links.add(
        sum(size[machine] * worth * block.product[machine, worth] for machine, worth in digits) == load
    )
    return block


def _order_cells(model: pyo.ConcreteModel, leaders: list[int]) -> None:
    """Cells are alike, so number them in the order in which the heaviest operations first use them."""

    @model.Constraint(range(len(leaders)), list(model.cells)[1:])
    def opened_in_order(model: Any, rank: int, cell: int) -> Any:
        earlier = sum(model.done_in[operation, cell - 1] for operation in leaders[:rank])
        return model.done_in[leaders[rank], cell] <= earlier


def _start_from(model: pyo.ConcreteModel, plan: Plan, leaders: list[int]) -> None:
    old = list(dict.fromkeys([*plan.cell[leaders].tolist(), *model.cells]))
    places = set(zip(plan.option.tolist(), plan.cell.tolist(), strict=True))
    for (option, cell), chosen in model.assigned.items():
        chosen.set_value(int((option, old[cell]) in places))
    for (machine, cell), count in model.machines.items():
        count.set_value(int(plan.machines[machine, old[cell]]))
