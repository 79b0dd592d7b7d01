"""Finds the cells that are worth more than their dual prices, and the bound that follows."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cellmodels.search import Floats, Ints

from ..arrays import Problem
from . import pricing
from .climbing import climb
from .groups import Search, groups_of, new_search
from .master import Cells

#: Nodes per leader in the quick search.
PATIENCE = 300
#: Nodes × matrix entries between two pauses.
SLICE = 2 * 10**7


class Findings(NamedTuple):
    cells: Cells
    bound: float
    """On the worth of any design, whatever the dual prices are; infinite before the search has ended."""
    estimate: float
    """What the bound would be if no better cells existed than these."""


class Pricer:
    """For one node of the tree, whose machines are tied into groups or kept apart."""

    def __init__(self, problem: Problem, worths: Floats, group: Ints, apart: NDArray[np.bool_]) -> None:
        self._problem, self._machines = problem, len(group)
        heads = np.unique(group)
        # The groups with most ones lead first: deciding on them lowers the bounds most.
        heads = self._heads = heads[
            np.argsort(-np.bincount(group, problem.matrix.sum(axis=1))[heads], kind="stable")
        ]
        members = self._members = heads[:, None] == group
        self._groups = groups_of(
            members @ worths, members.sum(axis=1), apart[np.ix_(heads, heads)], problem.size, problem.residual
        )

    def search(self, duals: Floats, starts: Cells, *, complete: bool) -> Iterator[Findings]:
        """The findings at each pause. A quick search gives up on hard leaders. Both climb from `starts`."""
        floor = duals[-1]  # the price of being a cell
        search = new_search(self._members @ duals[: self._machines], duals[self._machines : -1], floor)
        patience, ended = 2**62 if complete else PATIENCE, False
        while not ended:
            ended = pricing.advance(self._groups, search, patience, 1 + SLICE // self._problem.matrix.size)
            members = np.vstack([search.members[search.values > floor], starts[:, self._heads]])
            climb(
                self._groups, search.group_prices, members, members @ self._groups.worths - search.part_prices
            )
            starts = starts[:0]
            cells, values = self._completed(members[members.any(axis=1)], search)
            bound = self._lagrangian(duals, search.bounds) if ended else np.inf
            yield Findings(cells, bound, self._lagrangian(duals, values))

    def _completed(self, members: Cells, search: Search) -> tuple[Cells, Floats]:
        """The cells with the parts that gain in them, and the best value by leader."""
        gains = members @ self._groups.worths - search.part_prices
        families = gains > 0
        if not self._problem.residual:
            families[np.arange(len(gains)), gains.argmax(axis=1)] = True
        values = search.values.copy()
        np.maximum.at(
            values, members.argmax(axis=1), (gains * families).sum(axis=1) - members @ search.group_prices
        )
        cells = np.column_stack([members @ self._members, families])
        if self._problem.residual:  # the cell without machines
            cells = np.vstack([cells, np.append(np.zeros(self._machines, bool), search.part_prices < 0)])
        return cells, values

    def _lagrangian(self, duals: Floats, values: Floats) -> float:
        """All prices, plus the greatest values: a design has at most one cell for each leader."""
        problem = self._problem
        if problem.residual:
            values = np.append(values, -duals[self._machines : -1].clip(max=0).sum())
        needed, optional = np.split(np.sort(values)[::-1][: problem.cells], [problem.fewest_cells])
        return float(duals[:-1].sum() + needed.sum() + optional.clip(min=0).sum())
