"""The thesis's mixed-integer models, equations (3.1) to (3.14)."""

import math
from collections import Counter, defaultdict
from typing import Any

import pyomo.environ as pyo

from cellmodels import bridge
from cellmodels.core import Infeasible, Instance, Run

from ..arrays import NOTHING, Arrays
from ..exact.tree import tree
from ..formulation import add_layout, read_layout
from ..incumbent import Incumbent
from ..settings import Settings

VERSION = SOUND_SINCE = 2

#: The dummy location to which a finished part goes, at no cost.
EXIT = -1


def solve(instance: Instance[Settings], run: Run) -> None:
    """The thesis's formulation: a flow for each part, operation, machine and pair of locations."""
    options = sum(len(operation) for part in instance.parts for operation in part.route)
    vacant = len(instance.settings.distance) - len(instance.settings.fixed)
    bridge.require_room(run, 5 * options * (vacant + 1) * len(instance.settings.distance))
    incumbent = Incumbent(instance, run)
    with run.building():
        model = pyo.ConcreteModel()
        add_layout(model, incumbent.arrays)
        cost = _add_flows(model, instance, incumbent.arrays) + model.placement
    _optimise(model, cost, incumbent, run)


def _optimise(model: pyo.ConcreteModel, cost: Any, incumbent: Incumbent, run: Run) -> None:
    """Minimise the cost (3.1), or maximise the satisfaction (3.11) within the budget (3.12).

    Only the layout is read from a solution. Its allocation is solved again, as the solver's tolerance
    lets a little flow pass through locations where the machine is not.
    """
    allocator = incumbent.allocator
    if allocator.fuzzy:
        model.budget = pyo.Constraint(expr=cost + allocator.saving * model.satisfaction <= allocator.budget)
        model.objective = pyo.Objective(expr=model.satisfaction, sense=pyo.maximize)
    else:
        model.objective = pyo.Objective(expr=cost)
    try:
        bridge.solve_formulation(
            model,
            run,
            report=lambda: incumbent.offer(read_layout(model, incumbent.arrays)),
            tree=lambda: tree(incumbent),
        )
    except Infeasible:
        if not incumbent.sure_to_exist:
            raise
        bridge.settle(run, tree(incumbent))


def _add_flows(model: pyo.ConcreteModel, instance: Instance[Settings], arrays: Arrays) -> Any:
    """The share `flow[part, step, machine, here, there]` has that step done here, and goes there next.

    Shares of demand and of capacity, where the thesis has units and minutes, suit the solver's tolerances
    whatever the data's units are.
    """
    parts, leeway, distance = instance.parts, instance.settings.leeway, instance.settings.distance
    capacities = arrays.capacity.tolist()
    options = {
        (part, step, instance.machine_index[name]): option
        for part, data in enumerate(parts)
        for step, operation in enumerate(data.route)
        for name, option in operation.items()
        if data.demand and data.demand * option.time * NOTHING <= capacities[instance.machine_index[name]]
    }
    sites: dict[tuple[int, int], set[int]] = defaultdict(set)
    for part, step, machine in options:
        sites[part, step].update(arrays.allowed(machine))
    indices = [
        (part, step, machine, here, there)
        for part, step, machine in options
        for here in arrays.allowed(machine)
        for there in sorted(sites.get((part, step + 1), [EXIT]))
    ]
    model.flow = pyo.Var(indices, within=pyo.NonNegativeReals)
    model.satisfaction = pyo.Var(bounds=(0, 1))
    started, leaving, arriving, shares, work = (defaultdict[Any, list[Any]](list) for _ in range(5))
    costs = []
    for (part, step, machine, here, there), flow in model.flow.items():
        option, amount = options[part, step, machine], parts[part].demand
        costs.append(amount * (option.cost + (0 if there == EXIT else distance[here][there])) * flow)
        (leaving[part, step, here] if step else started[part]).append(flow)
        arriving[part, step + 1, there].append(flow)
        shares[machine, here].append(flow)
        if option.time and math.isfinite(capacities[machine]):
            work[machine, here].append(amount * option.time / capacities[machine] * flow)

    @model.Constraint(list(started))
    def demand(model: Any, part: int) -> Any:
        """(3.2), (3.13)"""
        return sum(started[part]) >= 1 - (1 - model.satisfaction) * leeway.demand

    @model.Constraint(list(leaving))
    def equilibrium(model: Any, part: int, step: int, location: int) -> Any:
        """(3.4)"""
        return sum(arriving[part, step, location]) == sum(leaving[part, step, location])

    crisp = not instance.settings.fuzzy

    @model.Constraint(list(work) if crisp else [])
    def capacity(model: Any, machine: int, location: int) -> Any:
        """(3.3)"""
        return sum(work[machine, location]) <= model.placed[machine, location]

    @model.Constraint([] if crisp else sorted({machine for machine, _ in work}))
    def fuzzy_capacity(model: Any, machine: int) -> Any:
        """(3.14)"""
        load = sum(term for location in arrays.allowed(machine) for term in work[machine, location])
        return load <= 1 + (1 - model.satisfaction) * leeway.capacity

    most = Counter(machine for _, _, machine in options)

    @model.Constraint([spot for spot in shares if not crisp or len(work.get(spot, ())) < len(shares[spot])])
    def present(model: Any, machine: int, location: int) -> Any:
        """(3.10), with the least M. The crisp model needs it where (3.3) has no time or no capacity."""
        return sum(shares[machine, location]) <= most[machine] * model.placed[machine, location]

    return sum(costs)
