"""The best design so far, and what the allocations solved so far say about other layouts."""

import numpy as np

from cellmodels.core import Instance, Run
from cellmodels.search import Floats, Ints

from .allocation import TIE, Allocation, Allocator
from .costs import Pricing
from .settings import Settings

#: A satisfaction counts as higher from this share, plus a hundredth of it in absolute terms.
GAIN = 1e-7


class Incumbent:
    """Turns both objectives into one question: does a layout cost less than `cutoff` at `level`?

    The crisp model has one level. In the fuzzy model the level is just above the best satisfaction so
    far, and a layout is better if it keeps within the allowance there.
    """

    def __init__(self, instance: Instance[Settings], run: Run) -> None:
        self._run = run
        self.allocator = Allocator(instance, run)
        self.arrays = self.allocator.arrays
        with run.building():
            self.pricing = Pricing(self.arrays, self.allocator.peak)
        self.choices = self.pricing.choices
        self.sure_to_exist = not instance.settings.fuzzy or instance.settings.budget is None
        """Whether there is a design: the work fits, and a budget that is not given is some design's cost."""
        self.layout: Ints | None = None
        self.level = 0.0 if self.allocator.fuzzy else 1.0
        self.cutoff = self.allocator.limit(self.level)
        self._prices = [np.zeros(len(instance.machines))]
        self.most_prices = int(np.clip(5000 // (len(self.arrays.machine) + 1), 4, 48))
        """How many sets of prices are kept."""
        self.costs = self.pricing.costs(self.level, np.array(self._prices))
        """Under the sets of prices worth keeping. The first is that of the best layout."""

    def offer(self, layout: Ints) -> None:
        """Solve a layout's allocation, keep its prices, and report it if it is the best so far."""
        allocation = self.allocator.cheapest(layout, self.level)
        better = allocation.cost < self.cutoff
        if better:
            allocation = self.allocator.best(layout) if self.allocator.fuzzy else allocation
            self._accept(layout, allocation)
        self._keep(allocation.prices, first=better or self.layout is None)

    def bound(self, least_cost: float, level: float) -> float:
        """The bound that follows if no layout left to try costs less than this at a level so far."""
        allocator = self.allocator
        if not allocator.fuzzy:
            return max(0.0, min(least_cost, self.cutoff))
        # Processing and handling rise at least in step with production, as capacity shrinks meanwhile.
        tolerance = self.arrays.instance.settings.tolerance.demand
        least_cost = min(least_cost, allocator.allowance(level))
        variable = max(0.0, least_cost - self.arrays.placement.max(axis=1).sum())
        slope = allocator.saving + variable * tolerance / (1 - (1 - level) * tolerance)
        room = allocator.allowance(level) - least_cost
        reach = level + room / slope if slope else 1.0
        return min(allocator.ceiling, max(reach, self.level))

    def _accept(self, layout: Ints, allocation: Allocation) -> None:
        allocator = self.allocator
        self._run.report(self.arrays.design(layout, allocation.shares))
        self.layout = layout.copy()
        if allocator.fuzzy:
            higher = max(self.level, allocation.level) * (1 + GAIN) + GAIN / 100
            self.level = min(higher, allocator.ceiling)
            self.cutoff = allocator.limit(self.level) if higher < allocator.ceiling else 0.0
        else:
            self.cutoff = (1 - TIE) * allocation.cost
        if self.cutoff == 0:  # nothing costs less, or the capacities allow no higher satisfaction
            self._run.prove()

    def _keep(self, prices: Floats, first: bool) -> None:
        others = [known for known in self._prices if not np.array_equal(known, prices)]
        if first or not np.array_equal(prices, self._prices[0]):
            others.insert(0 if first else 1, prices)
            self._prices = others[: self.most_prices]
        self.costs = self.pricing.costs(self.level, np.array(self._prices))
