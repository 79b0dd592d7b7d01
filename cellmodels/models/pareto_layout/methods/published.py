"""The paper's model, equations 1 to 12, with one variable for each product of binaries."""

from itertools import pairwise, permutations, product
from typing import Any

import pyomo.environ as pyo

from cellmodels import bridge
from cellmodels.core import Instance, Run

from ..arrays import Plant
from ..exact.epsilon import Sweep
from ..formulation import limit_grouping, new_model
from ..reporter import Reporter
from ..settings import Settings

VERSION = SOUND_SINCE = 2


def solve(instance: Instance[Settings], run: Run) -> None:
    """The paper's model, linearised term by term, under the epsilon-constraint method."""
    reporter = Reporter(instance, run)
    plant = reporter.plant
    bridge.require_room(run, _nonzeros(plant))
    sweep = Sweep(reporter, run, ideal=(0.0, 0.0))
    with run.building():
        model = new_model(plant)
        model.products = pyo.VarList(bounds=(0, 1))
        model.linking = pyo.ConstraintList()
        _count_grouping(model, plant, run)
        _count_handling(model, plant, run)
    sweep.solve(model, warm_start=False)


def _nonzeros(plant: Plant) -> int:
    """A product has a row and a column of its own, which weigh as much as ten more entries."""
    places, moves = plant.cells * plant.positions, len(plant.machine) - int((plant.used > 0).sum())
    products = moves * places**2 + plant.cells * (len(plant.part) * plant.machines + len(plant.machine))
    return 14 * products + 4 * plant.machines * places


def _product(model: pyo.ConcreteModel, *factors: Any) -> Any:
    """A product of binaries. Each is minimised, so a bound from below is enough."""
    variable = model.products.add()
    model.linking.add(variable >= sum(factors) - (len(factors) - 1))
    return variable


def _count_grouping(model: pyo.ConcreteModel, plant: Plant, run: Run) -> None:
    """Equations 1 and 2. For binaries, |y - x| is y(1 - x) + (1 - y)x."""
    model.family = pyo.Var(model.parts, model.cells, domain=pyo.Binary)

    @model.Constraint(model.parts)
    def one_family(model: Any, part: int) -> Any:
        """Equation 6."""
        return sum(model.family[part, cell] for cell in model.cells) == 1

    mismatches, voids = [], []
    for route, part in enumerate(plant.part.tolist()):
        if run.done:
            return
        chosen, used = model.chosen[route], set(plant.visits(route))
        for machine, cell in model.member:
            family, member = model.family[part, cell], model.member[machine, cell]
            if machine in used:
                mismatches.append(_product(model, chosen, family, 1 - member))
                mismatches.append(_product(model, chosen, 1 - family, member))
            else:
                voids.append(_product(model, chosen, family, member))
    limit_grouping(model, plant, pyo.quicksum(mismatches) / 2, pyo.quicksum(voids))


def _count_handling(model: pyo.ConcreteModel, plant: Plant, run: Run) -> None:
    """Equations 3 and 4: a term for each move and each pair of places."""
    places, costs = list(product(model.cells, model.positions)), []
    for route in model.routes:
        for source, target in pairwise(plant.visits(route)):
            if run.done:
                return
            for start, end in permutations(places, 2):
                steps = abs(start[1] - end[1]) if start[0] == end[0] else 0
                trip = plant.inter_cost[start[0], end[0]] + plant.intra_cost * steps
                if source != target and (price := float(plant.trips[route] * trip)):
                    ends = model.placed[source, *start], model.placed[target, *end]
                    costs.append(price * _product(model, model.chosen[route], *ends))
    model.handling = pyo.Objective(expr=pyo.quicksum(costs))
