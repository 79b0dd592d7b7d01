"""The annealer's design. Machines and parts are both items, numbered machines first."""

from typing import NamedTuple

import numpy as np

from cellmodels.search import Ints

from ..arrays import Labels, Problem

MACHINES, PARTS = 0, 1
#: Places in `counts`: the ones and the zeros inside cells.
INSIDE, VOIDS = 0, 1


class Graph(NamedTuple):
    """Each one of the matrix makes a machine and a part neighbours."""

    matrix: Ints
    starts: Ints
    neighbours: Ints
    """Those of an item are at `starts[item] : starts[item + 1]`."""
    size: int
    residual: bool
    efficacy: bool


class State(NamedTuple):
    """Always a feasible design."""

    cell: Ints
    links: Ints
    """By item and cell: the item's neighbours there."""
    members: Ints
    """By side and cell: the number of machines, or of parts."""
    counts: Ints


class Record(NamedTuple):
    """The best design that any state has reached."""

    cell: Ints
    counts: Ints


def graph_of(problem: Problem) -> Graph:
    matrix = problem.matrix
    degrees = np.concatenate([[0], matrix.sum(axis=1), matrix.sum(axis=0)])
    neighbours = np.concatenate([matrix.nonzero()[1] + len(matrix), matrix.T.nonzero()[1]])
    return Graph(matrix, degrees.cumsum(), neighbours, problem.size, problem.residual, problem.efficacy)


def state_of(graph: Graph, labels: Labels, cells: int) -> State:
    """A state that can use the first `cells` cells."""
    cell = np.concatenate(labels)
    places = np.repeat(np.arange(len(cell)) * cells, np.diff(graph.starts)) + cell[graph.neighbours]
    links = np.bincount(places, minlength=len(cell) * cells).reshape(-1, cells)
    members = np.array([np.bincount(side, minlength=cells) for side in labels])
    inside = links[np.arange(len(labels.machines)), labels.machines].sum()
    return State(cell, links, members, np.array([inside, members[MACHINES] @ members[PARTS] - inside]))
