"""The root of the branch and price tree: its first cells and dual prices."""

from collections.abc import Generator
from dataclasses import replace

import numpy as np

from cellmodels.search.cell_bound import CellBound, Worths

from ..arrays import Prices, Problem
from .incumbent import Incumbent
from .master import distinct
from .node import Node

#: In ones: a cell that falls short of its prices by less than this, and a part that gains less, are ties.
CELL_TIE, PART_TIE = 0.3, 0.05


def root(incumbent: Incumbent) -> Node:
    """It starts from the best design's cells, with each entry's worth split between row and column."""
    labels, prices = incumbent.labels, incumbent.prices
    machines, cell = len(labels.machines), np.concatenate(labels)
    halves = incumbent.problem.worths(prices) * (labels.machines[:, None] == labels.parts) / (2 * prices.one)
    duals = np.concatenate([halves.sum(axis=1), halves.sum(axis=0), [0]])
    return Node(
        np.arange(machines), np.zeros((machines, machines), bool), np.unique(cell)[:, None] == cell, duals
    )


def priced_root(incumbent: Incumbent) -> Generator[float, None, Node]:
    """Yields bounds on the objective, which the simplex method would take far longer to reach."""
    problem, prices = incumbent.problem, incumbent.prices
    worths = worths_of(problem, prices)
    search = CellBound(worths, incumbent.labels.machines)
    for worth in search.bounds():
        yield problem.bound(prices, worth * prices.one)
    parts, machines, cell = np.split(search.prices, [len(worths.part), -1])
    gains, node = worths.of(search.cells) - parts, root(incumbent)
    tied = gains.clip(min=0).sum(axis=1) - search.cells @ machines - cell > -CELL_TIE
    cells = np.vstack([np.hstack([search.cells, gains > least])[tied] for least in (-PART_TIE, 0, PART_TIE)])
    cells = distinct(np.vstack([node.cells, cells[cells[:, len(machines) :].any(axis=1)]]))
    return replace(node, cells=cells, duals=np.concatenate([machines, parts, cell]))


def worths_of(problem: Problem, prices: Prices) -> Worths:
    """A relaxation: any cell may lack a part, and one without machines is not counted."""
    incidence, void = problem.matrix.T == 1, prices.void / prices.one
    table = np.tile((1 + void) * np.arange(incidence.sum(axis=1).max() + 1), (len(incidence), 1))
    sizes = range(0 if problem.residual else 1, problem.size + 1)
    return Worths(incidence, np.arange(len(incidence)), table, void, sizes, problem.cells)
