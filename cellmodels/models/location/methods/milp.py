"""A tight mixed-integer model, with the flows of all parts summed for each pair of machines."""

from collections import defaultdict
from functools import partial
from typing import Any

import numpy as np
import pyomo.environ as pyo

from cellmodels import bridge
from cellmodels.bridge.highs import PLAIN_BRANCHING
from cellmodels.core import Instance, Run
from cellmodels.search import Floats, Ints

from ..allocation import add_allocation
from ..arrays import MADE, Arrays
from ..exact.symmetry import symmetries
from ..exact.tree import tree
from ..formulation import (
    add_handling,
    add_layout,
    ends_of,
    pair_nonzeros,
    read_layout,
    start_from,
    sums_by_spot,
)
from ..heuristic.annealer import warm_start
from ..incumbent import Incumbent
from ..settings import Settings

VERSION, SOUND_SINCE = 3, 2

OPTIONS = PLAIN_BRANCHING | {
    "mip_feasibility_tolerance": 1e-9,
    "mip_pool_soft_limit": 1,
    "presolve": "off",  # it would substitute the variables `near`
}


def solve(instance: Instance[Settings], run: Run) -> None:
    """Flows summed by pair of machines, with symmetry breaking and a start from annealing.

    The fuzzy model is solved as the crisp one, just above the best satisfaction so far, until no
    layout keeps within the budget there.
    """
    incumbent = Incumbent(instance, run)
    arrays = incumbent.arrays
    most = arrays.flows(np.ones(arrays.share_count))
    bridge.require_room(run, 2 * pair_nonzeros(arrays, most) + 5 * arrays.share_count)
    warm_start(incumbent, run)

    def offer(model: pyo.ConcreteModel) -> None:
        incumbent.offer(read_layout(model, arrays))

    def claim(level: float, least_cost: float) -> None:
        run.bound(incumbent.bound(least_cost, level))

    while not run.done:
        level = incumbent.level
        with run.building():
            model = _build(arrays, level, incumbent.allocator.peak, most, incumbent.layout)
        outcome = bridge.optimise(
            model,
            run,
            on_solution=partial(offer, model),
            on_bound=partial(claim, level),
            size=incumbent.cutoff if incumbent.cutoff < np.inf else None,
            gap=0.0,
            warm_start=incumbent.layout is not None,
            options=OPTIONS,
        )
        if not outcome.finished and not run.proven:
            return
        if incumbent.level == level or run.proven:
            none_cheaper = incumbent.level == level and (outcome.bound or 0) >= incumbent.cutoff
            if none_cheaper and incumbent.layout is not None:
                run.prove()
            bridge.settle(run, tree(incumbent), infeasible=none_cheaper and not incumbent.sure_to_exist)
            return


def _build(arrays: Arrays, level: float, peak: float, most: Floats, start: Ints | None) -> pyo.ConcreteModel:
    """The least cost at a level of satisfaction. `most` bounds the flows between machines."""
    model = pyo.ConcreteModel()
    add_layout(model, arrays)
    add_allocation(model, arrays)
    model.satisfaction.fix(level)
    model.peak.fix(peak)
    made = 1 - (1 - level) * arrays.instance.settings.leeway.demand
    flows = _open_flows(arrays)
    sure = made * arrays.sure_flows
    for pair in flows:
        sure[pair] = 0
        if arrays.symmetric:
            sure[pair[::-1]] = 0
    add_handling(model, arrays, sure)
    shares = [model.share[entry] for entry in arrays.option_share.tolist()]
    processing = sum(cost * share for cost, share in zip(arrays.cost.tolist(), shares, strict=True))
    cost = processing + model.placement + model.handling + _carry(model, arrays, flows, made)
    model.cost = pyo.Objective(expr=cost)
    _add_halves(model, arrays)
    _break_symmetry(model, arrays, most + 4 * arrays.sure_flows, start)
    return model


def _open_flows(arrays: Arrays) -> dict[tuple[int, int], dict[int, float]]:
    """For the pairs of machines whose flow depends on the allocation: the units of each of its entries.

    With symmetric distances, both directions are one flow.
    """
    flows: dict[tuple[int, int], dict[int, float]] = defaultdict(lambda: defaultdict(float))
    columns = (arrays.source, arrays.target, arrays.move_share, arrays.units)
    for source, target, entry, units in zip(*(column.tolist() for column in columns), strict=True):
        pair = (target, source) if arrays.symmetric and target < source else (source, target)
        if source != target or arrays.distance.diagonal().any():
            flows[pair][entry] += units
    return {pair: units for pair, units in flows.items() if units.keys() != {MADE}}


def _carry(
    model: pyo.ConcreteModel, arrays: Arrays, flows: dict[tuple[int, int], dict[int, float]], made: float
) -> Any:
    """The cost of those flows. `carried` is the share of a pair's greatest flow between two locations."""
    model.carried = pyo.Var(
        [(*pair, *ends) for pair in flows for ends in ends_of(arrays, *pair)], within=pyo.NonNegativeReals
    )
    model.linking = pyo.ConstraintList()
    distance, costs = arrays.distance.tolist(), []
    for pair, units in flows.items():
        most = sum(units.values())
        carried = {ends: model.carried[*pair, *ends] for ends in ends_of(arrays, *pair)}
        flow = sum(amount / most * model.share[entry] for entry, amount in units.items())
        model.linking.add(sum(carried.values()) == flow)
        for spot, total in sums_by_spot(*pair, carried).items():
            model.linking.add(total <= made * model.placed[spot])
            if MADE in units:
                model.linking.add(total >= made * units[MADE] / most * model.placed[spot])
        costs += [most * distance[g][h] * share for (g, h), share in carried.items()]
    return sum(costs)


def _add_halves(model: pyo.ConcreteModel, arrays: Arrays) -> None:
    """Whether a machine is `near` one end of the floor: branching on it splits the layouts evenly."""
    apart = (arrays.distance + arrays.distance.T)[np.ix_(arrays.vacant, arrays.vacant)]
    model.near = pyo.Var(arrays.movable.tolist(), within=pyo.Binary)

    @model.Constraint(arrays.movable.tolist())
    def half(model: Any, machine: int) -> Any:
        this_end, other_end = divmod(int(apart.argmax()), len(apart))
        locations = arrays.vacant[apart[this_end] < apart[other_end]].tolist()
        return model.near[machine] == sum(model.placed[machine, location] for location in locations)


def _break_symmetry(model: pyo.ConcreteModel, arrays: Arrays, flows: Floats, start: Ints | None) -> None:
    """Of mirror images, keep those with the two busiest machines on the earliest locations."""
    images = symmetries(arrays)
    traffic = (flows + flows.T).sum(axis=0)[arrays.movable]
    busiest = arrays.movable[np.argsort(-traffic, kind="stable")[:2]].tolist()
    model.symmetry = pyo.ConstraintList()
    for location in arrays.vacant.tolist() if busiest else ():
        if (images[:, location] < location).any():
            model.placed[busiest[0], location].setub(0)
        elif len(busiest) > 1:
            earlier = images[images[:, location] == location] < np.arange(images.shape[1])
            later = [model.placed[busiest[1], spot] for spot in np.flatnonzero(earlier.any(axis=0)).tolist()]
            if later:
                model.symmetry.add(model.placed[busiest[0], location] + sum(later) <= 1)
    if start is not None:
        while (mirrored := min([start, *images[:, start]], key=lambda at: at[busiest].tolist())) is not start:
            start = mirrored
        start_from(model, start)
