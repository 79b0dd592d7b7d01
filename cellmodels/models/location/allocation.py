"""The part allocation model of section 4.3: the best split of the demand for a given layout."""

from collections import defaultdict
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo

from cellmodels import bridge
from cellmodels.bridge.linear import LinearProgram
from cellmodels.core import ALLOWANCE, Infeasible, Instance, Run
from cellmodels.search import Floats, Ints

from .arrays import MADE, Arrays, arrays_of, move_count
from .settings import Settings

#: Costs that differ by less than this share count as equal.
TIE = 1e-10
#: The share of capacity that is added where it is all needed, so that rounding leaves a solution.
ROOM = 1e-12
#: More is added where a fuzzy capacity cannot give, so that the crisp optimum keeps within its own cost.
FUZZY_ROOM = 1e-11


def add_allocation(model: pyo.ConcreteModel, arrays: Arrays) -> None:
    """Demand, flow and capacity, in shares of demand. The crisp model has no tolerances."""
    leeway = arrays.instance.settings.leeway
    model.satisfaction = pyo.Var(bounds=(0, 1))
    model.peak = pyo.Var(bounds=(1 - 1e-6, None), doc="The share of its capacity that a machine may use.")
    model.share = pyo.Var(range(arrays.share_count), within=pyo.NonNegativeReals)
    share, entries = model.share, arrays.option_share.tolist()

    @model.Constraint()
    def demand(model: Any) -> Any:
        """(4.2), (4.8)"""
        return share[MADE] == 1 - (1 - model.satisfaction) * leeway.demand

    model.equilibrium = pyo.ConstraintList(doc="(4.4), (4.10)")
    for route in arrays.routes:
        for options in route:
            if len(options) > 1:
                model.equilibrium.add(sum(share[entries[option]] for option in options) == share[MADE])
        for before, after in pairwise(route):
            if len(before) > 1 and len(after) > 1:
                for a in before:
                    model.equilibrium.add(sum(share[arrays.moves[a, b]] for b in after) == share[entries[a]])
                for b in after[1:]:  # the first follows from the others
                    model.equilibrium.add(sum(share[arrays.moves[a, b]] for a in before) == share[entries[b]])

    usage: dict[int, dict[int, float]] = defaultdict(lambda: defaultdict(float))
    for machine, entry, load in zip(arrays.machine.tolist(), entries, arrays.load.tolist(), strict=True):
        if load and np.isfinite(arrays.capacity[machine]):
            usage[machine][entry] += load / float(arrays.capacity[machine])

    @model.Constraint(sorted(usage))
    def capacity(model: Any, machine: int) -> Any:
        """(4.3), (4.9)"""
        used = sum(part * share[entry] for entry, part in usage[machine].items())
        return used <= model.peak + (1 - model.satisfaction) * leeway.capacity


class Allocation(NamedTuple):
    """The cheapest shares for one layout at one level of satisfaction."""

    level: float
    shares: Floats
    cost: float
    slope: float
    """The cost's rise per unit of level."""
    prices: Floats
    """What a unit more of each machine's capacity would save."""


class Allocator:
    """Solves the allocation model for one layout after another.

    The fuzzy model is solved as the crisp one at fixed levels of satisfaction, so that a new layout
    changes nothing but the costs and HiGHS keeps its basis.
    """

    def __init__(self, instance: Instance[Settings], run: Run) -> None:
        bridge.require_room(run, 4 * move_count(instance))
        self.fuzzy = instance.settings.fuzzy
        self.budget = run.goals["budget"] if self.fuzzy else np.inf
        self.saving = self.budget * instance.settings.tolerance.cost if self.fuzzy else 0.0
        """By how much the cost must be below the budget for full satisfaction."""
        with run.building():
            self.arrays = arrays_of(instance)
            model = pyo.ConcreteModel()
            add_allocation(model, self.arrays)
            model.objective = pyo.Objective(expr=model.peak - model.satisfaction)
            self._lp = LinearProgram(model, run)
        self._shares = self._lp.columns(model.share.values())
        self._level, self._peak = self._lp.columns([model.satisfaction, model.peak]).tolist()
        self._limited = np.array(list(model.capacity), dtype=np.int64)
        self._capacities = self._lp.rows(model.capacity.values())
        self.peak = self._least_peak(instance.settings.leeway.capacity)
        """The share of capacity that may be used: 1, give or take rounding."""
        self.ceiling = self._highest_level() if self.fuzzy else 1.0
        """The highest satisfaction that the capacities allow. No layout changes it."""

    def _least_peak(self, leeway: float) -> float:
        """Whether the work fits is asked as how much it needs, which always has an answer."""
        self._lp.limit(self._level, 0, 0)
        self._lp.minimise(np.array([self._peak]), np.ones(1))
        needed = float(self._lp.solve().values[self._peak])
        if needed > 1 + ALLOWANCE:
            raise Infeasible("no split of the demand fits in the machines' capacities")
        peak = max(1.0, needed + ROOM) + FUZZY_ROOM * (self.fuzzy and leeway < FUZZY_ROOM)
        self._lp.limit(self._peak, peak, peak)
        return peak

    def _highest_level(self) -> float:
        self._lp.limit(self._level, 0, 1)
        self._lp.minimise(np.array([self._level]), -np.ones(1), size=1)
        highest = float(self._lp.solve().values[self._level])
        return highest if highest == 1 else max(0.0, highest - 1e-11)  # rounded up, it would be out of reach

    def allowance(self, level: float) -> float:
        """The highest cost at a level of satisfaction, (4.13)."""
        return self.budget - level * self.saving

    def limit(self, level: float) -> float:
        """The least cost that is above the allowance by more than rounding."""
        return self.allowance(level) + max(TIE * self.budget, 1e-300)

    def affordable(self, allocation: Allocation) -> bool:
        return allocation.cost < self.limit(allocation.level)

    def cheapest(self, layout: Ints, level: float) -> Allocation:
        """(4.12), at a level up to the ceiling."""
        costs = self.arrays.share_costs(layout)
        self._lp.minimise(self._shares, costs)
        self._lp.limit(self._level, level, level)
        optimum = self._lp.solve()
        shares = np.maximum(optimum.values[self._shares], 0)
        shares[MADE] = 1 - (1 - level) * self.arrays.instance.settings.leeway.demand
        prices = np.zeros(len(layout))
        prices[self._limited] = np.maximum(-optimum.duals[self._capacities], 0)
        prices[self._limited] /= self.arrays.capacity[self._limited]
        cost = float(costs @ shares) + self.arrays.placement_cost(layout)
        return Allocation(level, shares, cost, max(0.0, float(optimum.reduced_costs[self._level])), prices)

    def best(self, layout: Ints) -> Allocation:
        """The allocation of the highest satisfaction; if the budget allows none, the cheapest at level 0.

        The least cost is convex and piecewise linear in the level, so Newton's method, coming from
        above, meets the allowance in a few steps.
        """
        allocation, least_step = self.cheapest(layout, self.ceiling), 1e-15
        while not self.affordable(allocation) and allocation.level > 0:
            excess = allocation.cost - self.allowance(allocation.level)
            slope = allocation.slope + self.saving
            step, least_step = max(excess / slope, least_step) if slope else 1.0, 2 * least_step
            allocation = self.cheapest(layout, max(0.0, allocation.level - step))
        return allocation
