"""Annealing of all periods' layouts and routings at once, with a price on each machine's overload."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cellmodels.core import Run
from cellmodels.search import Floats, Heat, Heuristic, Ints, growing_rounds, inner_kernel, lean_kernel
from cellmodels.search.streams import Stream, below, new_stream, uniform

from ..arrays import Arrays, Plan, Routes, Shop
from ..designs import to_design
from .moves import try_regroup, try_swap
from .rerouting import overloads, spread_load, try_regroup_and_reroute, try_reroute
from .state import State, new_state, plan_of, random_layout, recount, score, violations

HOT, COLD = 0.3, 0.3
#: The factors by which penalties follow the overloads, and how far they may stray.
RISE, FALL, LOWEST, HIGHEST = 1.3, 0.9, 1e-2, 1e12
#: A move with rerouting costs in step with the jobs (parts in periods). Its share is this over their number.
COMBINING = 10.0
#: The most sweeps in which a round ends by relieving overloads.
SWEEPS = 300


class Pace(NamedTuple):
    moves: int
    """In a slice."""
    pause: int
    """Moves between two looks at the loads and the best design."""
    rerouting: float
    regrouping: float
    """The share of all moves, and of the moves of machines."""
    combining: float
    """The share of all moves that do both."""
    usual_penalty: float


class Annealer(Heuristic):
    def __init__(
        self,
        arrays: Arrays,
        run: Run,
        hot: float = HOT,
        cold: float = COLD,
        rng: np.random.Generator | None = None,
    ) -> None:
        self._arrays, self._run, self._factors, self._rng = arrays, run, (hot, cold), rng or run.rng
        shop, routes = arrays.shop, arrays.routes
        self._pace = _pace(shop, routes)
        self._state, self._stream = new_state(shop, routes, self._pace.usual_penalty), new_stream(self._rng)
        spread_load(routes, self._state)
        self.best, self.best_cost = plan_of(self._state), np.full(1, math.inf)
        self.report_every = 25 + (self._state.choice.size + len(shop.flow) * arrays.operations) // 400

    def fork(self, rng: np.random.Generator) -> "Annealer":
        return Annealer(self._arrays, self._run, *self._factors, rng)

    def schedule(self) -> Iterator[Heat]:
        """A descent from today's cells, if they are allowed; then rounds, each from a new layout."""
        shop, state = self._arrays.shop, self._state
        self._start(random_layout(shop, self._rng))
        hot, cold = self._temperatures()
        today, pinned = shop.today, shop.fixed >= 0
        if (
            len(today)
            and today[0] >= 0
            and (today == today[shop.mate]).all()
            and (today == shop.fixed)[pinned].all()
        ):
            self._start(today)
        yield Heat(cold, cold, True)
        state.penalty[:] = self._pace.usual_penalty
        for heat in self.own_rounds(growing_rounds(hot, cold)):
            yield heat
            if heat.last:
                self._start(random_layout(shop, self._rng))
                state.penalty[:] = self._pace.usual_penalty

    def advance(self, heat: Heat) -> bool:
        shop, routes, before = self._arrays.shop, self._arrays.routes, self.best_cost[0]
        search = shop, routes, self._state, self._stream, self.best, self.best_cost
        if heat.start > heat.end:
            anneal(*search, self._pace, heat.start, heat.end)
        if heat.last:
            relieve(shop, routes, self._state, self._stream, self._pace)
            anneal(*search, self._pace._replace(moves=self._pace.moves // 3), heat.end / 3, heat.end / 1000)
        return self.best_cost[0] < before

    def report(self) -> None:
        if self._run.objective is None or self.best_cost[0] < self._run.objective:
            self._run.report(to_design(self._arrays, self.best))

    def _start(self, layout: Ints) -> None:
        """Take a layout for all periods, unless it is further from feasible than the present one."""
        shop, state = self._arrays.shop, self._state
        new, old = (violations(shop, each, state.trial_size) for each in (layout, state.cell[0]))
        if new <= old or not state.size.any():
            state.cell[:] = layout
        recount(shop, self._arrays.routes, state)

    def _temperatures(self) -> tuple[float, float]:
        """Hot by what it usually costs to move a machine for good, cold by the small changes in a period."""
        state, routes, (hot, cold) = self._state, self._arrays.routes, self._factors
        changes = state.traffic - np.take_along_axis(state.traffic, state.cell[:, None, :], axis=1)
        used = state.size[0] > 0
        lasting, brief = (_above_zero(np.abs(each)) for each in (changes.sum(axis=0)[used], changes[:, used]))
        usual = max(float(lasting.mean()) if len(lasting) else 0, self._pace.usual_penalty)
        small = [
            np.quantile(each, 0.1) for each in (brief, _job_costs(self._arrays.shop, routes)) if len(each)
        ]
        return hot * usual, min(cold * float(min(small, default=usual)), hot * usual / 3)


def _above_zero(values: Floats) -> Floats:
    return values[values > 1e-12 * values.max(initial=0)]


def _job_costs(shop: Shop, routes: Routes) -> Floats:
    """About what another way changes, for each part and period."""
    spread = float(routes.cost.std()) if len(routes.cost) else 0.0
    return _above_zero(routes.trips * shop.price.mean() + routes.demand * spread)


def _pace(shop: Shop, routes: Routes) -> Pace:
    (periods, units, _), jobs = shop.flow.shape, int(np.count_nonzero(routes.demand))
    sums = shop.flow.size + periods * len(routes.first_option)
    costs = _job_costs(shop, routes)
    return Pace(
        moves=max(min(30_000, 100 * (periods * units + jobs)), sums // 4, 200) // (2 if jobs else 1),
        pause=max(20, sums // 30, jobs // 2),
        rerouting=min(0.85, jobs / (jobs + 2 * units * math.sqrt(periods))) if units else float(jobs > 0),
        regrouping=0.05 if shop.most == 1 and len(shop.price) == units else 0.35,
        combining=min(0.1, COMBINING / jobs) if jobs and units else 0.0,
        usual_penalty=float(costs.mean()) if len(costs) else float(shop.price.max()) * 1e-9 or 1.0,
    )


@lean_kernel
def anneal(
    shop: Shop,
    routes: Routes,
    state: State,
    stream: Stream,
    best: Plan,
    best_cost: Floats,
    pace: Pace,
    start: float,
    end: float,
) -> float:
    """Returns the cost that it ends at, as the moves' changes add up to it."""
    recount(shop, routes, state)
    cost, units = score(shop, routes, state), len(shop.mate)
    violated = violations(shop, state.cell[0], state.trial_size)
    for done in range(0, pace.moves + pace.pause, pace.pause):
        if not violated and cost < best_cost[0] * (1 - 1e-12) and _fits(routes, state):
            cost = score(shop, routes, state)
            if cost < best_cost[0] and _fits(routes, state):
                best_cost[0] = cost
                _keep(state, best)
        _reprice(routes, state, pace.usual_penalty)
        temperature = start * (end / start) ** (done / pace.moves)
        for _ in range(min(pace.pause, pace.moves - done)):
            limit = -temperature * math.log(1 - uniform(stream))
            kind = uniform(stream)
            if kind > 1 - pace.combining and not violated:
                cost += try_regroup_and_reroute(shop, routes, state, stream, limit, violated)
            elif kind < pace.rerouting:
                period, part = below(stream, len(state.route)), below(stream, state.route.shape[1])
                cost += try_reroute(shop, routes, state, stream, period, part, limit)
            elif units > 0:
                one, other = below(stream, units), below(stream, units)
                if (
                    not violated
                    and state.alone[one]
                    and state.alone[other]
                    and uniform(stream) > pace.regrouping
                ):
                    cost += try_swap(shop, state, one, other, limit)
                else:
                    cost += try_regroup(shop, state, stream, limit, violated)
                    violated = violations(shop, state.cell[0], state.trial_size) if violated else 0
    return cost


@lean_kernel
def relieve(shop: Shop, routes: Routes, state: State, stream: Stream, pace: Pace) -> None:
    """Reroute only the parts on overloaded units, whose penalties rise until they push work to others."""
    score(shop, routes, state)
    moves = 0
    for _ in range(SWEEPS):
        if moves > 3 * pace.moves or _fits(routes, state):
            return
        _reprice(routes, state, pace.usual_penalty)
        for period in range(len(state.route)):
            for part in range(state.route.shape[1]):
                if overloads(routes, state, period, part):
                    try_reroute(shop, routes, state, stream, period, part, 0.0)
                    moves += 1


@inner_kernel
def _fits(routes: Routes, state: State) -> bool:
    for period in range(len(state.load)):
        for unit in range(state.load.shape[1]):
            if state.load[period, unit] > routes.room[period, unit]:
                return False
    return True


@inner_kernel
def _reprice(routes: Routes, state: State, usual: float) -> None:
    """Overloaded units get dearer; when there is none, all get cheaper."""
    if len(routes.unit) == 0:
        return
    fits = _fits(routes, state)
    for period in range(len(state.load)):
        for unit in range(state.load.shape[1]):
            if fits:
                state.penalty[period, unit] = max(state.penalty[period, unit] * FALL, usual * LOWEST)
            elif state.load[period, unit] > routes.room[period, unit]:
                state.penalty[period, unit] = min(state.penalty[period, unit] * RISE, usual * HIGHEST)


@inner_kernel
def _keep(state: State, best: Plan) -> None:
    for now, kept in ((state.cell, best.cell), (state.route, best.route), (state.choice, best.choice)):
        for period in range(len(now)):
            for index in range(now.shape[1]):
                kept[period, index] = now[period, index]
