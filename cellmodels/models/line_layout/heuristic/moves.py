"""Moves that change the lines. A copy takes its operations along, and then the parts adapt."""

from cellmodels.search import inner_kernel
from cellmodels.search.streams import Stream, below, uniform

from ..arrays import Shop
from .energy import Energy
from .routing import Router, reroute, touch
from .state import STORE, State, put, recost

#: The share of moves that bring consecutive operations together. The others are blind.
GUIDED = 0.7


@inner_kernel
def standing_at(state: State, cell: int, position: int) -> int:
    """The copy at a position, or -1."""
    for copy in range(len(state.cell)):
        if state.cell[copy] == cell and state.position[copy] == position:
            return copy
    return -1


@inner_kernel
def exchange(shop: Shop, state: State, one: int, other: int) -> bool:
    cell, position = state.cell[one], state.position[one]
    if one == other or cell == state.cell[other] == STORE:
        return False
    put(shop, state, one, state.cell[other], state.position[other])
    put(shop, state, other, cell, position)
    return True


@inner_kernel
def relocate(shop: Shop, state: State, copy: int, cell: int, position: int) -> bool:
    """Move a copy to a position of a cell, or to the store. The lines close up and make room."""
    home = state.cell[copy]
    if home == cell == STORE:
        return False
    if home != cell and home != STORE and state.size[home] == shop.min_size:
        return False
    if home != cell and cell != STORE and state.size[cell] == shop.max_size:
        return False
    if home != STORE:
        state.size[home] -= 1
        for other in range(len(state.cell)):
            state.position[other] -= (
                state.cell[other] == home and state.position[other] > state.position[copy]
            )
    if cell != STORE:
        state.size[cell] += 1
        position = min(position, state.size[cell] - 1)
        for other in range(len(state.cell)):
            state.position[other] += state.cell[other] == cell and state.position[other] >= position
    put(shop, state, copy, cell, position)
    return True


@inner_kernel
def reverse(state: State, stream: Stream, copy: int) -> bool:
    """Turn round the stretch of line between a copy and a random position."""
    cell = state.cell[copy]
    if cell == STORE:
        return False
    ends = state.position[copy], below(stream, state.size[cell])
    low, high = min(ends), max(ends)
    for other in range(len(state.cell)):
        if state.cell[other] == cell and low <= state.position[other] <= high:
            state.position[other] = low + high - state.position[other]
    return low < high


@inner_kernel
def approach(shop: Shop, state: State, router: Router, stream: Stream) -> tuple[int, int, int]:
    """A copy that could do a random operation, and the cell and position that would suit the part."""
    operation, side = below(stream, len(state.choice)), 2 * below(stream, 2) - 1
    part, choice = router.operation_part[operation], state.choice[operation]
    if uniform(stream) < 0.3:
        first = shop.first_choice[operation]
        choice = first + below(stream, shop.first_choice[operation + 1] - first)
    if not shop.first_operation[part] <= operation - side < shop.first_operation[part + 1]:
        side = -side
    neighbour = shop.choice_copy[state.choice[min(max(operation - side, 0), len(state.choice) - 1)]]
    return shop.choice_copy[choice], state.cell[neighbour], state.position[neighbour] + side


@inner_kernel
def move_copies(shop: Shop, state: State, router: Router, stream: Stream) -> tuple[int, int]:
    """One random change of the lines. Returns the two copies that it concerns most, or -1 for none."""
    if uniform(stream) < GUIDED:
        one, cell, position = approach(shop, state, router, stream)
    else:
        one, pick = below(stream, len(state.cell)), below(stream, len(state.cell))
        cell, position = state.cell[pick], state.position[pick]
        if cell == STORE and uniform(stream) < 0.7:
            return (one, pick) if exchange(shop, state, one, pick) else (-1, -1)
        if uniform(stream) < 0.2:
            cell = below(stream, shop.cells + 1) - 1
    kind = uniform(stream)
    other = -1 if cell == STORE else standing_at(state, cell, position)
    if kind < 0.05:
        return (one, one) if reverse(state, stream, one) else (-1, -1)
    if (kind < 0.5 or other < 0) and relocate(shop, state, one, cell, max(position, 0)):
        return one, one
    return (one, other) if other >= 0 and exchange(shop, state, one, other) else (-1, -1)


@inner_kernel
def change_layout(
    shop: Shop, state: State, kept: State, router: Router, energy: Energy, stream: Stream
) -> bool:
    """Make one random move on `state`, which was equal to `kept`. Returns whether anything moved."""
    one, other = move_copies(shop, state, router, stream)
    if one < 0:
        return False
    for copy in range(len(state.cell)):
        if state.cell[copy] != kept.cell[copy] or state.position[copy] != kept.position[copy]:
            machine = shop.copy_machine[copy]
            for use in range(router.first_use[machine], router.first_use[machine + 1]):
                operation = router.use_operation[use]
                if shop.choice_copy[state.choice[operation]] == copy:
                    touch(router, router.operation_part[operation])
                    recost(shop, state, router.operation_part[operation])
    machines = shop.copy_machine[one], shop.copy_machine[other]
    nothing = len(state.choice)
    for machine in machines:
        first = router.first_use[machine]
        uses = router.first_use[machine + 1] - first
        start = below(stream, uses)
        for use in range(start, start + min(uses, router.reach)):
            operation = router.use_operation[first + (use if use < uses else use - uses)]
            reroute(shop, state, router, energy, stream, router.operation_part[operation], nothing)
        if machines[0] == machines[1]:
            break
    return True
