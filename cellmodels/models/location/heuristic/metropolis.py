"""Simulated annealing of the layout, in which every move reroutes the parts at priced capacities."""

import math

import numpy as np

from cellmodels.search import Heat, Ints, lean_kernel
from cellmodels.search.streams import Stream, below

from ..costs import Choices, Costs
from ..incumbent import Incumbent
from .local_search import LocalSearch
from .moves import exchange, reroute, reroute_work, sure_change, threshold
from .state import State, new_state, settle

#: The temperatures, as shares of the mean and of the lowest tenth of the cost changes of random moves.
HOT, COLD = 0.5, 0.1
#: A layout is frozen when it takes a machine uphill this often per sweep.
FROZEN = 0.03


class Metropolis(LocalSearch):
    """The local search that suits every plant."""

    def __init__(self, incumbent: Incumbent, stream: Stream) -> None:
        arrays, self._incumbent, self._stream = incumbent.arrays, incumbent, stream
        self._choices = incumbent.choices.with_own_work_space()
        self.state = new_state(arrays, incumbent.costs, arrays.fixed, incumbent.most_prices)
        self._sweep = len(arrays.movable) * (len(arrays.vacant) - 1)
        updates = (
            incumbent.costs.siting.size * len(incumbent.costs.flows) / 40
        )  # of the site costs, now and then
        self.work = self._sweep * (10 + (6 + incumbent.most_prices) * reroute_work(self._choices) + updates)

    def improve(self, layout: Ints, sweeps: float, heat: Heat, cutoff: float) -> tuple[float, Ints]:
        moves = max(1, int(sweeps * self._sweep))
        found = self._anneal(layout, moves, heat.start, (heat.end / heat.start) ** (1 / moves), cutoff)
        layout[:] = self.state.layout
        return found, self.state.candidate

    def temperatures(self, layout: Ints, sweeps: float) -> tuple[float, float]:
        """Hot and cold, from a random walk of at most so many sweeps."""
        sizes = np.abs(self._sample(layout, sweeps, math.inf))
        sizes = sizes[sizes > 1e-9 * sizes.max()]
        if not len(sizes):
            return 1.0, 1.0
        return HOT * float(sizes.mean()), COLD * float(np.quantile(sizes, 0.1))

    def freezing_point(self, layout: Ints, sweeps: float, hot: float, cold: float) -> float:
        """From the result of a round: the temperature below which annealing would only waste time."""
        changes = self._sample(layout, sweeps, 0.0)
        rises = changes[changes > 1e-9 * hot]
        temperatures = np.geomspace(cold, max(cold, hot / 3), 30)
        taken = np.exp(-rises / temperatures[:, None]).sum(axis=1) / len(changes) * len(self.state.vacant)
        return float(temperatures[taken < FROZEN].max(initial=cold))

    def _sample(self, layout: Ints, sweeps: float, temperature: float) -> np.ndarray:
        moves = min(max(10, int(min(sweeps, 1.5) * self._sweep)), len(self.state.changes))
        self._anneal(layout, moves, temperature, 1.0, -math.inf)
        return self.state.changes[:moves]

    def _anneal(self, layout: Ints, moves: int, temperature: float, cooling: float, cutoff: float) -> float:
        state, costs = self.state, self._incumbent.costs
        state.layout[:] = layout
        return anneal(self._choices, costs, state, self._stream, moves, temperature, cooling, cutoff)


@lean_kernel
def anneal(
    choices: Choices,
    costs: Costs,
    state: State,
    stream: Stream,
    moves: int,
    temperature: float,
    cooling: float,
    cutoff: float,
) -> float:
    """Try moves in turn. A layout that all sets of prices put below the cutoff becomes the candidate.

    Returns the cutoff, lowered to the candidate's bound.
    """
    current, flexible = settle(choices, costs, state), len(costs.units) > 0
    mover, target = below(stream, len(state.movable)), below(stream, len(state.vacant))
    while moves > 0:
        target += 1
        if target == len(state.vacant):
            mover, target = mover + 1 if mover + 1 < len(state.movable) else 0, 0
        first, there = state.movable[mover], state.vacant[target]
        second, here = state.occupant[np.uint64(there)], state.layout[np.uint64(first)]
        if here == there:
            continue
        moves -= 1
        temperature *= cooling
        allowed = threshold(stream, temperature)
        change = sure = sure_change(costs, state.site_cost, first, second, here, there)
        if flexible:
            change += reroute(choices, costs, state, first, second, there, allowed - sure)
        if moves < len(state.changes):
            state.changes[moves] = change
        if change >= allowed:
            continue
        exchange(choices, costs, state, first, second, there)
        current += change
        if current < cutoff:
            cutoff = current - 1e-12 * abs(current)
            for machine in range(len(state.layout)):
                state.candidate[machine] = state.layout[machine]
    return cutoff
