"""Annealing of the allocation, with a price on each machine's overload."""

from collections.abc import Iterator

import numpy as np

from cellmodels.core import Instance, Run
from cellmodels.search import Heat, Heuristic, growing_rounds, lean_kernel
from cellmodels.search.streams import Stream, new_stream

from ..arrays import Arrays, to_design
from ..settings import Settings
from .moves import try_chain
from .state import Neighbours, State, neighbours_of, new_state, overload_of, recount

COLD = 0.005
#: The factors by which prices follow the overloads, and how far they may stray.
RISE, FALL, PRICE_SPAN = 1.05, 0.95, 1e4


class Annealer(Heuristic):
    report_every = 25

    def __init__(
        self,
        instance: Instance[Settings],
        arrays: Arrays,
        run: Run,
        hot: float | None = None,
        cold: float = COLD,
        rng: np.random.Generator | None = None,
    ) -> None:
        self._instance, self._arrays, self._run = instance, arrays, run
        self._hot, self._cold = hot or min(0.2, max(0.05, 30 / len(arrays.first))), cold
        self._neighbours = neighbours_of(arrays)
        self._state, self._stream = new_state(arrays, self._neighbours), new_stream(rng or run.rng)

    def fork(self, rng: np.random.Generator) -> "Annealer":
        return Annealer(self._instance, self._arrays, self._run, self._hot, self._cold, rng)

    def schedule(self) -> Iterator[Heat]:
        return self.own_rounds(growing_rounds(self._hot, self._cold, growth=1.3))

    def advance(self, heat: Heat) -> bool:
        arrays, state, before = self._arrays, self._state, self._state.best_value[0]
        moves = max(min(20_000, 200 * len(arrays.work)), 20 * len(self._neighbours.options), 1)
        anneal(arrays, self._neighbours, state, self._stream, heat.start, heat.end, moves)
        return state.best_value[0] < before

    def report(self) -> None:
        self._run.report(to_design(self._instance, self._arrays, self._state.best))


@lean_kernel
def anneal(
    arrays: Arrays, neighbours: Neighbours, state: State, stream: Stream, start: float, end: float, moves: int
) -> None:
    value, overloaded = recount(arrays, state)
    period = len(neighbours.options)
    temperature = start
    for move in range(moves):
        if overloaded == 0 and value < state.best_value[0] - 1e-9:
            state.best_value[0] = value
            for operation in range(len(state.choice)):
                state.best[operation] = state.choice[operation]
        if period == 0:
            return
        if move % period == 0:
            temperature = start + (end - start) * move / moves
            _reprice(arrays, neighbours, state, overloaded)
        change, crossed = try_chain(arrays, neighbours, state, stream, temperature)
        value += change
        overloaded += crossed


@lean_kernel
def _reprice(arrays: Arrays, neighbours: Neighbours, state: State, overloaded: int) -> None:
    """Overloaded machines get dearer; when there is none, all get cheaper."""
    for machine in range(len(state.price)):
        if overloaded == 0:
            state.price[machine] = max(state.price[machine] * FALL, neighbours.usual_price / PRICE_SPAN)
        elif overload_of(arrays, state, machine) > 0:
            state.price[machine] = min(state.price[machine] * RISE, neighbours.usual_price * PRICE_SPAN)
