"""The epsilon-constraint method: minimise handling, each time with less grouping cost than before."""

import math
from typing import NamedTuple

import pyomo.environ as pyo

from cellmodels import bridge
from cellmodels.front import Point
from cellmodels.instance import Instance
from cellmodels.kernels import Ints
from cellmodels.pareto_layout.arrays import Plant, design_of
from cellmodels.pareto_layout.formulation import read_plan, start_from
from cellmodels.pareto_layout.methods import branch_and_bound
from cellmodels.pareto_layout.search.ranks import highest_rank, whole_weights
from cellmodels.pareto_layout.search.reporter import claim
from cellmodels.pareto_layout.settings import Settings
from cellmodels.result import OPTIMAL_GAP
from cellmodels.run import Run


class Found(NamedTuple):
    handling: float
    rank: int
    grouping: float
    plan: Ints


class Sweep:
    """The designs found, and what is known of all others.

    Those above the present ceiling are covered by the corners; the rest have at least the floor's handling.
    """

    def __init__(self, instance: Instance[Settings], plant: Plant, run: Run, ideal: Point) -> None:
        """No design is better than `ideal` in either objective."""
        self._instance, self._plant, self._run = instance, plant, run
        self._weights = whole_weights(plant)
        self._found: list[Found] = []
        self._corners: list[Point] = []
        self._least_grouping, self._floor = ideal[0], -math.inf
        self._raise_floor(ideal[1])

    def add(self, plan: Ints) -> None:
        design = design_of(self._instance, self._plant, plan)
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
                bridge.settle(self._run, lambda: branch_and_bound.solve(self._instance, self._run))
                return
            self._corners.append((best.grouping, self._floor))
            ceiling = best.rank - 1
        self._run.prove()

    def _cheapest(self, ceiling: int) -> Found | None:
        allowed = [found for found in self._found if found.rank <= ceiling]
        return min(allowed, key=lambda found: found[:2], default=None)

    def _raise_floor(self, handling: float) -> None:
        if handling > self._floor:
            self._floor = handling
            claim(self._run, [*self._corners, *self._run.front, (self._least_grouping, handling)])
