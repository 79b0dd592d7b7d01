"""Annealing of the allocation by ejection chains, with a price on each machine's overload."""

from typing import NamedTuple

import numpy as np

from cellmodels.evaluation import ALLOWANCE
from cellmodels.incidence.arrays import Arrays
from cellmodels.kernels import Floats, Ints, Stream, accepts, below, lean_kernel

LONGEST_CHAIN = 4
#: The factors by which prices follow the overloads, and how far they may stray.
RISE, FALL, PRICE_SPAN = 1.05, 0.95, 1e4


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
def anneal(
    arrays: Arrays, neighbours: Neighbours, state: State, stream: Stream, start: float, end: float, moves: int
) -> None:
    value, overloaded = recount(arrays, state)
    period = len(neighbours.options)
    temperature = start
    for move in range(moves):
        if overloaded == 0 and value < state.best_value[0] - 1e-9:
            state.best_value[0] = value
            for operation in range(len(state.choice)):
                state.best[operation] = state.choice[operation]
        if period == 0:
            return
        if move % period == 0:
            temperature = start + (end - start) * move / moves
            _reprice(arrays, neighbours, state, overloaded)
        change, crossed = try_chain(arrays, neighbours, state, stream, temperature)
        value += change
        overloaded += crossed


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
        value += _stretch(arrays, state, machine)
        overloaded += _overload(arrays, state, machine) > 0
    return value, overloaded


@lean_kernel
def try_chain(
    arrays: Arrays, neighbours: Neighbours, state: State, stream: Stream, temperature: float
) -> tuple[float, int]:
    """Move an operation; while that crowds a machine, move one of that machine's operations on.

    The first accepted chain stays. Returns its change in the objective and in overloaded machines.
    """
    old = state.choice[arrays.operation[neighbours.options[below(stream, len(neighbours.options))]]]
    change, penalty, crossed, length = 0.0, 0.0, 0, 0
    while old >= 0 and length < LONGEST_CHAIN:
        operation = arrays.operation[old]
        new = arrays.first[operation] + below(
            stream, arrays.first[operation + 1] - arrays.first[operation] - 1
        )
        new += new >= old
        state.undo[length], state.choice[operation] = old, new
        length += 1
        for option, sign in ((old, -1.0), (new, 1.0)):
            machine = arrays.machine[option]
            stretch, overload = _stretch(arrays, state, machine), _overload(arrays, state, machine)
            state.load[machine] += sign * arrays.work[option]
            change += sign * arrays.membership[option] + _stretch(arrays, state, machine) - stretch
            after = _overload(arrays, state, machine)
            penalty += state.price[machine] * (after - overload)
            crossed += int(after > 0) - int(overload > 0)
        if accepts(stream, change + penalty, temperature):
            return change, crossed
        old = _ejected(arrays, neighbours, state, stream, new)
    for link in range(length - 1, -1, -1):
        old = state.undo[link]
        new = state.choice[arrays.operation[old]]
        state.load[arrays.machine[new]] -= arrays.work[new]
        state.load[arrays.machine[old]] += arrays.work[old]
        state.choice[arrays.operation[old]] = old
    return 0.0, 0


@lean_kernel
def _ejected(arrays: Arrays, neighbours: Neighbours, state: State, stream: Stream, arrived: int) -> int:
    """Another chosen option on the machine where one has arrived, if that is crowded; else -1."""
    machine = arrays.machine[arrived]
    if state.load[machine] > arrays.capacity[machine]:
        first = neighbours.first[machine]
        for _ in range(6):
            option = neighbours.options[first + below(stream, neighbours.first[machine + 1] - first)]
            if option != arrived and state.choice[arrays.operation[option]] == option:
                return option
    return -1


@lean_kernel
def _reprice(arrays: Arrays, neighbours: Neighbours, state: State, overloaded: int) -> None:
    """Overloaded machines get dearer; when there is none, all get cheaper."""
    for machine in range(len(state.price)):
        if overloaded == 0:
            state.price[machine] = max(state.price[machine] * FALL, neighbours.usual_price / PRICE_SPAN)
        elif _overload(arrays, state, machine) > 0:
            state.price[machine] = min(state.price[machine] * RISE, neighbours.usual_price * PRICE_SPAN)


@lean_kernel
def _stretch(arrays: Arrays, state: State, machine: int) -> float:
    load = min(state.load[machine], arrays.limit[machine])
    return arrays.slope[machine] * max(0.0, load - arrays.capacity[machine])


@lean_kernel
def _overload(arrays: Arrays, state: State, machine: int) -> float:
    return max(0.0, state.load[machine] - arrays.limit[machine] * (1 + ALLOWANCE))
