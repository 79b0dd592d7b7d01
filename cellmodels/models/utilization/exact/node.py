"""A node on each of the two levels: what is bought, and how it is arranged in cells."""

from typing import NamedTuple

import numpy as np

from cellmodels.search import Floats, Ints

from ..arrays import Arrays, Plan, empty_plan


class Purchase(NamedTuple):
    depth: Ints
    """One number; -1 when the search is over. The operations come first, then the types."""
    branch: Ints
    """By depth: how many branches were entered."""
    cost: Floats
    """By depth: the full cost of the options above it."""
    load_before: Floats
    """By depth: the load of the chosen type without this operation."""
    option: Ints
    """By operation."""
    # By type:
    load: Floats
    operations: Ints
    machines: Ints


def new_purchase(arrays: Arrays) -> Purchase:
    operations, types = len(arrays.part), len(arrays.capacity)
    return Purchase(
        depth=np.zeros(1, dtype=np.int64),
        branch=np.zeros(operations + types, dtype=np.int64),
        cost=np.zeros(operations + 1),
        load_before=np.zeros(operations),
        option=np.zeros(operations, dtype=np.int64),
        load=np.zeros(types),
        operations=np.zeros(types, dtype=np.int64),
        machines=np.zeros(types, dtype=np.int64),
    )


class Arrangement(NamedTuple):
    depth: Ints
    """One number; -1 when the search is over."""
    plan: Plan
    """An operation without a cell has -1."""
    # By depth, before its decision:
    branch: Ints
    value: Floats
    opened: Ints
    spare: Ints
    load_before: Floats
    # By type and cell:
    load: Floats
    operations: Ints
    # By stage and cell, before that stage:
    size: Ints
    capacity: Floats
    surplus: Floats


def new_arrangement(arrays: Arrays, stages: "Stages") -> Arrangement:
    plan = empty_plan(arrays)
    plan.cell[:] = -1
    depths, pools = len(stages.subject), (len(stages.machine), arrays.cells)
    branch, opened, spare = np.zeros((3, depths), dtype=np.int64)
    value, load_before = np.zeros((2, depths))
    operations, size = np.zeros((2, *pools), dtype=np.int64)
    load, capacity, surplus = np.zeros((3, *pools))
    by_depth = branch, value, opened, spare, load_before
    return Arrangement(np.full(1, -1), plan, *by_depth, load, operations, size, capacity, surplus)


class Stages(NamedTuple):
    """What is decided at each depth. A stage is the depths of one type."""

    subject: Ints
    """By depth: an operation, or -1 - cell for that cell's machines."""
    stage: Ints
    """By depth."""
    machine: Ints
    """By stage."""
    # By stage, for it and all later ones:
    machines: Ints
    capacity: Floats
    gain: Floats
    loss: Floats
    """The most surplus that they can add to, and take from, any set of cells."""
    # One number each:
    depths: Ints
    utilization: Floats


def new_stages(arrays: Arrays) -> Stages:
    number = len(arrays.capacity) + 1
    depths = len(arrays.part) + number * arrays.cells
    subject, stage, machine, machines, one = (
        np.zeros(size, np.int64) for size in (depths, depths, number, number, 1)
    )
    capacity, gain, loss = np.zeros((3, number))
    return Stages(subject, stage, machine, machines, capacity, gain, loss, one, np.zeros(1))
