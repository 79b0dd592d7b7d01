"""The annealer's allocation, with its loads and the prices of overload."""

from typing import NamedTuple

import numpy as np

from cellmodels.core import ALLOWANCE
from cellmodels.search import Floats, Ints, lean_kernel

from ..arrays import Arrays

LONGEST_CHAIN = 4


class Neighbours(NamedTuple):
    """The options of operations that have several, by machine."""

    options: Ints
    first: Ints
    """By machine, and one more: where its options begin."""
    usual_price: float


class State(NamedTuple):
    choice: Ints
    load: Floats
    price: Floats
    """By machine, per unit of load above its limit."""
    undo: Ints
    """The options that the chain under trial has left."""
    best: Ints
    best_value: Floats
    """One number; infinite until a choice was feasible."""


def neighbours_of(arrays: Arrays) -> Neighbours:
    free = np.flatnonzero(np.diff(arrays.first)[arrays.operation] > 1)
    options = free[np.argsort(arrays.machine[free], kind="stable")]
    first = np.searchsorted(arrays.machine[options], np.arange(len(arrays.limit) + 1))
    return Neighbours(options, first, len(arrays.work) / float(arrays.work.sum() or 1))


def new_state(arrays: Arrays, neighbours: Neighbours) -> State:
    """Each operation starts on the option of least membership, whatever the loads."""
    choice = np.lexsort((arrays.work, arrays.membership, arrays.operation))[arrays.first[:-1]]
    price = np.full(len(arrays.limit), neighbours.usual_price)
    undo = np.zeros(LONGEST_CHAIN, dtype=np.int64)
    return State(choice, np.zeros_like(price), price, undo, choice.copy(), np.full(1, np.inf))


@lean_kernel
def recount(arrays: Arrays, state: State) -> tuple[float, int]:
    """Sum the loads afresh. Returns the objective and the number of overloaded machines."""
    value, overloaded = 0.0, 0
    for machine in range(len(state.load)):
        state.load[machine] = 0.0
    for option in state.choice:
        state.load[arrays.machine[option]] += arrays.work[option]
        value += arrays.membership[option]
    for machine in range(len(state.load)):
        value += stretch_of(arrays, state, machine)
        overloaded += overload_of(arrays, state, machine) > 0
    return value, overloaded


@lean_kernel
def stretch_of(arrays: Arrays, state: State, machine: int) -> float:
    load = min(state.load[machine], arrays.limit[machine])
    return arrays.slope[machine] * max(0.0, load - arrays.capacity[machine])


@lean_kernel
def overload_of(arrays: Arrays, state: State, machine: int) -> float:
    return max(0.0, state.load[machine] - arrays.limit[machine] * (1 + ALLOWANCE))
