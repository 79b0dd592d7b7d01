"""The epsilon-constraint method: minimise handling, each time with less grouping cost than before."""

import math
from typing import NamedTuple

import pyomo.environ as pyo

from cellmodels import bridge
from cellmodels.core import OPTIMAL_GAP, Run
from cellmodels.core.front import Point
from cellmodels.search import Ints

from ..arrays import design_of
from ..formulation import read_plan, start_from
from ..reporter import Reporter
from .ranks import highest_rank, whole_weights
from .tree import tree


class Found(NamedTuple):
    handling: float
    rank: int
    grouping: float
    plan: Ints


class Sweep:
    """The designs found, and what is known of all others.

    Those above the present ceiling are covered by the corners; the rest have at least the floor's handling.
    """

    def __init__(self, reporter: Reporter, run: Run, ideal: Point) -> None:
        """No design is better than `ideal` in either objective."""
        self._reporter, self._plant, self._run = reporter, reporter.plant, run
        self._weights = whole_weights(self._plant)
        self._found: list[Found] = []
        self._corners: list[Point] = []
        self._least_grouping, self._floor = ideal[0], -math.inf
        self._raise_floor(ideal[1])

    def add(self, plan: Ints) -> None:
        design = design_of(self._reporter.instance, self._plant, plan)
        self._run.report(design)
        score = self._run.evaluate(design).components
        rank = self._weights[0] * int(score["exceptional"]) + self._weights[1] * int(score["voids"])
        self._found.append(Found(score["handling"], rank, score["grouping"], plan))

    def solve(self, model: pyo.ConcreteModel, *, warm_start: bool) -> None:
        """`model` minimises handling, under `limit_grouping`."""
        ceiling = highest_rank(self._plant)
        while ceiling >= 0:
            if self._run.done:
                return
            model.ceiling.set_value(ceiling)
            known = self._cheapest(ceiling)
            start = known if warm_start else None
            start_from(model, self._plant, start.plan if start else None)
            outcome = bridge.optimise(
                model,
                self._run,
                on_solution=lambda: self.add(read_plan(model, self._plant)),
                on_bound=self._raise_floor,
                size=known.handling if known else None,
                warm_start=start is not None,
                gap=0.0,
            )
            best = self._cheapest(ceiling)
            if not outcome.finished:
                return
            if outcome.infeasible and best is None and self._found:
                break
            if best is None or best.handling * (1 - OPTIMAL_GAP / 10) > self._floor:
                bridge.settle(self._run, tree(self._reporter, self._run))
                return
            self._corners.append((best.grouping, self._floor))
            ceiling = best.rank - 1
        self._run.prove()
        bridge.settle(self._run, tree(self._reporter, self._run))

    def _cheapest(self, ceiling: int) -> Found | None:
        allowed = [found for found in self._found if found.rank <= ceiling]
        return min(allowed, key=lambda found: found[:2], default=None)

    def _raise_floor(self, handling: float) -> None:
        if handling > self._floor:
            self._floor = handling
            if bound := self._reporter.bound(
                [*self._corners, *self._run.front, (self._least_grouping, handling)]
            ):
                self._run.bound(bound)
