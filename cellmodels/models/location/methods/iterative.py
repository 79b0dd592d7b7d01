"""The thesis's iterative procedure, section 4.4."""

import numpy as np
import pyomo.environ as pyo

from cellmodels import bridge
from cellmodels.core import InputError, Instance, Name, Run, Unsolved, Whole
from cellmodels.search import Floats, Ints

from ..allocation import TIE, Allocation, Allocator
from ..arrays import Arrays
from ..formulation import add_handling, add_layout, pair_nonzeros, read_layout, start_from
from ..settings import Settings, check_names

VERSION = SOUND_SINCE = 2


def solve(
    instance: Instance[Settings], run: Run, *, start: dict[Name, Name] | None = None, restarts: Whole = 4
) -> None:
    """The thesis's alternation of the allocation and the location model, with restarts.

    `start` is the first layout, as {machine: location}; the others are random. One iteration solves
    both models once.
    """
    allocator = Allocator(instance, run)
    arrays = allocator.arrays

    def report(layout: Ints, allocation: Allocation) -> None:
        if allocator.affordable(allocation):
            run.report(arrays.design(layout, allocation.shares))

    layout = arrays.random_layout(run.rng) if start is None else _given_layout(instance, start)
    for _ in run.steps():
        allocation = allocator.best(layout)
        report(layout, allocation)
        moved = _best_layout(arrays, arrays.flows(allocation.shares), layout, run)
        cost = float(arrays.share_costs(moved) @ allocation.shares) + arrays.placement_cost(moved)
        if cost < allocation.cost * (1 - TIE):
            layout = moved
            report(layout, allocation._replace(cost=cost))
        elif restarts:
            layout, restarts = arrays.random_layout(run.rng), restarts - 1
        elif run.best is None:
            raise Unsolved("it ended in a local optimum that costs more than the budget")
        else:
            return


def _best_layout(arrays: Arrays, flows: Floats, layout: Ints, run: Run) -> Ints:
    """The machine location model, (4.14). The layout stays if the time allows no better one."""
    bridge.require_room(run, pair_nonzeros(arrays, flows))
    with run.building():
        model = pyo.ConcreteModel()
        add_layout(model, arrays)
        add_handling(model, arrays, flows)
        model.cost = pyo.Objective(expr=model.handling + model.placement)
        start_from(model, layout)
    size = float((flows * arrays.distance[np.ix_(layout, layout)]).sum()) + arrays.placement_cost(layout)
    outcome = bridge.optimise(model, run, size=size, warm_start=True)
    return layout if outcome.objective is None else read_layout(model, arrays)


def _given_layout(instance: Instance[Settings], start: dict[str, str]) -> Ints:
    fixed = instance.settings.fixed
    check_names(instance, "params.start", {machine: [location] for machine, location in start.items()})
    places, taken = fixed | start, set()
    for machine in instance.machine_index:
        if machine not in places:
            raise InputError(f"params.start: machine {machine!r} has no location")
        if places[machine] != fixed.get(machine, places[machine]):
            raise InputError(f"params.start: machine {machine!r} is fixed on {fixed[machine]!r}")
        if places[machine] in taken:
            raise InputError(f"params.start: location {places[machine]!r} holds two machines")
        taken.add(places[machine])
    index = instance.settings.location_index
    return np.array([index[places[machine]] for machine in instance.machine_index], dtype=np.int64)
