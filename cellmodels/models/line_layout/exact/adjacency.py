"""A bound for plants that no tree can finish: the linear programme of neighbours in the lines.

It forgets cells and positions, and keeps only whether some machine of one type stands so many steps after
one of another type. A move is cheap only as far as its two types are such neighbours, and a machine has
just one neighbour at each distance on each side. Every design meets these rows at no more than its cost.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np
import pyomo.environ as pyo

from cellmodels import bridge
from cellmodels.bridge.highs import Status, as_lp, new_highs
from cellmodels.bridge.matrix import Matrix, compile_model
from cellmodels.bridge.scaling import scaled
from cellmodels.core import Instance, Run
from cellmodels.search import Floats

from ..arrays import Shop, fewest_copies, moves_of, options_of, widened
from ..objective import objective_of
from ..settings import Settings

#: This distance stands for all longer ones too.
FAR = 5
#: Pivots between two bounds.
SLICE = 500
#: About what Pyomo builds in a second, without a look at the clock.
NONZEROS_PER_SECOND = 1e5

#: By (type, type after it, steps): whether there are two such machines.
Neighbours = dict[tuple[int, int, int], Any]


def adjacency_bounds(instance: Instance[Settings], shop: Shop, run: Run) -> Iterator[float]:
    """Bounds on `handling` or `satisfaction`, as the dual simplex method goes on."""
    options = options_of(instance)
    nonzeros = 20 * sum(len(options[step]) * len(options[step + 1]) for _, step in moves_of(shop))
    bridge.require_room(run, nonzeros)
    if not nonzeros or nonzeros > NONZEROS_PER_SECOND * run.time_left / 2:
        return
    with run.building():
        matrix = compile_model(adjacency_model(instance, shop, options, run))
    problem, to_bound = scaled(matrix, 1 if run.sense == "max" else run.objective or matrix.largest_cost)
    highs = new_highs(as_lp(problem), run, {"presolve": "off", "simplex_iteration_limit": SLICE})
    while True:
        highs.run()
        status, solution = highs.getModelStatus(), highs.getSolution()
        if solution.dual_valid and status in (Status.kOptimal, Status.kIterationLimit, Status.kTimeLimit):
            score = max(0.0, to_bound(lagrangian(problem, np.array(solution.row_dual))))
            yield max(0.0, 1 - score) if run.sense == "max" else score
        if status != Status.kIterationLimit:
            return


def lagrangian(problem: Matrix, duals: Floats) -> float:
    """A bound at any duals, however inexact, since all variables are bounded and none is negative.

    A sum of n terms errs by less than n × 2⁻⁵³ of their sizes, and several times that is taken off.
    """
    sides = np.where(duals > 0, problem.row_lower, problem.row_upper)
    duals, sides = (np.where(np.isfinite(sides) & np.isfinite(duals), each, 0.0) for each in (duals, sides))
    reduced = problem.cost - problem.entries.T @ duals
    value = (
        problem.offset + duals @ sides + np.minimum(reduced * problem.lower, reduced * problem.upper).sum()
    )
    sizes = (
        abs(duals) @ abs(sides) + (abs(problem.cost) + abs(problem.entries).T @ abs(duals)) @ problem.upper
    )
    return float(value - (sum(problem.entries.shape) + 8) * 2.0**-51 * (sizes + abs(problem.offset)))


def adjacency_model(
    instance: Instance[Settings], shop: Shop, options: list[list[tuple[int, float]]], run: Run
) -> pyo.ConcreteModel:
    """It minimises the score of `objective.py`."""
    model, machines = pyo.ConcreteModel(), instance.machines
    model.shares, model.rows = pyo.VarList(bounds=(0, 1)), pyo.ConstraintList()
    most = np.diff(shop.first_copy)
    counts = list(zip(np.minimum(fewest_copies(shop), most).tolist(), most.tolist(), strict=True))
    model.placed = pyo.Var(range(len(machines)), bounds=lambda _, machine: counts[machine])
    model.rows.add((shop.cells * shop.min_size, sum(model.placed.values()), shop.cells * shop.max_size))
    assigned = [{machine: model.shares.add() for machine, _ in each} for each in options]
    loads = defaultdict(list)
    for shares, each in zip(assigned, options, strict=True):
        model.rows.add(sum(shares.values()) == 1)
        for machine, load in each:
            loads[machine].append(load * shares[machine])
    for machine, terms in loads.items():
        capacity = float(widened(shop.capacity[shop.first_copy[machine]]))  # twice, for the row's rounding
        model.rows.add(sum(terms) <= capacity * model.placed[machine])
    neighbours: Neighbours = defaultdict(model.shares.add)
    handling = _add_moves(model, shop, assigned, neighbours)
    _limit_neighbours(model, shop, neighbours)
    if run.sense == "min":
        model.objective = pyo.Objective(expr=handling)
        return model
    fixed = sum(machines[machine].fixed_cost * count for machine, count in model.placed.items())
    operating = sum(machines[machine].operating_cost * sum(terms) for machine, terms in loads.items())
    objective, score = objective_of(instance, run.goals), model.shares.add()
    limits = zip(widened(objective.limit).tolist(), objective.tolerance.tolist(), strict=True)
    for cost, (limit, tolerance) in zip((handling, fixed + operating), limits, strict=True):
        model.rows.add(cost + tolerance * (1 - score) <= limit)
    model.objective = pyo.Objective(expr=score)
    return model


def _add_moves(
    model: pyo.ConcreteModel, shop: Shop, assigned: list[dict[int, Any]], neighbours: Neighbours
) -> Any:
    """Each move is shared out among pairs of types and their distances. Returns the cost of all."""
    costs = []
    for part, operation in moves_of(shop):
        inter, forward, backward = shop.rate[part].tolist()
        # Any move may pay this instead, so a distance that costs as much needs no variable.
        fallback = inter if shop.cells > 1 else FAR * min(forward, backward)
        leaving, arriving = (defaultdict[int, list[Any]](list) for _ in range(2))
        for one, other in product(assigned[operation], assigned[operation + 1]):
            ways = [model.shares.add()]
            if one != other:  # else the part may stay on its machine
                costs.append(fallback * ways[0])
                for steps in range(1, min(FAR + 1, shop.max_size)):
                    for rate, first, second in ((forward, one, other), (backward, other, one)):
                        if steps * rate < fallback:
                            ways.append(model.shares.add())
                            costs.append(steps * rate * ways[-1])
                            model.rows.add(ways[-1] <= neighbours[first, second, steps])
            leaving[one] += ways
            arriving[other] += ways
        for shares, ends in ((assigned[operation], leaving), (assigned[operation + 1], arriving)):
            for machine, ways in ends.items():
                model.rows.add(sum(ways) == shares[machine])
    return sum(costs)


def _limit_neighbours(model: pyo.ConcreteModel, shop: Shop, neighbours: Neighbours) -> None:
    on_a_side, in_the_line, at_a_distance = defaultdict(list), defaultdict(list), defaultdict(list)
    for (first, second, steps), share in neighbours.items():
        in_the_line[first].append(share)
        in_the_line[second].append(share)
        if steps < FAR:
            on_a_side[first, steps].append(share)
            on_a_side[second, -steps].append(share)
            at_a_distance[steps].append(share)
    for (machine, _), shares in on_a_side.items():
        model.rows.add(sum(shares) <= model.placed[machine])
    for machine, shares in in_the_line.items():
        model.rows.add(sum(shares) <= (shop.max_size - 1) * model.placed[machine])
    # A line has `steps` fewer such pairs than machines, so a full one has the most per machine.
    for steps, shares in at_a_distance.items():
        model.rows.add(shop.max_size * sum(shares) <= (shop.max_size - steps) * sum(model.placed.values()))
