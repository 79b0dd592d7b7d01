"""What the two linear models share: the layout, the routes, and a ceiling on the grouping objective."""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from cellmodels.search import Ints

from .arrays import SHIFT, Plant
from .exact.ranks import whole_weights


def new_model(plant: Plant) -> pyo.ConcreteModel:
    """Every layout and choice of routes, as yet without costs."""
    model = pyo.ConcreteModel()
    model.machines = pyo.RangeSet(0, plant.machines - 1)
    model.cells = pyo.RangeSet(0, plant.cells - 1)
    model.positions = pyo.RangeSet(0, plant.positions - 1)
    model.parts = pyo.RangeSet(0, plant.parts - 1)
    model.routes = pyo.RangeSet(0, len(plant.part) - 1)
    model.uses = pyo.Set(
        dimen=2,
        initialize=[(route, machine) for route in model.routes for machine in plant.machines_of(route)],
    )
    _place_machines(model)
    model.chosen = pyo.Var(model.routes, domain=pyo.Binary)

    @model.Constraint(model.parts)
    def one_route(model: Any, part: int) -> Any:
        """Equation 5."""
        return sum(model.chosen[route] for route in plant.routes(part)) == 1

    return model


def _place_machines(model: pyo.ConcreteModel) -> None:
    model.placed = pyo.Var(model.machines, model.cells, model.positions, domain=pyo.Binary)
    model.member = pyo.Var(model.machines, model.cells, domain=pyo.Binary)

    @model.Constraint(model.machines)
    def one_cell(model: Any, machine: int) -> Any:
        """Equations 7 and 9."""
        return sum(model.member[machine, :]) == 1

    @model.Constraint(model.cells, model.positions)
    def no_gaps(model: Any, cell: int, position: int) -> Any:
        """Equations 8 and 10."""
        before = (
            sum(model.placed[machine, cell, position - 1] for machine in model.machines) if position else 1
        )
        return sum(model.placed[machine, cell, position] for machine in model.machines) <= before

    @model.Constraint(model.machines, model.cells)
    def membership(model: Any, machine: int, cell: int) -> Any:
        """Equation 11."""
        taken = sum(model.placed[machine, cell, position] for position in model.positions)
        return taken == model.member[machine, cell]


def limit_grouping(model: pyo.ConcreteModel, plant: Plant, exceptional: Any, voids: Any) -> None:
    """The rank of these two counts may not pass the parameter `ceiling`."""
    weights = whole_weights(plant)
    model.ceiling = pyo.Param(mutable=True, initialize=0.0)
    model.rank = pyo.Var(domain=pyo.NonNegativeIntegers, bounds=(0, model.ceiling))
    model.ranking = pyo.Constraint(expr=weights[0] * exceptional + weights[1] * voids <= model.rank)


def start_from(model: pyo.ConcreteModel, plant: Plant, plan: Ints | None) -> None:
    """Give the layout and the routes a plan's values, and all other variables none."""
    for variable in model.component_data_objects(pyo.Var):
        variable.set_value(None)
    if plan is not None:
        for (machine, cell, position), variable in model.placed.items():
            variable.set_value(int(plan[machine] == cell << SHIFT | position))
        for route, variable in model.chosen.items():
            variable.set_value(int(plan[plant.machines + plant.part[route]] == route))


def read_plan(model: pyo.ConcreteModel, plant: Plant) -> Ints:
    plan = np.empty(plant.machines + plant.parts, np.int64)
    for (machine, cell, position), variable in model.placed.items():
        if variable.value > 0.5:
            plan[machine] = cell << SHIFT | position
    for route, variable in model.chosen.items():
        if variable.value > 0.5:
            plan[plant.machines + plant.part[route]] = route
    return plan
