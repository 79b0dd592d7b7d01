"""Annealing that is guided by mean flows, for plants with alternative machines.

To reroute the parts costs a hundred times what a move does with the flows held still, and nearly all
moves are refused. So a move is first tried on the running mean of the flows, and only one that looks
promising there gets its true cost. Meanwhile the price of each machine's capacity follows its load, so
that no linear programme is needed.
"""

from typing import NamedTuple

import numpy as np

from cellmodels.search import Heat, Ints, inline_kernel, lean_kernel
from cellmodels.search.streams import Stream, below

from ..costs import Choices, Costs, Market, cheapest_way, sure_cost
from ..incumbent import Incumbent
from .local_search import LocalSearch
from .moves import exchange, reroute, reroute_work, sure_change, threshold
from .state import State, new_state, settle

#: The weight of the latest ways in the mean flows.
WEIGHT = 0.3
#: On still flows a move looks dearer than it is, so it may cost this many times what is allowed.
LENIENCE = 3.0
#: The passes that count as a sweep. A pass tries each pair of machines about once, and updates the means.
PASSES = 1.5
#: The temperatures, over plain annealing's highest: the range in which groups of machines form.
HOT, COLD = 1.8, 0.5
#: The passes in which a round then freezes.
QUENCH = 12
#: The steps that find one layout's prices, to about 0.01 % of its cost.
APPRAISAL = 24


class Guide(NamedTuple):
    market: Market
    costs: Costs
    """At the market's prices, whose worth `base` leaves out."""
    mean: Costs
    """With the mean flows as sure ones, and no choices."""
    state: State
    """Under `mean`."""


class Guided(LocalSearch):
    def __init__(self, incumbent: Incumbent, stream: Stream) -> None:
        arrays, costs, self._incumbent, self._stream = incumbent.arrays, incumbent.costs, incumbent, stream
        self._choices = incumbent.choices.with_own_work_space()
        self._state = new_state(arrays, costs, arrays.fixed, 1)
        self._prices, self._level = np.zeros(len(arrays.fixed)), -1.0
        self._moves, promising = len(arrays.movable) * len(arrays.vacant) // 2, 5 / len(arrays.vacant)
        move = 5 + promising * (7 * reroute_work(self._choices) + costs.siting.size * len(costs.flows) / 4)
        self.work = PASSES * (self._moves * move + 60 * len(self._choices.machine))
        self._owed, self._under_way = 0.0, False

    def span(self, hot: float, cold: float) -> tuple[float, float]:
        return HOT * hot, COLD * hot

    def improve(self, layout: Ints, sweeps: float, heat: Heat, cutoff: float) -> tuple[float, Ints]:
        self._follow_level()
        tools = self._choices, self._guide, self._state, self._stream, self._moves
        if not self._under_way:
            reroute_all(self._choices, self._guide, layout, 1.0, 0.0)
        self._owed += sweeps * PASSES  # on a large plant, a slice is shorter than a pass
        passes, self._owed = int(self._owed), self._owed % 1
        self._state.layout[:] = layout
        anneal_guided(*tools, passes, heat.start, heat.end, 0.0)
        if heat.last:
            anneal_guided(*tools, QUENCH, heat.end, heat.end / 20, heat.end)
            self._owed = 0.0
        layout[:], self._under_way = self._state.layout, not heat.last
        return cutoff, layout

    def appraise(self, layout: Ints) -> float:
        """A lower bound on the layout's cost, and close to it."""
        self._follow_level()
        return appraise(self._choices, self._guide, layout)

    def _follow_level(self) -> None:
        if self._level == self._incumbent.level:
            return
        self._level, pricing, arrays = self._incumbent.level, self._incumbent.pricing, self._incumbent.arrays
        costs = pricing.costs(self._level, np.zeros((1, len(self._prices))))
        flows, mutual_flow = costs.flows.copy(), costs.mutual_flow.copy()
        mean = costs._replace(
            flows=flows, mutual_flow=mutual_flow, units=costs.units[:0], base=costs.base[:0]
        )
        market = pricing.market(self._level, self._prices)
        self._guide, self._under_way = (
            Guide(market, costs, mean, new_state(arrays, mean, arrays.fixed, 1)),
            False,
        )


