"""Column generation: the bound of one node of the branch and price tree."""

from collections.abc import Generator, Iterator
from dataclasses import replace

import numpy as np

from cellmodels.core import Run
from cellmodels.search import Floats, Ints

from ..arrays import Prices, Problem
from .columns import Findings, Pricer
from .master import Cells, Master, distinct
from .node import Node

#: Cells are priced this many fifths of the way from the master's dual prices to the best known (Wentges).
SMOOTHING = 4
#: A node is split once further cells could close no more than this share of its gap.
TAIL = 0.05
#: Dual prices may at first fall this far below zero, or below the least of the parent's.
PENALTY = 0.25
TOLERANCE = 1e-6


class Relaxation:
    """Inside, worths and dual prices are in units of one entry of the matrix."""

    def __init__(self, problem: Problem, prices: Prices, node: Node, run: Run) -> None:
        self._prices, self._node = prices, node
        self._centre, self._centre_estimate = node.duals, np.inf  # the best dual prices known
        worths = problem.worths(prices) / prices.one
        self._pricer = Pricer(problem, worths, node.group, node.apart)
        self._master = Master(problem, worths, PENALTY - float(node.duals.min(initial=0)), run)
        self._master.add(node.allowed_cells())
        self._elusive = node.cells[:0]  # what only a complete search found

    def bounds(self) -> Iterator[float]:
        """Bounds on the worth of the node's designs, until it is time to split it or the run is over."""
        while self._master.solve():
            cells = yield from self._next_cells()
            if len(cells):
                self._master.add(cells)
            elif not self._master.raise_penalty():
                return

    def _next_cells(self) -> Generator[float, None, Cells]:
        """Cells that improve the master, from prices ever nearer to its own; none if its bound will do."""
        master = self._master
        for fifths in range(SMOOTHING if self._centre_estimate < np.inf else 5, -1, -1):
            duals = master.duals + fifths / 5 * (self._centre - master.duals)
            found = yield from self._price(duals, complete=False)
            if found.bound > found.estimate + TOLERANCE and self._is_enough(found.estimate):
                found = yield from self._price(duals, complete=True)
                self._centre_estimate = np.inf  # it came from a quick search, and may be too low
            if found.estimate < self._centre_estimate:
                self._centre, self._centre_estimate = duals, found.estimate
            if self._is_enough(found.bound):
                return found.cells[:0]
            if len(found.cells):
                break
        return found.cells

    def _price(self, duals: Floats, *, complete: bool) -> Generator[float, None, Findings]:
        """Returns only cells that can improve the master. A complete search stops once it must fail."""
        master = self._master
        starts = np.vstack([master.best_cells(2 * len(self._node.group)), self._elusive])
        cells = starts[:0]
        for found in self._pricer.search(duals, starts, complete=complete):
            cells = distinct(np.vstack([cells, found.cells]))
            yield found.bound * self._prices.one
            if complete and not self._is_enough(found.estimate):
                self._elusive = distinct(np.vstack([self._elusive, found.cells]))
                break
        return found._replace(cells=cells[master.gains(cells) > TOLERANCE])

    def _is_enough(self, bound: float) -> bool:
        """Whether this bound closes the node, or leaves too little for further cells to gain."""
        closing, worth = (self._prices.par + 0.9) / self._prices.one, self._master.worth
        return bound < max(closing, worth + TAIL * (worth - closing))

    def together(self) -> Floats:
        """By pair of machines: the share of the chosen cells that hold both."""
        shares, machines = self._chosen()
        return (machines.T * shares) @ machines

    def rounded(self) -> Ints:
        """Each machine's cell is the one with its greatest share, or else its own."""
        shares, machines = self._chosen()
        return np.vstack([machines * shares[:, None], TOLERANCE * np.eye(machines.shape[1])]).argmax(axis=0)

    def for_children(self) -> Node:
        """The node, with the best cells and dual prices found for it."""
        return replace(self._node, cells=self._master.best_cells(3 * len(self._centre)), duals=self._centre)

    def _chosen(self) -> tuple[Floats, Cells]:
        (chosen,) = np.nonzero(self._master.shares > TOLERANCE)
        return self._master.shares[chosen], self._master.cells[chosen, : len(self._node.group)]
