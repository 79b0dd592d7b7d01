"""Simulated annealing in sweeps: one screened move of the layout, then some of operations."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cellmodels.core import Instance, Run
from cellmodels.search import (
    Floats,
    Heat,
    Heuristic,
    growing_rounds,
    inline_kernel,
    inner_kernel,
    lean_kernel,
)
from cellmodels.search.streams import Stream, new_stream, uniform

from ..arrays import Shop, any_lines, design_of, lines_of, units_of
from ..objective import HANDLING, MACHINES, Objective, objective_of
from ..settings import Settings
from .energy import Energy, energy_of, level, score
from .relayout import change_layout, find_draft
from .routing import Router, new_router, route_work, shift_operation
from .screen import Screen, book_change, new_screen
from .state import (
    STRAINED,
    State,
    copy_layout,
    copy_route,
    copy_state,
    copy_totals,
    lay_out,
    new_state,
    recount,
)

#: A round's first and last temperature, as shares of what one operation typically costs.
HOT, COLD = 1.0, 0.03
#: Each round is so many times as long as the last.
GROWTH = 1.35
#: About the steps of shortest paths and of the screen in one step of the run, on a small instance.
STEP = 3e5
#: The factor by which the price of strain changes in a sweep.
ADAPTATION = 1.02


class Annealer(Heuristic):
    def __init__(
        self, instance: Instance[Settings], shop: Shop, run: Run, rng: np.random.Generator | None = None
    ) -> None:
        self._instance, self._shop, self._run, self._rng = instance, shop, run, rng or run.rng
        self._objective, units = objective_of(instance, run.goals), units_of(shop)
        self._energy, least, most = energy_of(self._objective, units)
        self._hot, self._cold = HOT * most, COLD * least
        trial, kept, best = (new_state(shop, units.load) for _ in range(3))
        self._chain = Chain(trial, kept, best, np.full(2, math.inf))
        self.report_every = 1 + len(trial.choice) // 50

    def fork(self, rng: np.random.Generator) -> "Annealer | None":
        return Annealer(self._instance, self._shop, self._run, rng) if len(self._shop.choice_copy) else None

    def schedule(self) -> Iterator[Heat]:
        shop, operations, copies = self._shop, len(self._chain.trial.choice), len(self._shop.copy_machine)
        if not operations:  # the cheapest machines fill the cells
            cheapest = np.argsort(shop.fixed_cost)[: shop.cells * shop.min_size]
            if shop.fixed_cost[cheapest].sum() <= self._objective.limit[MACHINES]:
                self._report(any_lines(shop, cheapest.tolist()), [])
            return
        lay_out(shop, self._chain.trial, self._rng)
        self._router, self._screen = new_router(shop), new_screen(shop, self._chain.trial)
        self._stream = new_stream(self._rng)
        uses, line = (
            len(self._router.use_operation) / len(self._instance.machines),
            self._chain.trial.size.max(),
        )
        work = 200 + copies / 4 + uses * route_work(shop) + 4 * int(line) ** 2
        self._sweeps = math.ceil(STEP * (1 + operations / 500) / work)
        self._shifts = min(4 + int(uses / 10), self._router.reach)
        longest = math.ceil(copies**2 * operations / 100)
        yield from self.own_rounds(growing_rounds(self._hot, self._cold, GROWTH, longest))

    def advance(self, heat: Heat) -> bool:
        pace = Pace(self._sweeps, self._shifts, heat.start, heat.end, 1000 * self._hot)
        shop, objective, energy = self._shop, self._objective, self._energy
        return anneal(shop, objective, energy, self._chain, self._router, self._screen, self._stream, pace)

    def report(self) -> None:
        shop, best = self._shop, self._chain.best
        self._report(lines_of(shop, best.cell, best.position), shop.choice_copy[best.choice].tolist())

    def _report(self, lines: list[list[int]], working: list[int]) -> None:
        design = design_of(self._instance, self._shop.copy_machine.tolist(), lines, working)
        self._run.report(design, wins_ties=self._run.sense == "max")


class Chain(NamedTuple):
    """Moves are tried on `trial`, which equals `kept` between them."""

    trial: State
    kept: State
    best: State
    record: Floats
    """The score of `best`, and the sum of its costs, which breaks ties."""


class Pace(NamedTuple):
    sweeps: int
    shifts: int
    """Moves of operations in a sweep, after its one move of the layout."""
    start: float
    end: float
    dearest: float
    """The highest price of strain."""


@inline_kernel
def settle(shop: Shop, source: State, target: State, router: Router, with_layout: bool) -> None:
    """Make the two states equal again after a move."""
    if with_layout:
        copy_layout(source, target)
    copy_totals(source, target)
    for entry in range(1, router.touched[0] + 1):
        copy_route(shop, source, target, router.touched[entry])
        router.is_touched[router.touched[entry]] = 0
    router.touched[0] = 0


@inline_kernel
def beats(objective: Objective, totals: Floats, record: Floats) -> bool:
    value = score(objective, totals)
    if totals[STRAINED] or value == math.inf or value > record[0] * (1 + 1e-13):
        return False
    fuzzy = objective.limit[HANDLING] < math.inf
    cheaper = totals[HANDLING] + totals[MACHINES] < record[1] * (1 - 1e-11)
    return value < record[0] * (1 - 1e-11) or (fuzzy and cheaper)


@inner_kernel
def keep_if_best(shop: Shop, objective: Objective, chain: Chain) -> bool:
    """Running totals drift, so a record is confirmed by a fresh count."""
    trial = chain.trial
    recount(shop, trial)
    copy_state(shop, trial, chain.kept)
    if not beats(objective, trial.totals, chain.record):
        return False
    copy_state(shop, trial, chain.best)
    chain.record[0] = score(objective, trial.totals)
    chain.record[1] = trial.totals[HANDLING] + trial.totals[MACHINES]
    return True


@lean_kernel
def anneal(
    shop: Shop,
    objective: Objective,
    energy: Energy,
    chain: Chain,
    router: Router,
    screen: Screen,
    stream: Stream,
    pace: Pace,
) -> bool:
    """Cool from `pace.start` to `pace.end`. Returns whether `chain.best` has improved."""
    trial, kept = chain.trial, chain.kept
    recount(shop, trial)
    copy_state(shop, trial, kept)
    improved = keep_if_best(shop, objective, chain)
    temperature, cooling = pace.start, (pace.end / pace.start) ** (1 / pace.sweeps)
    for _ in range(pace.sweeps):
        # The Metropolis rule, with its number drawn first so that the screen knows it too.
        allowed = -temperature * math.log(1 - uniform(stream))
        for move in range(pace.shifts + 1):
            relaid = move == 0 and find_draft(
                shop, trial, router, screen, energy, stream, temperature, allowed
            )
            if relaid:
                change_layout(shop, trial, kept, router, screen, energy, stream)
            else:
                shift_operation(shop, trial, router, energy, stream)
                if not router.touched[0]:
                    continue
                allowed = -temperature * math.log(1 - uniform(stream))
            if level(energy, trial.totals) - level(energy, kept.totals) <= allowed:
                book_change(shop, kept, trial, screen, router.touched, relaid)
                settle(shop, trial, kept, router, relaid)
            else:
                settle(shop, kept, trial, router, relaid)
        if beats(objective, trial.totals, chain.record):
            improved |= keep_if_best(shop, objective, chain)
        price = energy.price[0] * (ADAPTATION if kept.totals[STRAINED] else 1 / ADAPTATION)
        energy.price[0] = min(max(price, temperature), pace.dearest)
        temperature *= cooling
    return improved
