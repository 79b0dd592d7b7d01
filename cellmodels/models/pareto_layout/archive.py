"""The non-dominated plans that a search has met."""

from typing import NamedTuple

import numpy as np

from cellmodels.search import Floats, Ints, lean_kernel

from .arrays import Plant
from .scoring import copy_into

CAPACITY = 8192
#: Sums that agree within this factor differ by rounding only.
TIE = 1 + 1e-12
#: The entries of `Archive.counters`. `LOST` counts the times that a find had no room.
SIZE, CHANGES, LOST = range(3)


class Archive(NamedTuple):
    """Points by rising grouping, and so by falling handling."""

    grouping: Floats
    handling: Floats
    row: Ints
    """Where in `plans` each point's plan is; after the last point, the free rows."""
    plans: Ints
    counters: Ints

    def points(self) -> Floats:
        return np.column_stack([self.grouping[: self.counters[SIZE]], self.handling[: self.counters[SIZE]]])

    def plan(self, index: int) -> Ints:
        return self.plans[self.row[index]].copy()


def new_archive(plant: Plant) -> Archive:
    plans = np.empty((CAPACITY, plant.machines + plant.parts), np.int64)
    return Archive(np.empty(CAPACITY), np.empty(CAPACITY), np.arange(CAPACITY), plans, np.zeros(3, np.int64))


@lean_kernel
def _count_up_to(archive: Archive, grouping: float) -> int:
    low, high = 0, archive.counters[SIZE]
    while low < high:
        middle = (low + high) >> 1
        if archive.grouping[middle] <= grouping:
            low = middle + 1
        else:
            high = middle
    return low


@lean_kernel
def covers(archive: Archive, grouping: float, handling: float) -> bool:
    """Whether the archive has a point that is as good in both objectives."""
    count = _count_up_to(archive, grouping * TIE)
    return count > 0 and archive.handling[count - 1] <= handling * TIE


@lean_kernel
def _exchange(archive: Archive, one: int, other: int) -> None:
    archive.grouping[one], archive.grouping[other] = archive.grouping[other], archive.grouping[one]
    archive.handling[one], archive.handling[other] = archive.handling[other], archive.handling[one]
    archive.row[one], archive.row[other] = archive.row[other], archive.row[one]


@lean_kernel
def offer(archive: Archive, plan: Ints, grouping: float, handling: float) -> None:
    """Keep a plan unless it is covered, and drop those that it dominates."""
    if covers(archive, grouping, handling):
        return
    kept = 0
    for index in range(archive.counters[SIZE]):
        if grouping > archive.grouping[index] * TIE or handling > archive.handling[index] * TIE:
            _exchange(archive, kept, index)
            kept += 1
    if kept == len(archive.row):
        archive.counters[LOST] += 1
        return
    archive.grouping[kept], archive.handling[kept] = grouping, handling
    copy_into(archive.plans[archive.row[kept]], plan)
    archive.counters[SIZE] = kept + 1
    archive.counters[CHANGES] += 1
    while kept > 0 and archive.grouping[kept - 1] > grouping:
        _exchange(archive, kept - 1, kept)
        kept -= 1


@lean_kernel
def merge(archive: Archive, other: Archive) -> None:
    """Offer all plans of the other."""
    for index in range(other.counters[SIZE]):
        offer(archive, other.plans[other.row[index]], other.grouping[index], other.handling[index])
