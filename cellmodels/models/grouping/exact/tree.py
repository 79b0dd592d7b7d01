"""Branch and price: best bound first."""

import heapq
import itertools

import numpy as np

from cellmodels.core import signed
from cellmodels.search import Tree

from .bounds import Relaxation
from .branching import branch
from .incumbent import Incumbent
from .node import Node


def tree(incumbent: Incumbent) -> Tree:
    problem, run = incumbent.problem, incumbent.run
    # Bounds are signed so that less is better, and among equal ones the newest node comes first.
    numbers = itertools.count(step=-1)
    open_list = [(-np.inf, next(numbers), _root(incumbent))]

    def promising(bound: float) -> bool:
        return run.objective is None or bound < signed(run.sense, run.objective)

    while open_list and promising(open_list[0][0]):
        bound, _, node = heapq.heappop(open_list)
        prices = incumbent.prices
        relaxation = Relaxation(problem, prices, node, run)
        for worth in relaxation.bounds():
            bound = max(bound, signed(run.sense, problem.bound(prices, worth)))
            if not promising(bound):
                break
            yield signed(run.sense, min(bound, open_list[0][0]) if open_list else bound)
            if incumbent.prices != prices:
                break
        while run.done:  # the relaxation may have been cut short, so the node is not closed
            yield None
        if promising(bound):
            incumbent.offer(relaxation.rounded())
            node = relaxation.for_children()
            if incumbent.prices != prices:
                children = [node]
            elif not (children := branch(node, relaxation.together(), problem.size)):
                incumbent.offer(node.group)
            for child in children:
                heapq.heappush(open_list, (bound, next(numbers), child))
        yield None


def _root(incumbent: Incumbent) -> Node:
    """It starts from the best design's cells, with each entry's worth split between row and column."""
    labels, prices = incumbent.labels, incumbent.prices
    machines, cell = len(labels.machines), np.concatenate(labels)
    halves = incumbent.problem.worths(prices) * (labels.machines[:, None] == labels.parts) / (2 * prices.one)
    duals = np.concatenate([halves.sum(axis=1), halves.sum(axis=0), [0]])
    return Node(
        np.arange(machines), np.zeros((machines, machines), bool), np.unique(cell)[:, None] == cell, duals
    )
