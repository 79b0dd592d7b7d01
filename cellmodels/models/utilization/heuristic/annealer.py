"""Simulated annealing, with a penalty on broken constraints that follows the search."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cellmodels.core import Instance, Run
from cellmodels.search import Floats, Heat, Heuristic, growing_rounds, lean_kernel
from cellmodels.search.streams import accepts, new_stream

from ..arrays import Arrays, Plan, busy_machines, copy_plan, empty_plan, least_by_operation, to_design
from ..settings import Settings
from .moves import Mover, move, new_mover, undo
from .polish import MOST_OPERATIONS, polish
from .state import State, new_state, recount, score

HOT, COLD = 0.15, 0.005
#: The penalty changes by this factor once in so many moves, up to so many times the temperature.
PENALTY_FACTOR, PENALTY_PERIOD, PENALTY_SPAN = 1.1, 128, 1e6


class Record(NamedTuple):
    best: Plan
    # One number each:
    value: Floats
    penalty: Floats


class Annealer(Heuristic):
    report_every = 20

    def __init__(
        self, instance: Instance[Settings], arrays: Arrays, run: Run, hot: float = HOT, cold: float = COLD
    ) -> None:
        self._instance, self._arrays, self._run = instance, arrays, run
        self._state, self._mover = new_state(arrays), new_mover(arrays, new_stream(run.rng))
        scale = _scale(arrays)
        self._hot, self._cold = hot * scale, cold * scale
        self._record = Record(empty_plan(arrays), np.full(1, np.inf), np.full(1, scale))

    def schedule(self) -> Iterator[Heat]:
        """Small plants gain from many short rounds, and large ones from few long ones."""
        return growing_rounds(self._hot, self._cold, growth=1 + min(0.6, len(self._arrays.part) / 200))

    def advance(self, heat: Heat) -> bool:
        arrays, record, operations = self._arrays, self._record, len(self._arrays.part)
        before, moves = record.value[0], max(min(10_000, 100 * operations**2), 10 * operations)
        anneal(arrays, self._state, self._mover, record, heat.start, heat.end, moves)
        if heat.last and operations <= MOST_OPERATIONS:
            for option in (self._state.plan.option, record.best.option):
                value, plan = polish(arrays, option, record.value[0], self._run.rng)
                if value < record.value[0]:
                    record.value[0] = value
                    copy_plan(plan, record.best)
        return record.value[0] < before

    def report(self) -> None:
        self._run.report(to_design(self._instance, self._arrays, self._record.best))


def _scale(arrays: Arrays) -> float:
    """About what one machine more and one misplaced operation add to the objective."""
    busy = least_by_operation(arrays, busy_machines(arrays)).sum()
    machines = max(busy + 1, arrays.cells * arrays.least)
    detour = arrays.running_cost - least_by_operation(arrays, arrays.running_cost)[arrays.operation]
    cost = np.median(arrays.price[arrays.machine]) + arrays.trip_cost.mean() + detour.mean()
    return float(cost + (arrays.idle_weight + arrays.imbalance_weight) / machines) or 1.0


@lean_kernel
def anneal(
    arrays: Arrays, state: State, mover: Mover, record: Record, start: float, end: float, moves: int
) -> None:
    recount(arrays, state)
    value, faults = score(arrays, state)
    temperature = start
    for step in range(moves):
        if faults == 0 and value + 1e-11 * abs(value) < record.value[0]:
            record.value[0] = value
            copy_plan(state.plan, record.best)
        if step % PENALTY_PERIOD == 0:
            temperature = start * (end / start) ** (step / moves)
            penalty = record.penalty[0] * PENALTY_FACTOR if faults else record.penalty[0] / PENALTY_FACTOR
            record.penalty[0] = min(max(penalty, temperature), PENALTY_SPAN * temperature)
        move(arrays, state, mover)
        if mover.logged[0]:
            new_value, new_faults = score(arrays, state)
            if accepts(
                mover.stream, new_value - value + record.penalty[0] * (new_faults - faults), temperature
            ):
                value, faults = new_value, new_faults
            else:
                undo(arrays, state, mover)
