"""Annealing of the operations' types alone, as if the plant were one cell.

Where machines cost far more than moves, this decides most of the objective, and its moves are cheap.
"""

import math
from typing import NamedTuple

import numpy as np

from cellmodels.search import Floats, Ints, inline_kernel, lean_kernel
from cellmodels.search.streams import Stream, below, uniform

from ..arrays import Arrays, busy_machines, purchase_costs

#: The most operations that change their type in one move.
LONGEST_CHAIN = 3


class Buyer(NamedTuple):
    price: Floats
    load: Floats
    """Both by type; the load is in machines."""
    busy: Floats
    cost: Floats
    """Both by option: the share of a machine that it keeps busy, and its cost with that share's price."""
    options: Ints
    """Those of the operations that have a choice, by type."""
    first: Ints
    """By type, and one more: where its options begin."""
    left: Ints
    """The options that the present move has given up."""


def new_buyer(arrays: Arrays) -> Buyer:
    price, cost = purchase_costs(arrays)
    options = np.flatnonzero(np.diff(arrays.first)[arrays.operation] > 1)
    options = options[np.argsort(arrays.machine[options], kind="stable")]
    first = np.searchsorted(arrays.machine[options], np.arange(len(price) + 1))
    left = np.zeros(LONGEST_CHAIN, np.int64)
    busy = busy_machines(arrays)
    return Buyer(price, np.zeros(len(price)), busy, cost + busy * price[arrays.machine], options, first, left)


@inline_kernel
def _idle(buyer: Buyer, machine: int) -> float:
    """The share of a type's last machine that is not used."""
    return np.ceil(buyer.load[machine] - 1e-9) - buyer.load[machine]


@inline_kernel
def _switch(arrays: Arrays, buyer: Buyer, chosen: Ints, option: int) -> float:
    """Give an option's operation to it. Returns the change of cost."""
    old = chosen[arrays.operation[option]]
    source, target = arrays.machine[old], arrays.machine[option]
    idle = _idle(buyer, source), _idle(buyer, target)
    buyer.load[source] -= buyer.busy[old]
    buyer.load[target] += buyer.busy[option]
    chosen[arrays.operation[option]] = option
    change = buyer.price[source] * (_idle(buyer, source) - idle[0])
    return (
        change + buyer.price[target] * (_idle(buyer, target) - idle[1]) + buyer.cost[option] - buyer.cost[old]
    )


@lean_kernel
def anneal_purchase(
    arrays: Arrays, buyer: Buyer, chosen: Ints, stream: Stream, temperature: float, moves: int
) -> None:
    """By ejection chains: each further operation enters or leaves the idler of the last one's two types."""
    for machine in range(len(buyer.load)):
        buyer.load[machine] = 0.0
    for option in chosen:
        buyer.load[arrays.machine[option]] += buyer.busy[option]
    for _ in range(moves):
        option, change = buyer.options[below(stream, len(buyer.options))], 0.0
        allowed = -temperature * math.log(1 - uniform(stream))
        for link in range(LONGEST_CHAIN):
            operation = arrays.operation[option]
            old, first = chosen[operation], arrays.first[operation]
            if option == old:
                option = first + below(stream, arrays.first[operation + 1] - first - 1)
                option += option >= old
            buyer.left[link] = old
            change += _switch(arrays, buyer, chosen, option)
            if change <= allowed:
                break
            one, other = arrays.machine[old], arrays.machine[option]
            machine = one if _idle(buyer, one) > _idle(buyer, other) else other
            first = buyer.first[machine]
            option = buyer.options[first + below(stream, buyer.first[machine + 1] - first)]
        else:
            for link in range(LONGEST_CHAIN - 1, -1, -1):
                _switch(arrays, buyer, chosen, buyer.left[link])
