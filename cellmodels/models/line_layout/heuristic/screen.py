"""A cheap estimate of what a drafted move does to handling, from the flows between pairs of machines.

Rerouting the parts costs as much as dozens of estimates, so only the most promising moves get that far.
"""

from itertools import pairwise, product
from typing import Any, NamedTuple

import numpy as np

from cellmodels.search import Floats, Ints, inline_kernel, lean_kernel

from ..arrays import BACKWARD, FORWARD, INTER, Shop, moves_of
from .moves import HOME, TARGET, Draft, new_draft
from .state import STORE, State

#: For two machines in one line, in this order: the cost of each position between them, the cost between
#: cells that they save, and the number of moves that this comes from.
SLOPE, RELIEF, TRAFFIC = range(3)
#: More pairs than this share entries, which blurs the estimate and has more parts looked at.
ENTRIES = 2**20
#: The weights of the present flows and of the promised ones. The first alone would see no rerouting.
PRESENT, PROMISED = 0.6, 0.6


class Screen(NamedTuple):
    draft: Draft
    flow: Floats
    """By pair of copies: of the present routes."""
    promise: Floats
    """By pair of types: if each operation were spread evenly over its types."""
    first_part: Ints
    parts: Ints
    """By pair of types: the parts that could move between them."""
    estimate: Floats
    """By cell: of its present line, or infinity if that is not known."""
    margin: Floats
    """By how much an estimate may miss and still pass: for moves without the store, and with it."""


@inline_kernel
def pair(table: Floats, items: int, one: Any, other: Any) -> Any:
    """The entry of two items, or of two arrays of them."""
    return (one * items + other) & (len(table) - 1)


def types_by_operation(shop: Shop) -> list[list[int]]:
    machine, first = shop.copy_machine[shop.choice_copy].tolist(), shop.first_choice.tolist()
    return [list(dict.fromkeys(machine[start:end])) for start, end in pairwise(first)]


def new_screen(shop: Shop, state: State) -> Screen:
    types, able = len(shop.first_copy) - 1, types_by_operation(shop)
    flow, promise = (
        np.zeros((min(ENTRIES, 1 << (items**2).bit_length()), 3)) for items in (len(shop.copy_machine), types)
    )
    ways = [
        (part, one, other, len(able[operation]) * len(able[operation + 1]))
        for part, operation in moves_of(shop)
        for one, other in product(able[operation], able[operation + 1])
    ]
    part, one, other, count = np.array(ways, np.int64).reshape(-1, 4).T
    along, against = pair(promise, types, one, other), pair(promise, types, other, one)
    for entries, direction in ((along, FORWARD), (against, BACKWARD)):
        np.add.at(promise[:, SLOPE], entries, shop.rate[part, direction] / count)
        np.add.at(promise[:, RELIEF], entries, shop.rate[part, INTER] / count)
    entries, parts = np.divmod(np.unique(np.array([along, against]) * len(shop.rate) + part), len(shop.rate))
    first_part = np.searchsorted(entries, np.arange(len(promise) + 1))
    screen = Screen(
        new_draft(shop), flow, promise, first_part, parts, np.full(shop.cells, np.inf), np.zeros(2)
    )
    book_routes(shop, state, screen)
    return screen


@inline_kernel
def book_route(shop: Shop, state: State, screen: Screen, part: int, sign: int) -> None:
    """Add a part's moves to the flows, or with sign -1 take them out."""
    for operation in range(shop.first_operation[part] + 1, shop.first_operation[part + 1]):
        source, target = (
            shop.choice_copy[state.choice[operation - 1]],
            shop.choice_copy[state.choice[operation]],
        )
        for one, other, direction in ((source, target, FORWARD), (target, source, BACKWARD)):
            entry = pair(screen.flow, len(state.cell), one, other)
            screen.flow[entry, SLOPE] += sign * shop.rate[part, direction]
            screen.flow[entry, RELIEF] += sign * shop.rate[part, INTER]
            screen.flow[entry, TRAFFIC] += sign
        if state.cell[source] == state.cell[target] != STORE:
            screen.estimate[state.cell[source]] = np.inf


@lean_kernel
def book_routes(shop: Shop, state: State, screen: Screen) -> None:
    for part in range(len(shop.rate)):
        book_route(shop, state, screen, part, 1)


@inline_kernel
def book_change(shop: Shop, old: State, new: State, screen: Screen, touched: Ints, relaid: bool) -> None:
    """Follow an accepted move. `touched` is the number of its parts, then these."""
    for entry in range(1, touched[0] + 1):
        book_route(shop, old, screen, touched[entry], -1)
        book_route(shop, new, screen, touched[entry], 1)
    for cell in screen.draft.cell:
        if relaid and cell != STORE:
            screen.estimate[cell] = np.inf


@inline_kernel
def estimate_line(shop: Shop, screen: Screen, lines: Ints, row: int, length: int) -> float:
    """Its handling, less that of all its machines in different cells."""
    copies, types = len(shop.copy_machine), len(shop.first_copy) - 1
    present = promised = 0.0
    for first in range(length - 1):
        one = lines[row, first]
        for steps in range(1, length - first):
            other = lines[row, first + steps]
            entry = pair(screen.flow, copies, one, other)
            present += steps * screen.flow[entry, SLOPE] - screen.flow[entry, RELIEF]
            entry = pair(screen.promise, types, shop.copy_machine[one], shop.copy_machine[other])
            promised += min(0.0, steps * screen.promise[entry, SLOPE] - screen.promise[entry, RELIEF])
    return PRESENT * present + PROMISED * promised


@inline_kernel
def estimate_change(shop: Shop, state: State, screen: Screen) -> float:
    change, draft = 0.0, screen.draft
    for row in (HOME, TARGET):
        cell = draft.cell[row]
        if cell != STORE:
            if screen.estimate[cell] == np.inf:
                screen.estimate[cell] = estimate_line(shop, screen, state.line, cell, state.size[cell])
            change += (
                estimate_line(shop, screen, draft.copies, row, draft.length[row]) - screen.estimate[cell]
            )
    return change
