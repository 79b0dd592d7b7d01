"""Branching: one machine takes each free location in turn, but for mirror images."""

import numpy as np

from cellmodels.search import Floats, Ints, lean_kernel

from .node import OpenList, Partial


@lean_kernel
def branch(
    open_list: OpenList,
    partial: Partial,
    reduced: Floats,
    rows: int,
    columns: int,
    bound: float,
    cutoff: float,
) -> None:
    """Open a node's children, for the machine that leaves the least room below the cutoff."""
    chosen, least = 0, np.inf
    room = min(cutoff - bound, 1e300)
    for row in range(rows):
        weight = 0.0
        for column in range(columns):
            left = 1 - reduced[row, column] / room
            weight += left * left if left > 0 else 0.0
        if weight < least:
            chosen, least = row, weight
    depth = open_list.depth[0]
    open_list.machine[depth], open_list.depth[0] = partial.waiting[chosen], depth + 1
    for column in range(columns):
        open_list.bounds[depth, partial.free[column]] = bound + reduced[chosen, column]


@lean_kernel
def drop_mirror_images(open_list: OpenList, occupied: Ints) -> None:
    """Close each new child that a symmetry, leaving all placed machines alone, turns into an earlier one."""
    for symmetry in range(len(open_list.symmetries)):
        image, applies = open_list.symmetries[symmetry], True
        for location in range(len(occupied)):
            if occupied[location] and image[location] != location:
                applies = False
                break
        if applies:
            for location in range(len(occupied)):
                if image[location] < location:
                    open_list.bounds[open_list.depth[0] - 1, location] = np.inf


@lean_kernel
def advance(open_list: OpenList, partial: Partial, cutoff: float) -> bool:
    """Go to the most promising open child of the deepest node that has one; False if none has."""
    locations = len(partial.occupied)
    while open_list.depth[0] > 0:
        machine, bounds = open_list.machine[open_list.depth[0] - 1], open_list.bounds[open_list.depth[0] - 1]
        if partial.layout[machine] < locations:
            partial.occupied[partial.layout[machine]] = 0
            partial.layout[machine] = locations + machine
        best = 0
        for location in range(locations):
            if bounds[location] >= cutoff:
                bounds[location] = np.inf
            if bounds[location] < bounds[best]:
                best = location
        if bounds[best] < cutoff:
            bounds[best], partial.layout[machine], partial.occupied[best] = np.inf, best, 1
            return True
        open_list.depth[0] -= 1
    return False
