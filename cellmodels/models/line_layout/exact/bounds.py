"""The Lagrangian relaxation that prunes the tree.

The two costs and each copy's time are all *resources* with a limit. If, at some prices, even the
cheapest routes overspend in total, then no design of the node keeps every limit.
"""

import math
from typing import NamedTuple

import numpy as np

from cellmodels.search import Floats, Ints, inner_kernel

from ..arrays import Shop, units_of
from ..objective import HANDLING, MACHINES
from .node import Node

#: The resource of the first copy, after the two costs.
TIME = 2
#: No design of the node keeps the limits; the cheapest routes keep them; or neither is known.
REFUTED, MET, OPEN = range(3)
#: The most work that goes into one node, so that the clock is not left alone for long.
LONGEST_LOOK = 20_000_000


class Relaxation(NamedTuple):
    limit: Floats
    """The two costs' ceilings."""
    scale: Floats
    """By resource: the factor that makes it comparable to the others."""
    price: Floats
    excess: Floats
    """By resource, scaled: how far the cheapest routes are over its limit."""
    mixture: Floats
    """The same for a convex combination of the routes so far."""
    choice: Ints
    """By operation: the cheapest routes."""
    wavered: Ints
    """By operation: whether its choice has changed with the prices."""
    distance: Floats
    previous: Ints
    work: Ints
    """One entry: the steps of shortest paths so far, as a clock that repeats itself."""


def new_relaxation(shop: Shop) -> Relaxation:
    units = units_of(shop)
    resources, operations = TIME + len(shop.copy_machine), len(shop.first_choice) - 1
    return Relaxation(
        limit=np.zeros(2),
        scale=1 / np.array([units.handling, units.machines] + [units.load] * len(shop.copy_machine)),
        price=np.zeros(resources),
        excess=np.zeros(resources),
        mixture=np.zeros(resources),
        choice=np.zeros(operations, np.int64),
        wavered=np.zeros(operations, np.int64),
        distance=np.zeros(len(shop.choice_copy)),
        previous=np.zeros(len(shop.choice_copy), np.int64),
        work=np.zeros(1, np.int64),
    )


@inner_kernel
def route_cheaply(shop: Shop, node: Node, relaxation: Relaxation) -> None:
    """Send each part along its shortest path at the current prices, and add its use to `excess`."""
    price, use, distances = relaxation.price, relaxation.excess, relaxation.distance
    for part in range(len(shop.rate)):
        first, end = shop.first_operation[part], shop.first_operation[part + 1]
        last = earlier = node.first_open[first]
        for operation in range(first, end):
            least, start = math.inf, node.first_open[operation]
            for entry in range(start, node.first_open[operation + 1]):
                choice, copy = node.open_choice[entry], node.open_copy[entry]
                distance, previous = 0.0 if operation == first else math.inf, earlier
                for before in range(earlier, start):
                    source = node.open_copy[before]
                    move = node.rate[part, node.kind[copy, source]] * node.steps[copy, source]
                    reached = distances[before] + price[HANDLING] * move
                    if reached < distance:
                        distance, previous = reached, before
                distance += price[MACHINES] * shop.choice_cost[choice]
                distance += price[TIME + copy] * shop.choice_load[choice]
                distances[entry], relaxation.previous[entry] = distance, previous
                if distance < least:
                    least, last = distance, entry
            relaxation.work[0] += (node.first_open[operation + 1] - start) * (start - earlier + 2)
            earlier = start
        for operation in range(end - 1, first - 1, -1):
            choice, copy = node.open_choice[last], node.open_copy[last]
            relaxation.wavered[operation] |= choice != relaxation.choice[operation]
            relaxation.choice[operation] = choice
            use[MACHINES] += shop.choice_cost[choice]
            use[TIME + copy] += shop.choice_load[choice]
            last = relaxation.previous[last]
            if operation > first:
                source = node.open_copy[last]
                use[HANDLING] += node.rate[part, node.kind[copy, source]] * node.steps[copy, source]


@inner_kernel
def respond(shop: Shop, node: Node, relaxation: Relaxation) -> int:
    """Solve the relaxation at the current prices."""
    price, excess = relaxation.price, relaxation.excess
    for resource in range(len(excess)):
        excess[resource] = 0.0
    route_cheaply(shop, node, relaxation)
    for copy in range(len(node.most)):
        pays = price[TIME + copy] * shop.capacity[copy] >= price[MACHINES] * shop.fixed_cost[copy]
        count = node.most[copy] if pays else node.fewest[copy]
        excess[MACHINES] += count * shop.fixed_cost[copy]
        excess[TIME + copy] -= count * shop.capacity[copy]
    for cost in range(TIME):
        excess[cost] = excess[cost] - relaxation.limit[cost] if relaxation.limit[cost] < math.inf else 0.0
    overspent, met = 0.0, True
    for resource in range(len(excess)):
        overspent += price[resource] * excess[resource]
        met &= excess[resource] <= 0
        excess[resource] *= relaxation.scale[resource]
    return REFUTED if overspent > 0 else MET if met else OPEN


@inner_kernel
def mix(relaxation: Relaxation) -> None:
    """Move the mixture towards the latest routes, as far as lessens its squared overspending."""
    mixture, excess = relaxation.mixture, relaxation.excess
    share = 0.0
    for _ in range(3):
        slope = curvature = 0.0
        for resource in range(len(mixture)):
            change = excess[resource] - mixture[resource]
            over = mixture[resource] + share * change
            if over > 0:
                slope += over * change
                curvature += change * change
        if curvature == 0:
            break
        share = min(max(share - slope / curvature, share / 2), 1.0)
    for resource in range(len(mixture)):
        mixture[resource] += share * (excess[resource] - mixture[resource])


@inner_kernel
def examine(shop: Shop, node: Node, relaxation: Relaxation, rounds: int) -> int:
    """Look for prices that refute the node, by Frank and Wolfe's method on the overspending."""
    price, mixture = relaxation.price, relaxation.mixture
    for resource in range(len(price)):
        price[resource] = 0.0
    for cost in range(TIME):
        if relaxation.limit[cost] < math.inf:
            price[cost] = relaxation.scale[cost]
    until = relaxation.work[0] + LONGEST_LOOK
    for turn in range(rounds):
        verdict = respond(shop, node, relaxation)
        if verdict != OPEN:
            return verdict
        if turn == 0:
            for resource in range(len(price)):
                mixture[resource] = relaxation.excess[resource]
            for operation in range(len(relaxation.wavered)):
                relaxation.wavered[operation] = 0
        else:
            mix(relaxation)
        worst = 0.0
        for resource in range(len(price)):
            worst = max(worst, mixture[resource])
            price[resource] = max(0.0, mixture[resource]) * relaxation.scale[resource]
        if worst < 1e-6 or relaxation.work[0] > until:
            break
    return OPEN
