"""The annealer's move: an ejection chain."""

from cellmodels.search import lean_kernel
from cellmodels.search.streams import Stream, accepts, below

from ..arrays import Arrays
from .state import LONGEST_CHAIN, Neighbours, State, overload_of, stretch_of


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
            stretch, overload = stretch_of(arrays, state, machine), overload_of(arrays, state, machine)
            state.load[machine] += sign * arrays.work[option]
            change += sign * arrays.membership[option] + stretch_of(arrays, state, machine) - stretch
            after = overload_of(arrays, state, machine)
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
