"""Moves of the lines, by cross exchange: a stretch goes next to a machine, and another makes room for it.

A move is first only drafted, so that the screen can drop it at little cost.
"""

from typing import NamedTuple

import numpy as np

from cellmodels.search import Ints, inline_kernel
from cellmodels.search.streams import Stream, below, uniform

from ..arrays import Shop
from .state import STORE, State, put

#: The rows of a draft: the two lines, the stretch that moves to the target, and the one that it ejects.
HOME, TARGET, MOVED, EJECTED = range(4)
#: Shares of the moves: those that join consecutive operations, and of these the ones that do so backwards,
#: with a copy that the operation does not use now, or next to such a copy.
GUIDED, BACKWARDS, OTHER_COPY, OTHER_ANCHOR = 0.8, 0.35, 0.5, 0.3
#: Those that take more than one machine, and that turn a stretch round.
STRETCH, TURNED = 0.8, 0.22


class Draft(NamedTuple):
    copies: Ints
    length: Ints
    """Both by row."""
    cell: Ints
    """Of the two lines. The store has no line, and a move within a cell has only the target's."""


def new_draft(shop: Shop) -> Draft:
    return Draft(np.zeros((4, shop.max_size), np.int64), np.zeros(4, np.int64), np.zeros(2, np.int64))


@inline_kernel
def load(draft: Draft, row: int, state: State, cell: int) -> None:
    draft.cell[row], draft.length[row] = cell, 0 if cell == STORE else state.size[cell]
    for position in range(draft.length[row]):
        draft.copies[row, position] = state.line[cell, position]


@inline_kernel
def cut(draft: Draft, line: int, start: int, length: int, stretch: int) -> None:
    draft.length[stretch] = length
    draft.length[line] -= length
    for offset in range(length):
        draft.copies[stretch, offset] = draft.copies[line, start + offset]
    for position in range(start, draft.length[line]):
        draft.copies[line, position] = draft.copies[line, position + length]


@inline_kernel
def paste(draft: Draft, line: int, start: int, stretch: int, turned: bool) -> None:
    length = draft.length[stretch]
    for position in range(draft.length[line] - 1, start - 1, -1):
        draft.copies[line, position + length] = draft.copies[line, position]
    for offset in range(length):
        draft.copies[line, start + offset] = draft.copies[stretch, length - 1 - offset if turned else offset]
    draft.length[line] += length


@inline_kernel
def after_cut(gap: int, start: int, length: int) -> int:
    """Where a gap between two positions is, once a stretch has been cut out."""
    return gap if gap <= start else max(start, gap - length)


@inline_kernel
def near(stream: Stream, usual: int, last: int) -> int:
    """A position up to `last`: the usual one, or else an end of the line, or any."""
    draw = uniform(stream)
    if draw < 0.55:
        return min(max(usual, 0), last)
    return last * below(stream, 2) if draw < 0.8 else below(stream, last + 1)


@inline_kernel
def some_copy(shop: Shop, state: State, stream: Stream, operation: int, share: float) -> int:
    """The copy that does an operation, or for a share of the draws any that could."""
    choice, first = state.choice[operation], shop.first_choice[operation]
    if uniform(stream) < share:
        choice = first + below(stream, shop.first_choice[operation + 1] - first)
    return shop.choice_copy[choice]


@inline_kernel
def aim(shop: Shop, state: State, stream: Stream, operation: int, part: int) -> tuple[int, int, int]:
    """A copy for an operation, one that it is to stand next to, and on which side. Mostly, its part's way."""
    one, side = some_copy(shop, state, stream, operation, OTHER_COPY), 2 * below(stream, 2) - 1
    first, end = shop.first_operation[part], shop.first_operation[part + 1]
    if end == first + 1 or uniform(stream) > GUIDED:
        # Also a copy that no operation can use: it may fill a cell more cheaply.
        one = one if uniform(stream) < 0.5 else below(stream, len(state.cell))
        return one, below(stream, len(state.cell)), side
    side = side if first <= operation - side < end else -side
    anchor = some_copy(shop, state, stream, operation - side, OTHER_ANCHOR)
    return one, anchor, -side if uniform(stream) < BACKWARDS else side