@lean_kernel
def reroute_all(choices: Choices, guide: Guide, layout: Ints, weight: float, rate: float) -> float:
    """Move the mean flows towards the cheapest ways, and then the prices towards the loads.

    Returns the layout's bound at the prices as they were, less its `sure_cost`.
    """
    market, costs, mean = guide.market, guide.costs, guide.mean
    flows, priced, total = mean.flows, costs.priced[0], costs.base[0]
    for option in range(len(priced)):
        priced[option] = market.cost[option] + market.prices[choices.machine[option]] * market.load[option]
    for machine in range(len(layout)):
        total -= market.prices[machine] * market.spare[machine]
        market.used[machine] = 0
        for term in range(len(flows) if weight else 0):
            for other in range(len(layout)):
                flows[term, machine, other] += weight * (
                    costs.flows[term, machine, other] - flows[term, machine, other]
                )
    for choice in range(len(costs.units)):
        total += cheapest_way(choices, choice, costs.units[choice], priced, costs.distance, layout)
        add_way(choices, choice, guide, layout, weight)
    for machine in range(len(layout)):
        overload = min(1.0, (market.used[machine] - market.spare[machine]) * market.per_capacity[machine])
        market.prices[machine] = max(0.0, market.prices[machine] + rate * market.step[machine] * overload)
        for other in range(len(layout) if weight else 0):
            back = flows[1, machine, other] if len(flows) > 1 else 0.0
            mean.mutual_flow[machine, other] = flows[0, machine, other] + back
    return total


@inline_kernel
def add_way(choices: Choices, choice: int, guide: Guide, layout: Ints, weight: float) -> None:
    """Trace back the way that `cheapest_way` has just found, and add its loads and flows."""
    market, costs, flows = guide.market, guide.costs, guide.mean.flows
    units, target = costs.units[choice], -1
    first, last = np.int64(choices.first_step[choice]), np.int64(choices.first_step[choice + 1])
    for step in range(last - 1, first - 1, -1):
        best, least = choices.first_option[step], np.inf
        for option in range(choices.first_option[step], choices.first_option[step + 1]):
            cost = choices.reach[option]
            if target >= 0:
                cost += units * costs.distance[choices.spot[option], layout[target]]
            best, least = option if cost < least else best, min(cost, least)
        source = int(np.int64(choices.machine[best]))
        market.used[source] += market.load[best]
        if target >= 0 and source != target:
            flows[0, source, target] += weight * units
            flows[len(flows) - 1, target, source] += weight * units
        target = source


@lean_kernel
def anneal_guided(
    choices: Choices,
    guide: Guide,
    state: State,
    stream: Stream,
    moves: int,
    passes: int,
    start: float,
    end: float,
    slack: float,
) -> None:
    """Passes of so many moves. A move that looks dearer than allowed by up to `slack` is still tried."""
    costs, mean, still = guide.costs, guide.mean, guide.state
    mover, target = below(stream, len(state.movable)), below(stream, len(state.vacant))
    for number in range(passes):
        temperature = start * (end / start) ** (number / passes)
        reroute_all(choices, guide, state.layout, WEIGHT, 0.5)
        for machine in range(len(state.layout)):
            still.layout[machine] = state.layout[machine]
        settle(choices, costs, state)
        settle(choices, mean, still)
        for _ in range(moves):
            target += 1
            if target == len(state.vacant):
                mover, target = mover + 1 if mover + 1 < len(state.movable) else 0, 0
            first, there = state.movable[mover], state.vacant[target]
            second, here = state.occupant[np.uint64(there)], state.layout[np.uint64(first)]
            allowed = threshold(stream, temperature)
            guess = sure_change(mean, still.site_cost, first, second, here, there)
            if here == there or guess >= LENIENCE * allowed + slack:
                continue
            allowed -= sure_change(costs, state.site_cost, first, second, here, there)
            if reroute(choices, costs, state, first, second, there, allowed) < allowed:
                exchange(choices, costs, state, first, second, there)
                exchange(choices, mean, still, first, second, there)


@lean_kernel
def appraise(choices: Choices, guide: Guide, layout: Ints) -> float:
    """The highest bound along a subgradient ascent of the prices."""
    highest = -np.inf
    for number in range(APPRAISAL):
        highest = max(highest, reroute_all(choices, guide, layout, 0.0, 2 * (1 - number / APPRAISAL)))
    return highest + sure_cost(guide.costs, layout)
