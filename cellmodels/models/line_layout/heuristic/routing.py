"""Moves that give operations to other machines."""

import math
from typing import NamedTuple

import numpy as np

from cellmodels.search import Floats, Ints, inline_kernel
from cellmodels.search.streams import Stream, below, uniform

from ..arrays import BACKWARD, FORWARD, INTER, Shop, fewest_copies, owners
from .energy import Energy, level, weights
from .state import STORE, State, assign, overload, recost

#: The steps of shortest paths that a move may take.
LONGEST_MOVE = 1e6
#: A *spot* is a position plus this many for each cell, which is more than twice any line's length.
STRIDE = 2**32


class Router(NamedTuple):
    """Look-up tables, work space for shortest paths, and the parts that the current move has touched."""

    first_use: Ints
    use_operation: Ints
    """By machine type: the operations that it can do."""
    operation_part: Ints
    fewest: Ints
    """By machine type: the copies that the operations without an alternative need."""
    # By entry of a shortest path, which is a choice that is open:
    choice: Ints
    spot: Ints
    distance: Floats
    previous: Ints
    other: Ints
    """By operation: the choice that it is about to get, or has just lost."""
    touched: Ints
    """The number of parts touched, then these parts."""
    is_touched: Ints
    reach: int
    """The most parts that one move reroutes for a machine type, which keeps every move short."""


def route_work(shop: Shop) -> float:
    """About the steps that one part's shortest path takes."""
    return float(np.square(np.diff(shop.first_choice)).sum()) / len(shop.rate)


def new_router(shop: Shop) -> Router:
    machine = shop.copy_machine[shop.choice_copy]
    firsts = np.flatnonzero(shop.choice_copy == shop.first_copy[machine])
    uses = firsts[np.argsort(machine[firsts], kind="stable")]
    return Router(
        first_use=np.searchsorted(machine[uses], np.arange(len(shop.first_copy))),
        use_operation=owners(shop.first_choice)[uses],
        operation_part=owners(shop.first_operation),
        fewest=fewest_copies(shop),
        choice=np.zeros(len(machine), np.int64),
        spot=np.zeros(len(machine), np.int64),
        distance=np.zeros(len(machine)),
        previous=np.zeros(len(machine), np.int64),
        other=np.zeros(len(shop.first_choice) - 1, np.int64),
        touched=np.zeros(len(shop.rate) + 1, np.int64),
        is_touched=np.zeros(len(shop.rate), np.int64),
        reach=math.ceil(LONGEST_MOVE / route_work(shop)),
    )


@inline_kernel
def touch(router: Router, part: int) -> None:
    if not router.is_touched[part]:
        router.is_touched[part] = 1
        router.touched[0] += 1
        router.touched[router.touched[0]] = part


@inline_kernel
def shortest_route(
    shop: Shop, state: State, router: Router, part: int, pinned: int, prices: tuple[float, float, float]
) -> bool:
    """Put in `router.other` the part's cheapest choices, at prices for handling, machine cost and strain.

    The operation `pinned` stays where it is, and a copy in the store gets no new one.
    Returns whether the route differs from the part's own.
    """
    first, end = shop.first_operation[part], shop.first_operation[part + 1]
    inter = prices[0] * shop.rate[part, INTER]
    forward, backward = prices[0] * shop.rate[part, FORWARD], prices[0] * shop.rate[part, BACKWARD]
    earlier = entries = last = 0
    for operation in range(first, end):
        now, start, least = state.choice[operation], entries, math.inf
        for choice in range(shop.first_choice[operation], shop.first_choice[operation + 1]):
            router.choice[entries] = choice
            placed = state.cell[shop.choice_copy[choice]] != STORE
            entries += (choice == now) | (placed & (operation != pinned))
        for entry in range(start, entries):
            choice = router.choice[entry]
            copy, load = shop.choice_copy[choice], shop.choice_load[choice]
            spot = state.cell[copy] * STRIDE + state.position[copy]
            distance, previous = 0.0 if operation == first else math.inf, earlier
            for before in range(earlier, start):
                steps = spot - router.spot[before]
                along = max(steps * forward, -steps * backward)
                reached = router.distance[before] + (along if abs(steps) < STRIDE // 2 else inter)
                distance, previous = min(distance, reached), before if reached < distance else previous
            distance += prices[1] * shop.choice_cost[choice]
            excess = state.load[copy] - shop.capacity[copy] + load * (choice != now)
            if state.cell[copy] == STORE:
                distance += prices[2] * (1 + load / state.load_unit)
            elif excess > 0:
                distance += prices[2] * (overload(state, excess) - overload(state, excess - load))
            router.spot[entry], router.distance[entry], router.previous[entry] = spot, distance, previous
            least, last = min(least, distance), entry if distance < least else last
        earlier = start
    differs = False
    for operation in range(end - 1, first - 1, -1):
        router.other[operation] = router.choice[last]
        differs |= router.choice[last] != state.choice[operation]
        last = router.previous[last]
    return differs


@inline_kernel
def switch_route(shop: Shop, state: State, router: Router, part: int) -> None:
    """Exchange the part's choices with `router.other`."""
    for operation in range(shop.first_operation[part], shop.first_operation[part + 1]):
        old = state.choice[operation]
        if router.other[operation] != old:
            assign(shop, state, operation, router.other[operation])
            router.other[operation] = old
    recost(shop, state, part)


@inline_kernel
def reroute(
    shop: Shop, state: State, router: Router, energy: Energy, stream: Stream, part: int, pinned: int
) -> None:
    """Send a part along its shortest route, unless that turns out worse than its own."""
    handling, machines = weights(energy, state.totals, max(0.0, 2 * uniform(stream) - 1) ** 2)
    if shortest_route(shop, state, router, part, pinned, (handling, machines, energy.price[0])):
        touch(router, part)
        before = level(energy, state.totals)
        switch_route(shop, state, router, part)
        if level(energy, state.totals) > before:
            switch_route(shop, state, router, part)


@inline_kernel
def shift_operation(shop: Shop, state: State, router: Router, energy: Energy, stream: Stream) -> None:
    """Force an operation onto another machine. Its part may follow, and others may make room."""
    operation = below(stream, len(state.choice))
    first = shop.first_choice[operation]
    choice = first + below(stream, shop.first_choice[operation + 1] - first)
    copy, part = shop.choice_copy[choice], router.operation_part[operation]
    if choice == state.choice[operation] or state.cell[copy] == STORE:
        return
    touch(router, part)
    assign(shop, state, operation, choice)
    recost(shop, state, part)
    if uniform(stream) < 0.5:
        reroute(shop, state, router, energy, stream, part, operation)
    first = router.first_use[shop.copy_machine[copy]]
    uses = router.first_use[shop.copy_machine[copy] + 1] - first
    for _ in range(6):
        if state.load[copy] <= shop.capacity[copy]:
            break
        rival = router.use_operation[first + below(stream, uses)]
        if rival != operation and shop.choice_copy[state.choice[rival]] == copy:
            reroute(shop, state, router, energy, stream, router.operation_part[rival], operation)
