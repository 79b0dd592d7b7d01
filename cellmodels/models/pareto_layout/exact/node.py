"""A partly decided layout, and the open list of the depth-first search.

Cells are filled one after the other. A machine's zone is its cell, or `cells + c` while it may still
stand in any cell from c on. Once all have a cell, positions are filled from the first; a machine that
has none yet holds the complement (`~`) of the first position that is free in its cell.
"""

from typing import NamedTuple

import numpy as np

from cellmodels.search import Floats, Ints, lean_kernel

from ..arrays import Plant
from ..scoring import copy_into

#: The rows of a node, which has a column per machine.
ZONE, POSITION = range(2)


class OpenList(NamedTuple):
    stack: Ints
    """The open nodes."""
    node: Ints
    """The one at hand."""
    places: Ints


def stack_shape(plant: Plant) -> tuple[int, int, int]:
    """On the way to a leaf, each machine leaves one node open for its cell and some for its position."""
    return plant.machines * plant.positions + 2, 2, plant.machines


def new_open_list(plant: Plant) -> OpenList:
    return OpenList(np.empty(stack_shape(plant), np.int64), root(plant), np.empty(plant.machines, np.int64))


def root(plant: Plant) -> Ints:
    return np.repeat([[plant.cells], [~0]], plant.machines, axis=1)


@lean_kernel
def copy_node(target: Ints, source: Ints) -> None:
    copy_into(target[ZONE], source[ZONE])
    copy_into(target[POSITION], source[POSITION])


class Zones(NamedTuple):
    trip: Floats
    """The least cost of a trip between two machines, by their zones."""
    members: Ints
    """The machines of the node at hand, by zone."""
    inside: Ints
    """By zone; zero between calls."""


def new_zones(plant: Plant) -> Zones:
    cost = plant.inter_cost.copy()
    np.fill_diagonal(cost, plant.intra_cost)
    for _ in range(2):
        cost = np.vstack([cost, np.minimum.accumulate(cost[::-1])[::-1]]).T
    return Zones(np.ascontiguousarray(cost), *np.zeros((2, 2 * plant.cells + 1), np.int64))


@lean_kernel
def count_zones(plant: Plant, node: Ints, zones: Zones) -> int:
    """Count the machines by zone. Returns the cell that is being filled; `cells` if none is."""
    for zone in range(len(zones.members)):
        zones.members[zone] = 0
    for machine in range(plant.machines):
        zones.members[node[ZONE, machine]] += 1
    cell = 0
    while cell < plant.cells and zones.members[plant.cells + cell] == 0:
        cell += 1
    return cell
