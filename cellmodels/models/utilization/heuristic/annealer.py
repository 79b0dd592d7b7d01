"""Simulated annealing, with a penalty on broken constraints that follows the search."""

import math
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
from .purchase import Buyer, anneal_purchase, new_buyer
from .state import State, gather, new_state, recount, score

HOT, COLD = 0.15, 0.005
#: The penalty changes by this factor once in so many moves, up to so many times the temperature.
PENALTY_FACTOR, PENALTY_PERIOD, PENALTY_SPAN = 1.1, 128, 1e6


#: The purchase is annealed first where a machine costs so many times what a move between cells does.
DOMINANCE = 4
#: It takes the first half of a round. Each half then covers this share of the round's range of temperatures.
REACH = 0.7


class Record(NamedTuple):
    best: Plan
    # One number each:
    value: Floats
    penalty: Floats


class Annealer(Heuristic):
    report_every = 20

    def __init__(
        self,
        instance: Instance[Settings],
        arrays: Arrays,
        run: Run,
        hot: float = HOT,
        cold: float = COLD,
        rng: np.random.Generator | None = None,
    ) -> None:
        self._instance, self._arrays, self._run, self._rng = instance, arrays, run, rng or run.rng
        self._state, self._mover = new_state(arrays), new_mover(arrays, new_stream(self._rng))
        self._shares, scale = (hot, cold), _scale(arrays)
        self._hot, self._cold = hot * scale, cold * scale
        self._record = Record(empty_plan(arrays), np.full(1, np.inf), np.full(1, scale))
        staged = MOST_OPERATIONS < len(arrays.part) < len(arrays.work) and _machines_dominate(arrays)
        self._buyer, self._buying = new_buyer(arrays) if staged else None, False

    def fork(self, rng: np.random.Generator) -> "Annealer":
        return Annealer(self._instance, self._arrays, self._run, *self._shares, rng)

    def schedule(self) -> Iterator[Heat]:
        """Small plants gain from many short rounds, and large ones from few long ones."""
        growth = 1 + min(0.4, len(self._arrays.part) / 200)
        return self.own_rounds(growing_rounds(self._hot, self._cold, growth))

    def advance(self, heat: Heat) -> bool:
        arrays, record, operations = self._arrays, self._record, len(self._arrays.part)
        before, moves = record.value[0], max(min(10_000, 100 * operations**2), 10 * operations)
        if self._buyer is None:
            anneal(arrays, self._state, self._mover, record, heat.start, heat.end, moves)
        else:
            self._advance_in_stages(self._buyer, heat, moves)
        if heat.last and operations <= MOST_OPERATIONS:
            for option in (self._state.plan.option, record.best.option):
                value, plan = polish(arrays, option, record.value[0], self._rng)
                if value < record.value[0]:
                    record.value[0] = value
                    copy_plan(plan, record.best)
        return record.value[0] < before

    def _advance_in_stages(self, buyer: Buyer, heat: Heat, moves: int) -> None:
        """The slices of both stages take about equally long, as threads need."""
        arrays, state, hot, cold = self._arrays, self._state, self._hot, self._cold
        if not heat.last and heat.end > math.sqrt(hot) * math.sqrt(cold):
            self._buying, temperature = True, hot * (heat.end / hot) ** (2 * REACH)
            anneal_purchase(arrays, buyer, state.plan.option, self._mover.stream, temperature, 3 * moves)
            return
        if self._buying:
            self._buying = False
            gather(arrays, state)
        start, end = (cold * (each / cold) ** (2 * REACH) for each in (heat.start, heat.end))
        anneal(arrays, state, self._mover, self._record, start, end, 2 * moves)

    def report(self) -> None:
        self._run.report(to_design(self._instance, self._arrays, self._record.best))


def _machines_dominate(arrays: Arrays) -> bool:
    return bool(np.median(arrays.price[arrays.machine]) > DOMINANCE * arrays.trip_cost.mean())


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