@inline_kernel
def stretch_from(state: State, stream: Stream, one: int, anchor: int, heading: int) -> tuple[int, int]:
    """The start and length of a stretch of line that begins with a copy, and stops short of the anchor."""
    position, size = state.position[one], state.size[state.cell[one]]
    room = size - position if heading > 0 else position + 1
    if state.cell[anchor] == state.cell[one] and (state.position[anchor] - position) * heading > 0:
        room = abs(state.position[anchor] - position)
    length = min(room, 2 + int(uniform(stream) ** 2 * size))
    return position - (length - 1) * (heading < 0), length


@inline_kernel
def count_ejected(shop: Shop, draft: Draft, stream: Stream) -> int:
    """How many machines make room for the moved ones, so that both cells keep within their limits."""
    length, left, size = draft.length[MOVED], draft.length[HOME], draft.length[TARGET]
    fewest, most = max(0, size + length - shop.max_size), min(size, size + length - shop.min_size)
    if draft.cell[HOME] != STORE:
        fewest, most = max(fewest, shop.min_size - left), min(most, shop.max_size - left)
    return min(max(length if uniform(stream) < 0.3 else 0, fewest), most)


@inline_kernel
def propose(shop: Shop, state: State, draft: Draft, stream: Stream, operation: int, part: int) -> bool:
    """Draft a random move for an operation's sake. False if it came to nothing."""
    one, anchor, side = aim(shop, state, stream, operation, part)
    home, target, gap = state.cell[one], state.cell[anchor], state.position[anchor] + (side > 0)
    if uniform(stream) < 0.03:  # the only way into an empty cell
        target, gap = below(stream, shop.cells + 1) - 1, 0
    if home == target == STORE:
        return False
    source = TARGET if home == target else HOME
    load(draft, HOME, state, STORE if home == target else home)
    load(draft, TARGET, state, target)
    hole, length, heading = state.position[one], 1, -side if uniform(stream) < TURNED else side
    if home == STORE:
        draft.copies[MOVED, 0], draft.length[MOVED] = one, 1
    else:
        if target != STORE and uniform(stream) < STRETCH:
            hole, length = stretch_from(state, stream, one, anchor, heading)
        cut(draft, source, hole, length, MOVED)
    if target == STORE:
        return draft.length[HOME] >= shop.min_size
    count = count_ejected(shop, draft, stream)
    if home == target:
        gap = after_cut(gap, hole, length)
        count = min(length, draft.length[TARGET]) if uniform(stream) < 0.3 else 0
    start = near(stream, gap if side > 0 else gap - count, draft.length[TARGET] - count)
    cut(draft, TARGET, start, count, EJECTED)
    gap = after_cut(gap, start, count)
    paste(draft, TARGET, gap, MOVED, heading != side)
    if home == target:
        hole = after_cut(hole, start, count)
        hole += length * (gap <= hole)
    if home != STORE and count:
        paste(draft, source, near(stream, hole, draft.length[source]), EJECTED, uniform(stream) < TURNED)
    return True


@inline_kernel
def exchanged(state: State, draft: Draft) -> tuple[int, int]:
    """The copy that the draft takes from the store, and the one that it puts there; -1 for none."""
    moved = draft.copies[MOVED, 0]
    if state.cell[moved] == STORE:
        return moved, draft.copies[EJECTED, 0] if draft.length[EJECTED] else -1
    return -1, moved if draft.cell[TARGET] == STORE else -1


@inline_kernel
def carry_out(shop: Shop, state: State, draft: Draft) -> None:
    """Copies take their operations along. The parts then need a `recost`."""
    stored = exchanged(state, draft)[1]
    if stored >= 0:
        put(shop, state, stored, STORE, 0)
    for row in (HOME, TARGET):
        if draft.cell[row] != STORE:
            state.size[draft.cell[row]] = draft.length[row]
        for position in range(draft.length[row]):
            put(shop, state, draft.copies[row, position], draft.cell[row], position)
