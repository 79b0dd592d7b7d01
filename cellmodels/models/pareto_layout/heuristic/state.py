"""The annealer's layout under a weighted sum, in which every part always takes its best route."""

from typing import NamedTuple

import numpy as np

from cellmodels.search import Floats, Ints, lean_kernel
from cellmodels.search.streams import Stream

from ..arrays import SHIFT, Plant
from ..scoring import Tally, copy_into, count_sizes, score_route
from .moves import move_layout

#: The entries of `State.counters`. `CREDIT` is the work that may go into the fronts of layouts.
SMALLEST, LOGGED, STAMP, CREDIT = range(4)


class State(NamedTuple):
    plan: Ints
    weights: Floats
    """Of grouping and handling in the energy."""
    first_user: Ints
    """By machine, and one more for the end: its entries in `users`."""
    users: Ints
    """The routes through each machine."""
    old_places: Ints
    old_size: Ints
    stamp: Ints
    """By route, the last move that scored it."""
    log: Ints
    """For each route that the last move scored: itself, and the route that its part had."""
    old_scores: Floats
    """For each row of `log`."""
    counters: Ints


def new_state(plant: Plant, plan: Ints) -> State:
    routes = len(plant.part)
    route = np.repeat(np.arange(routes), np.diff(plant.first_operation))[plant.first_visit == 1]
    machine = plant.machine[plant.first_visit == 1]
    return State(
        plan=plan,
        weights=np.ones(2),
        first_user=np.cumsum([0, *np.bincount(machine, minlength=plant.machines)]),
        users=route[np.argsort(machine, kind="stable")],
        old_places=np.zeros(plant.machines, np.int64),
        old_size=np.zeros(plant.cells, np.int64),
        stamp=np.zeros(routes, np.int64),
        log=np.zeros((routes, 2), np.int64),
        old_scores=np.zeros((routes, 2)),
        counters=np.zeros(4, np.int64),
    )


@lean_kernel
def _energy(state: State, tally: Tally, route: int) -> float:
    return state.weights[0] * tally.grouping[route] + state.weights[1] * tally.handling[route]


@lean_kernel
def _choose_route(plant: Plant, state: State, tally: Tally, part: int) -> float:
    best = plant.first_route[part]
    least = _energy(state, tally, best)
    for route in range(best + 1, plant.first_route[part + 1]):
        energy = _energy(state, tally, route)
        if energy < least:
            best, least = route, energy
    state.plan[plant.machines + part] = best
    return least


@lean_kernel
def refresh(plant: Plant, state: State, tally: Tally) -> None:
    """Score all routes and choose among them, after the plan or the weights were set from outside."""
    state.counters[SMALLEST] = count_sizes(plant, state.plan, tally.size)
    for route in range(len(plant.part)):
        score_route(plant, state.plan, tally, state.counters[SMALLEST], route)
    for part in range(plant.parts):
        _choose_route(plant, state, tally, part)


@lean_kernel
def _list_changed_routes(plant: Plant, state: State, tally: Tally) -> int:
    """Log the routes through a machine that moved, or whose cell changed its size."""
    state.counters[STAMP] += 1
    count = 0
    for machine in range(plant.machines):
        cell = state.plan[machine] >> SHIFT
        if state.plan[machine] != state.old_places[machine] or tally.size[cell] != state.old_size[cell]:
            for index in range(state.first_user[machine], state.first_user[machine + 1]):
                route = state.users[index]
                if state.stamp[route] != state.counters[STAMP]:
                    state.stamp[route], state.log[count, 0] = state.counters[STAMP], route
                    count += 1
    return count


@lean_kernel
def try_move(plant: Plant, state: State, tally: Tally, stream: Stream) -> float:
    """Make a random move, and return the change in energy."""
    copy_into(state.old_places, state.plan)
    copy_into(state.old_size, tally.size)
    move_layout(plant, state.plan, stream)
    smallest = count_sizes(plant, state.plan, tally.size)
    if smallest == state.counters[SMALLEST]:
        count = _list_changed_routes(plant, state, tally)
    else:  # any part may join the smallest cell, even one that it never visits
        count = len(plant.part)
        for route in range(count):
            state.log[route, 0] = route
    state.counters[SMALLEST], state.counters[LOGGED] = smallest, count
    change = 0.0
    for entry in range(count):
        route = state.log[entry, 0]
        part = plant.part[route]
        chosen = state.log[entry, 1] = state.plan[plant.machines + part]
        state.old_scores[entry, 0], state.old_scores[entry, 1] = tally.grouping[route], tally.handling[route]
        before = _energy(state, tally, chosen)
        score_route(plant, state.plan, tally, smallest, route)
        if route == chosen or _energy(state, tally, route) < before:
            change += _choose_route(plant, state, tally, part) - before
    return change


@lean_kernel
def undo_move(plant: Plant, state: State, tally: Tally) -> None:
    copy_into(state.plan[: plant.machines], state.old_places)
    state.counters[SMALLEST] = count_sizes(plant, state.plan, tally.size)
    for entry in range(state.counters[LOGGED] - 1, -1, -1):
        route = state.log[entry, 0]
        state.plan[plant.machines + plant.part[route]] = state.log[entry, 1]
        tally.grouping[route], tally.handling[route] = state.old_scores[entry, 0], state.old_scores[entry, 1]
