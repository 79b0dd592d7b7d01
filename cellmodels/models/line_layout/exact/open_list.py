"""The open nodes of a depth-first search, each as its depth and its last decision."""

from typing import NamedTuple

import numpy as np

from cellmodels.search import Ints, inner_kernel


class OpenList(NamedTuple):
    depth: Ints
    decision: Ints
    height: Ints
    """One entry: the number of open nodes."""
    path: Ints
    """The decisions that lead to the current node, from index 1."""


def new_open_list(nodes: int) -> OpenList:
    """An empty open_list with room for so many nodes, and for a path as long."""
    depth, decision, path = np.zeros((3, nodes + 1), np.int64)
    return OpenList(depth, decision, np.zeros(1, np.int64), path)


@inner_kernel
def push(open_list: OpenList, depth: int, decision: int) -> None:
    open_list.depth[open_list.height[0]], open_list.decision[open_list.height[0]] = depth, decision
    open_list.height[0] += 1


@inner_kernel
def pop(open_list: OpenList) -> int:
    """Make the top node the current one, and return its depth."""
    open_list.height[0] -= 1
    depth = open_list.depth[open_list.height[0]]
    open_list.path[depth] = open_list.decision[open_list.height[0]]
    return depth


@inner_kernel
def restart(open_list: OpenList) -> None:
    """Leave only the root open."""
    open_list.depth[0], open_list.height[0] = 0, 1
