"""A move of the lines in full: drafted, screened, carried out, and followed by the parts that it concerns."""

from cellmodels.search import Ints, inline_kernel
from cellmodels.search.streams import Stream, below

from ..arrays import Shop
from .energy import Energy, weights
from .moves import HOME, TARGET, Draft, carry_out, exchanged, propose
from .routing import Router, reroute, touch
from .screen import RELIEF, SLOPE, TRAFFIC, Screen, estimate_change, pair
from .state import STORE, State, recost

#: The screen's margins adapt so that at least this share of the drafts pass.
PASSING = 0.15
#: The most drafts in a sweep.
DRAFTS = 30


@inline_kernel
def is_needed(shop: Shop, state: State, fewest: Ints, copy: int) -> bool:
    """Whether its type has no more copies placed than the operations without an alternative need."""
    machine, placed = shop.copy_machine[copy], 0
    for each in range(shop.first_copy[machine], shop.first_copy[machine + 1]):
        placed += state.cell[each] != STORE
    return placed <= fewest[machine]


@inline_kernel
def is_idle(shop: Shop, state: State, draft: Draft) -> bool:
    """Whether the draft has the same types in the same places."""
    cell = draft.cell[TARGET]
    if cell == STORE or draft.length[TARGET] != state.size[cell] or draft.cell[HOME] != STORE:
        return False
    for position in range(state.size[cell]):
        if shop.copy_machine[draft.copies[TARGET, position]] != shop.copy_machine[state.line[cell, position]]:
            return False
    return True


@inline_kernel
def find_draft(
    shop: Shop,
    state: State,
    router: Router,
    screen: Screen,
    energy: Energy,
    stream: Stream,
    temperature: float,
    allowed: float,
) -> bool:
    """Draft moves until one promises to raise the energy by little more than is allowed."""
    draft, (handling, machines) = screen.draft, weights(energy, state.totals, 0.5)
    for _ in range(DRAFTS):
        operation = below(stream, len(state.choice))
        if not propose(shop, state, draft, stream, operation, router.operation_part[operation]):
            continue
        fetched, stored = exchanged(state, draft)
        kind = int(fetched >= 0 or stored >= 0)
        if is_idle(shop, state, draft) or (stored >= 0 and is_needed(shop, state, router.fewest, stored)):
            continue
        if not handling:  # only which copies are placed matters, and which cells have room
            return kind == 1 or draft.length[TARGET] != state.size[draft.cell[TARGET]]
        change = handling * estimate_change(shop, state, screen)
        change += machines * (
            shop.fixed_cost[fetched] * (fetched >= 0) - shop.fixed_cost[stored] * (stored >= 0)
        )
        passes = change <= allowed + screen.margin[kind] * temperature
        screen.margin[kind] = max(0.0, screen.margin[kind] + 0.1 * (PASSING - passes))
        if passes:
            return True
    return False


@inline_kernel
def touch_pairs(
    shop: Shop, state: State, other: State, router: Router, screen: Screen, cell: int, new: bool
) -> None:
    """Touch the parts that move between two machines of a line which stand otherwise in the other state,
    and in a new line also those that could gain by it."""
    types = len(shop.first_copy) - 1
    for first in range(state.size[cell] - 1):
        one = state.line[cell, first]
        for steps in range(1, state.size[cell] - first):
            two = state.line[cell, first + steps]
            if other.cell[one] == other.cell[two] and other.position[two] - other.position[one] == steps:
                continue
            entry = pair(screen.promise, types, shop.copy_machine[one], shop.copy_machine[two])
            gains = new and (
                steps <= 2 or steps * screen.promise[entry, SLOPE] < screen.promise[entry, RELIEF]
            )
            if gains or screen.flow[pair(screen.flow, len(state.cell), one, two), TRAFFIC]:
                for index in range(screen.first_part[entry], screen.first_part[entry + 1]):
                    touch(router, screen.parts[index])


@inline_kernel
def change_layout(
    shop: Shop, state: State, kept: State, router: Router, screen: Screen, energy: Energy, stream: Stream
) -> None:
    """Make the drafted move on `state`, which was equal to `kept`."""
    draft = screen.draft
    for copy in exchanged(state, draft):
        if copy >= 0:
            machine = shop.copy_machine[copy]
            for use in range(router.first_use[machine], router.first_use[machine + 1]):
                touch(router, router.operation_part[router.use_operation[use]])
    carry_out(shop, state, draft)
    for row in (HOME, TARGET):
        if draft.cell[row] != STORE:
            touch_pairs(shop, kept, state, router, screen, draft.cell[row], False)
            touch_pairs(shop, state, kept, router, screen, draft.cell[row], True)
    parts = router.touched[0]
    for entry in range(1, parts + 1):
        recost(shop, state, router.touched[entry])
    start = below(stream, parts)
    for entry in range(start, start + min(parts, router.reach)):
        part = router.touched[1 + (entry if entry < parts else entry - parts)]
        reroute(shop, state, router, energy, stream, part, len(state.choice))
