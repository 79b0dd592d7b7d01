"""The exact front by the epsilon-constraint method, on a tight linear model."""

from collections import defaultdict
from itertools import pairwise
from typing import Any

import numpy as np
import pyomo.environ as pyo

from cellmodels import bridge
from cellmodels.core import Instance, Run

from ..arrays import Plant
from ..exact.bounds import root_bound
from ..exact.epsilon import Sweep
from ..exact.symmetry import Symmetry, canonical, symmetry_of
from ..formulation import limit_grouping, new_model
from ..heuristic.annealer import warm_start
from ..reporter import Reporter
from ..settings import Settings

VERSION, SOUND_SINCE = 3, 2

#: Owns the moves of all parts that have one route, which are summed per pair of machines.
EVERYONE = -1
#: The most designs of the heuristic that are kept as starts.
STARTS = 50

Links = dict[tuple[int, int, int], list[float]]


def solve(instance: Instance[Settings], run: Run) -> None:
    """Epsilon-constraint on a model with a transportation problem per move, started from the heuristic."""
    reporter = Reporter(instance, run)
    plant = reporter.plant
    bridge.require_room(run, _nonzeros(plant))
    sweep, symmetry = Sweep(reporter, run, root_bound(plant)), symmetry_of(plant)
    warm_start(reporter, run)
    count = len(reporter.archive.points())
    for index in range(0, count, 1 + count // STARTS):
        if run.done:
            return
        sweep.add(canonical(plant, symmetry, reporter.archive.plan(index)))
    with run.building():
        model = new_model(plant)
        _break_symmetry(model, plant, symmetry)
        for add in (_follow_routes, _count_grouping):
            if not run.done:
                add(model, plant)
        _count_handling(model, plant, run)
    sweep.solve(model, warm_start=True)


def _nonzeros(plant: Plant) -> int:
    cells, operations = plant.cells, len(plant.machine)
    placing = plant.machines * cells * (4 * plant.positions + cells)
    return placing + operations * (3 * cells**2 + 12 * cells + 6 * plant.positions) + 16 * plant.parts * cells


def _break_symmetry(model: pyo.ConcreteModel, plant: Plant, symmetry: Symmetry) -> None:
    """Mirroring the floor or renaming interchangeable cells brings any layout into this form at no cost."""
    order = symmetry.order.tolist()
    for cell in range(symmetry.anchor_cells, plant.cells):
        model.member[order[0], cell].setub(0)

    @model.Constraint(model.machines, range(symmetry.first_twin + 1, plant.cells))
    def twins_in_order(model: Any, rank: int, cell: int) -> Any:
        return model.member[order[rank], cell] <= sum(
            model.member[busier, cell - 1] for busier in order[:rank]
        )


def _follow_routes(model: pyo.ConcreteModel, plant: Plant) -> None:
    """`visit` is the product of `chosen` and `member`, for the machines of a route."""
    model.visit = pyo.Var(model.uses, model.cells, bounds=(0, 1))
    through = defaultdict(list)
    for route, machine in model.uses:
        through[int(plant.part[route]), machine].append(route)

    @model.Constraint(model.uses)
    def visit_once(model: Any, route: int, machine: int) -> Any:
        return sum(model.visit[route, machine, cell] for cell in model.cells) == model.chosen[route]

    @model.Constraint(list(through), model.cells)
    def visit_where_it_stands(model: Any, part: int, machine: int, cell: int) -> Any:
        visits = sum(model.visit[route, machine, cell] for route in through[part, machine])
        return visits <= model.member[machine, cell]


def _count_grouping(model: pyo.ConcreteModel, plant: Plant) -> None:
    """Equations 1 and 2. `family` joins a route to a cell, and `block` is that cell's size, or else 0."""
    least_size = max(0, plant.machines - plant.positions * (plant.cells - 1))
    model.family = pyo.Var(model.routes, model.cells, domain=pyo.Binary)
    model.inside = pyo.Var(model.uses, model.cells, bounds=(0, 1))
    model.block = pyo.Var(model.parts, model.cells, bounds=(0, plant.positions))
    model.size = pyo.Var(model.cells, bounds=(least_size, plant.positions))
    model.linking = pyo.ConstraintList()

    @model.Constraint(model.routes)
    def one_family(model: Any, route: int) -> Any:
        """Equation 6."""
        return sum(model.family[route, cell] for cell in model.cells) == model.chosen[route]

    @model.Constraint(model.cells)
    def cell_size(model: Any, cell: int) -> Any:
        return model.size[cell] == sum(model.member[machine, cell] for machine in model.machines)

    for route, machine, cell in model.inside:
        model.linking.add(model.inside[route, machine, cell] <= model.family[route, cell])
        model.linking.add(model.inside[route, machine, cell] <= model.visit[route, machine, cell])
    for part, cell in model.block:
        routes, block = plant.routes(part), model.block[part, cell]
        joins = sum(model.family[route, cell] for route in routes)
        met = sum(
            model.inside[route, machine, cell] for route in routes for machine in plant.machines_of(route)
        )
        model.linking.add(block >= model.size[cell] - plant.positions * (1 - joins))
        model.linking.add(block >= least_size * joins)
        model.linking.add(block >= met)

    inside = pyo.quicksum(model.inside.values())
    ones = sum(int(plant.used[route]) * model.chosen[route] for route in model.routes)
    limit_grouping(model, plant, ones - inside, pyo.quicksum(model.block.values()) - inside)


def _links(plant: Plant) -> Links:
    """By owner and pair of machines, the trips from the first to the second, and back."""
    links: Links = defaultdict(lambda: [0.0, 0.0])
    for route, part in enumerate(plant.part):
        owner = route if len(plant.routes(part)) > 1 else EVERYONE
        for source, target in pairwise(plant.visits(route)):
            if source != target and plant.trips[route]:
                links[owner, min(source, target), max(source, target)][source > target] += plant.trips[route]
    return links


def _count_handling(model: pyo.ConcreteModel, plant: Plant, run: Run) -> None:
    """Equations 3 and 4. Each link is a transportation problem between the cells of its two machines.

    Within a cell a link costs one step, and `extra` ones if its machines are no neighbours.
    """
    links = _links(plant)
    model.links = pyo.Set(dimen=3, initialize=list(links))
    model.between = pyo.Var(model.links, model.cells, model.cells, bounds=(0, 1))
    model.extra = pyo.Var(model.links, bounds=(0, plant.positions))
    model.moving = pyo.ConstraintList()
    trip = plant.inter_cost + plant.intra_cost * np.eye(plant.cells)
    position = [
        sum(step * model.placed[machine, cell, step] for cell in model.cells for step in model.positions)
        for machine in model.machines
    ]
    costs, partners = [], defaultdict(list)
    for link, (forth, back) in links.items():
        if run.done:
            return
        owner, one, other = link
        for cell in model.cells:
            start, end = (
                model.member[machine, cell] if owner == EVERYONE else model.visit[owner, machine, cell]
                for machine in (one, other)
            )
            model.moving.add(sum(model.between[link, cell, target] for target in model.cells) == start)
            model.moving.add(sum(model.between[link, source, cell] for source in model.cells) == end)
        together = sum(model.between[link, cell, cell] for cell in model.cells)
        for gap in (position[one] - position[other], position[other] - position[one]):
            model.moving.add(model.extra[link] >= gap - together - (plant.positions - 1) * (1 - together))
        price = (forth * trip + back * trip.T).tolist()
        costs += [price[i][j] * model.between[link, i, j] for i in model.cells for j in model.cells]
        costs.append(float((forth + back) * plant.intra_cost) * model.extra[link])
        if owner == EVERYONE:
            partners[one].append(link)
            partners[other].append(link)
    _limit_partners(model, plant, partners)
    model.handling = pyo.Objective(expr=pyo.quicksum(costs))


def _limit_partners(model: pyo.ConcreteModel, plant: Plant, partners: dict[int, list[Any]]) -> None:
    """Cuts: a machine shares its cell with few others, and has two neighbours at most."""
    for machine, links in partners.items():
        shared = [sum(model.between[link, cell, cell] for link in links) for cell in model.cells]
        if len(links) >= plant.positions:
            for cell in model.cells:
                model.moving.add(shared[cell] <= (plant.positions - 1) * model.member[machine, cell])
        if len(links) > 2:
            model.moving.add(sum(shared) - sum(model.extra[link] for link in links) <= 2)
