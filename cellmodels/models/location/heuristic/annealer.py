"""Simulated annealing of the layout. Each that the known prices cannot rule out gets its allocation."""

import math
from collections.abc import Iterator

import numpy as np

from cellmodels.core import Run
from cellmodels.search import Heat, Heuristic, HeuristicDriver, Ints, lean_kernel
from cellmodels.search.cooling import cool
from cellmodels.search.streams import Stream, below, new_stream

from ..costs import Choices, Costs
from ..incumbent import Incumbent
from .moves import exchange, reroute, sure_change
from .population import rounds
from .state import State, new_state, settle

#: The temperatures, as shares of the mean and of the lowest tenth of the cost changes of random moves.
HOT, COLD = 0.5, 0.1
#: A layout is frozen when it takes a machine uphill this often per sweep.
FROZEN = 0.03
#: The most work between two looks at the clock: some milliseconds.
STEP_WORK = 5_000_000
#: Quantiles of the exponential distribution. Accepting a rise below a random one of them, times the
#: temperature, is the Metropolis rule at a fraction of the cost of `exp`.
THRESHOLDS = -np.log((np.arange(2048) + 0.5) / 2048)


def warm_start(incumbent: Incumbent, run: Run) -> HeuristicDriver:
    """An exact method's annealing. The less hope of a proof, the more of the time it gets."""
    machines = len(incumbent.arrays.movable)
    slices, share = 2 ** min(max(machines - 5, 0), 40), min(max(0.2, machines / 10 - 1.2), 0.9)
    return HeuristicDriver(Annealer(incumbent, run.rng), run).warm_start(slices, share)


class Annealer(Heuristic):
    def __init__(self, incumbent: Incumbent, rng: np.random.Generator) -> None:
        self._incumbent, self._rng = incumbent, rng
        layout = incumbent.arrays.random_layout(rng)
        incumbent.offer(layout)
        self._state = new_state(incumbent.arrays, incumbent.costs, layout, incumbent.most_prices)
        self._stream = new_stream(rng)
        self._candidate_cost = math.inf
        self.report_every = 1 + len(incumbent.arrays.moves) // 300  # the cost of an allocation

    def schedule(self) -> Iterator[Heat]:
        state = self._state
        if not len(state.movable) or len(state.vacant) == 1:
            return
        most = max(10, int(STEP_WORK / self._move_work()))
        sample = min(most, len(state.changes), len(state.movable) * len(state.vacant))
        hot, cold = self._temperatures(sample)
        for number, (layout, heat, sweeps) in enumerate(
            rounds(self._incumbent.arrays, self._cost, self._rng)
        ):
            if number == 1:
                cold = self._freezing_point(sample, cold, hot)
            state.layout[:] = layout
            moves = sweeps * len(state.movable) * (len(state.vacant) - 1)
            slices = math.ceil(moves / most)
            self._moves = moves // slices
            yield from cool(cold * (hot / cold) ** heat, cold, slices)
            layout[:] = state.layout

    def advance(self, heat: Heat) -> bool:
        cutoff = min(self._candidate_cost, self._incumbent.cutoff)
        found = self._anneal(self._moves, heat.start, (heat.end / heat.start) ** (1 / self._moves), cutoff)
        if found < cutoff:
            self._candidate_cost = found
        return found < cutoff

    def report(self) -> None:
        self._incumbent.offer(self._state.candidate)
        self._candidate_cost = math.inf

    def _anneal(self, moves: int, temperature: float, cooling: float, cutoff: float) -> float:
        choices, costs = self._incumbent.choices, self._incumbent.costs
        return anneal(choices, costs, self._state, self._stream, moves, temperature, cooling, cutoff)

    def _cost(self, layout: Ints) -> float:
        self._state.layout[:] = layout
        return settle(self._incumbent.choices, self._incumbent.costs, self._state)

    def _move_work(self) -> float:
        """Rerouting the choices of two machines, and now and then an update of the site costs."""
        choices, costs = self._incumbent.choices, self._incumbent.costs
        rerouted = 2 * len(choices.uses) / len(self._state.layout)
        options = len(choices.machine) / max(len(costs.units), 1)
        updates = costs.siting.size * len(costs.flows)
        return 10 + (6 + self._incumbent.most_prices) * rerouted * options + updates / 40

    def _temperatures(self, moves: int) -> tuple[float, float]:
        self._anneal(moves, math.inf, 1.0, -math.inf)
        sizes = np.abs(self._state.changes[:moves])
        sizes = sizes[sizes > 1e-9 * sizes.max()]
        if not len(sizes):
            return 1.0, 1.0
        return HOT * float(sizes.mean()), COLD * float(np.quantile(sizes, 0.1))

    def _freezing_point(self, moves: int, cold: float, hot: float) -> float:
        """At the end of a round: the temperature below which annealing would only waste time."""
        self._anneal(moves, 0.0, 1.0, -math.inf)
        rises = self._state.changes[:moves]
        rises = rises[rises > 1e-9 * hot]
        temperatures = np.geomspace(cold, max(cold, hot / 3), 30)
        taken = np.exp(-rises / temperatures[:, None]).sum(axis=1) / moves * len(self._state.vacant)
        return float(temperatures[taken < FROZEN].max(initial=cold))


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
        allowed = temperature * THRESHOLDS[np.uint64(below(stream, len(THRESHOLDS)))]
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
