"""The annealer's move. It takes a machine to another location, and that location's machine back."""

import numpy as np

from cellmodels.search import Floats, inline_kernel, lean_kernel
from cellmodels.search.streams import Stream, below

from ..costs import Choices, Costs, cheapest_way
from .state import State, set_slack

#: Quantiles of the exponential distribution. Accepting a rise below a random one of them, times the
#: temperature, is the Metropolis rule at a fraction of the cost of `exp`.
THRESHOLDS = -np.log((np.arange(2048) + 0.5) / 2048)


def reroute_work(choices: Choices) -> float:
    """The options that a move typically looks at."""
    rerouted = 2 * len(choices.uses) / (len(choices.first_use) - 2)
    return rerouted * len(choices.machine) / max(len(choices.first_step) - 1, 1)


@inline_kernel
def threshold(stream: Stream, temperature: float) -> float:
    """The rise that a move must stay below."""
    return temperature * THRESHOLDS[np.uint64(below(stream, len(THRESHOLDS)))]


@inline_kernel
def sure_change(costs: Costs, site_cost: Floats, first: int, second: int, here: int, there: int) -> float:
    """What it adds to `sure_cost` if the first machine goes from here to there, and the second back."""
    one, other, start, end = np.uint64(first), np.uint64(second), np.uint64(here), np.uint64(there)
    change = site_cost[one, end] - site_cost[one, start] + site_cost[other, start] - site_cost[other, end]
    # The site costs take the other of the two machines to stay.
    return change + costs.mutual_flow[one, other] * costs.round_trip[start, end]


@inline_kernel
def way_change(choices: Choices, costs: Costs, state: State, first: int, second: int, prices: int) -> float:
    """What the two machines' new places add to the choices under one set of prices. Fills `trial`."""
    mine, my_end = choices.first_use[first], choices.first_use[first + 1]
    yours, your_end = choices.first_use[second], choices.first_use[second + 1]
    change, none, priced = 0.0, len(costs.units), costs.priced[prices]
    while mine < my_end or yours < your_end:
        my_next = choices.uses[mine] if mine < my_end else none
        your_next = choices.uses[yours] if yours < your_end else none
        choice = my_next if my_next < your_next else your_next
        mine += my_next == choice
        yours += your_next == choice
        cost = cheapest_way(choices, choice, costs.units[choice], priced, costs.distance, state.layout)
        state.trial[prices, choice] = cost
        change += cost - state.ways[prices, choice]
    return change


@lean_kernel
def reroute(
    choices: Choices, costs: Costs, state: State, first: int, second: int, there: int, limit: float
) -> float:
    """What the same exchange adds to the rest of the cost, or else a lower bound that reaches the limit."""
    layout, here, order = state.layout, state.layout[first], state.order
    layout[first] = there
    if second < len(layout):
        layout[second] = here
    highest = -np.inf
    for rank in range(len(costs.base)):
        prices = order[rank]
        change = way_change(choices, costs, state, first, second, prices) - state.slack[prices]
        state.trial_change[prices] = change
        highest = change if change > highest else highest
        if change >= limit:
            order[rank], order[rank // 2] = order[rank // 2], prices
            break
    layout[first] = here
    if second < len(layout):
        layout[second] = there
    return highest


@lean_kernel
def exchange(choices: Choices, costs: Costs, state: State, first: int, second: int, there: int) -> None:
    """Make the move on trial."""
    layout, site_cost, shift, here = state.layout, state.site_cost, state.shift, state.layout[first]
    state.occupant[here], state.occupant[there], layout[first] = second, first, there
    if second < len(layout):
        layout[second] = here
    for term in range(len(costs.flows)):
        for location in range(len(shift)):
            shift[location] = costs.distances[term, there, location] - costs.distances[term, here, location]
        for machine in range(len(layout)):
            flow = costs.flows[term, first, machine] - costs.flows[term, second, machine]
            if flow:
                for location in range(len(shift)):
                    site_cost[machine, location] += flow * shift[location]
    for prices in range(len(costs.base)):
        for machine in (first, second):
            for use in range(choices.first_use[machine], choices.first_use[machine + 1]):
                state.ways[prices, choices.uses[use]] = state.trial[prices, choices.uses[use]]
    set_slack(state, len(costs.base))
