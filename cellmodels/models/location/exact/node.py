"""A partial layout, and the open list of the depth-first search."""

from typing import NamedTuple

import numpy as np

from cellmodels.search import Floats, Ints, lean_kernel

from ..arrays import Arrays
from ..costs import Costs


class OpenList(NamedTuple):
    depth: Ints
    """One entry: the number of nodes on the path, or -1 before the root."""
    machine: Ints
    """By depth: the machine that is branched on."""
    bounds: Floats
    """By depth and location: the bound of a child that is still to visit, else infinity."""
    symmetries: Ints
    """Permutations of the locations that change no cost."""


def new_open_list(machines: int, symmetries: Ints) -> OpenList:
    bounds = np.full((machines + 1, symmetries.shape[1]), np.inf)
    return OpenList(np.array([-1]), np.zeros(machines + 1, dtype=np.int64), bounds, symmetries)


class Partial(NamedTuple):
    layout: Ints
    """A waiting machine is on a stand-in location: the number of locations plus its own index."""
    occupied: Ints
    waiting: Ints
    free: Ints
    row: Ints
    """Each waiting machine's place in `waiting`."""
    least: Floats
    """The distances, and lower bounds for those of the stand-in locations."""
    by_flow: Ints
    """For each of the stacked matrices and each machine, the others by falling flow."""
    by_distance: Ints
    """The same for locations, by rising distance."""
    near: Floats
    trial: Floats
    """Work space, as is `near`."""


def new_partial(arrays: Arrays, costs: Costs) -> Partial:
    machines, locations = arrays.placement.shape
    layout = arrays.fixed.copy()
    layout[arrays.movable] = locations + arrays.movable
    occupied = np.ones(locations, dtype=np.int64)
    occupied[arrays.vacant] = 0
    return Partial(
        layout=layout,
        occupied=occupied,
        waiting=np.zeros(machines, dtype=np.int64),
        free=np.zeros(locations, dtype=np.int64),
        row=np.zeros(machines, dtype=np.int64),
        least=np.pad(arrays.distance, (0, machines)),
        by_flow=np.argsort(-costs.flows, kind="stable"),
        by_distance=np.argsort(costs.distances, kind="stable"),
        near=np.zeros((locations, locations)),
        trial=np.zeros((2, locations)),
    )


@lean_kernel
def take_stock(partial: Partial) -> tuple[int, int]:
    """List the waiting machines and the free locations, and count them."""
    rows = columns = 0
    for machine in range(len(partial.layout)):
        if partial.layout[machine] >= len(partial.occupied):
            partial.waiting[rows], partial.row[machine] = machine, rows
            rows += 1
    for location in range(len(partial.occupied)):
        if not partial.occupied[location]:
            partial.free[columns] = location
            columns += 1
    return rows, columns
