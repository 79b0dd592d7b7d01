"""The best design so far, as the exact searches see it."""

import numpy as np

from cellmodels.core import Run
from cellmodels.search import Ints

from ..arrays import Labels, Prices, Problem, with_families


class Incumbent:
    """Follows the run's best design, whichever search found it."""

    def __init__(self, problem: Problem, run: Run) -> None:
        self.problem, self.run = problem, run
        self._design = None

    @property
    def labels(self) -> Labels:
        return self.problem.labels(self.run.best)

    @property
    def prices(self) -> Prices:
        """The prices at which the best design is at par."""
        if self._design is not self.run.best:
            self._design, self._prices = self.run.best, self.problem.prices(self.labels)
        return self._prices

    def offer(self, machine_cells: Ints) -> None:
        """Report the best design with these machine cells, if it is better. None may be too large."""
        problem = self.problem
        if len(np.unique(machine_cells)) > problem.cells:
            return
        while True:
            prices = self.prices
            labels = with_families(problem, prices, machine_cells)
            if problem.worth(prices, labels) <= prices.par:
                return
            self.run.report(problem.design(labels))
