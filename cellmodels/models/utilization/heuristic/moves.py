"""The annealer's moves. Each is made at once and logged, so that it can be taken back."""

from typing import NamedTuple

import numpy as np

from cellmodels.search import Ints, inline_kernel
from cellmodels.search.streams import Stream, below, uniform

from ..arrays import Arrays
from .state import State, place, refit


class Mover(NamedTuple):
    stream: Stream
    options: Ints
    """All options, by machine type."""
    first: Ints
    """By machine type, and one more: where its options begin."""
    log: Ints
    """Rows of (operation, old option, old cell), or of (-1 - machine type, old spares, cell)."""
    logged: Ints
    """One number: the rows in use."""


def new_mover(arrays: Arrays, stream: Stream) -> Mover:
    options = np.argsort(arrays.machine, kind="stable")
    first = np.searchsorted(arrays.machine[options], np.arange(len(arrays.capacity) + 1))
    log = np.zeros((len(arrays.part) + 4, 3), dtype=np.int64)
    return Mover(stream, options, first, log, np.zeros(1, dtype=np.int64))


@inline_kernel
def move(arrays: Arrays, state: State, mover: Mover) -> None:
    mover.logged[0] = 0
    operation = below(mover.stream, len(arrays.part))
    cell = below(mover.stream, arrays.cells)
    kind = uniform(mover.stream)
    if kind < 0.3:
        _shift(arrays, state, mover, operation, cell)
    elif kind < 0.82:
        _displace(arrays, state, mover, operation, cell)
    elif kind < 0.9:
        _exchange_pools(arrays, state, mover, operation, cell)
    elif kind < 0.94:
        part = arrays.part[operation]
        for each in range(arrays.route[part], arrays.route[part + 1]):
            _put(arrays, state, mover, each, state.plan.option[each], cell)
    else:
        machine, cell = arrays.machine[state.plan.option[operation]], state.plan.cell[operation]
        spares = min(state.spares[machine, cell], state.operations[machine, cell] - 1)
        _set_spares(arrays, state, mover, machine, cell, below(mover.stream, spares + 2))


@inline_kernel
def undo(arrays: Arrays, state: State, mover: Mover) -> None:
    for row in range(mover.logged[0] - 1, -1, -1):
        subject, old, cell = mover.log[row, 0], mover.log[row, 1], mover.log[row, 2]
        if subject >= 0:
            place(arrays, state, subject, old, cell)
        else:
            state.spares[-1 - subject, cell] = old
            refit(arrays, state, -1 - subject, cell, state.operations[-1 - subject, cell])


@inline_kernel
def _shift(arrays: Arrays, state: State, mover: Mover, operation: int, cell: int) -> None:
    """To any of the operation's types, in the given cell or in that of an operation of its part."""
    if uniform(mover.stream) < 0.5:
        start, end = arrays.route[arrays.part[operation]], arrays.route[arrays.part[operation] + 1]
        cell = state.plan.cell[start + below(mover.stream, end - start)]
    _put(arrays, state, mover, operation, _any_option(arrays, mover, operation), cell)


@inline_kernel
def _displace(arrays: Arrays, state: State, mover: Mover, operation: int, cell: int) -> None:
    """Take another operation's place in a pool. That one goes to the cell left, or to the given one."""
    plan = state.plan
    option, left = _any_option(arrays, mover, operation), plan.cell[operation]
    machine = arrays.machine[option]
    for _ in range(4):
        start = mover.first[machine]
        held = mover.options[start + below(mover.stream, mover.first[machine + 1] - start)]
        other = arrays.operation[held]
        if other != operation and plan.option[other] == held:
            if option != plan.option[operation] or left == plan.cell[other] or uniform(mover.stream) < 0.2:
                held = _any_option(arrays, mover, other)
                left = cell if uniform(mover.stream) < 0.6 else left
            _put(arrays, state, mover, operation, option, plan.cell[other])
            _put(arrays, state, mover, other, held, left)
            return


@inline_kernel
def _exchange_pools(arrays: Arrays, state: State, mover: Mover, operation: int, cell: int) -> None:
    """Move the operation's whole pool to a cell; half of the time, that cell's pool moves the other way."""
    plan = state.plan
    machine, home = arrays.machine[plan.option[operation]], plan.cell[operation]
    if home == cell:
        return
    both = uniform(mover.stream) < 0.5
    for index in range(mover.first[machine], mover.first[machine + 1]):
        option = mover.options[index]
        each = arrays.operation[option]
        if plan.option[each] == option and (plan.cell[each] == home or (both and plan.cell[each] == cell)):
            _put(arrays, state, mover, each, option, home + cell - plan.cell[each])


@inline_kernel
def _any_option(arrays: Arrays, mover: Mover, operation: int) -> int:
    return arrays.first[operation] + below(
        mover.stream, arrays.first[operation + 1] - arrays.first[operation]
    )


@inline_kernel
def _put(arrays: Arrays, state: State, mover: Mover, operation: int, option: int, cell: int) -> None:
    if option != state.plan.option[operation] or cell != state.plan.cell[operation]:
        _log(mover, operation, state.plan.option[operation], state.plan.cell[operation])
        place(arrays, state, operation, option, cell)


@inline_kernel
def _set_spares(arrays: Arrays, state: State, mover: Mover, machine: int, cell: int, spares: int) -> None:
    _log(mover, -1 - machine, state.spares[machine, cell], cell)
    state.spares[machine, cell] = spares
    refit(arrays, state, machine, cell, state.operations[machine, cell])


@inline_kernel
def _log(mover: Mover, subject: int, old: int, cell: int) -> None:
    row = mover.logged[0]
    mover.log[row, 0], mover.log[row, 1], mover.log[row, 2] = subject, old, cell
    mover.logged[0] += 1
