"""Moves of machines, each over a run of periods. A feasible layout stays feasible.

`limit` is the most that a move may cost. Each `try_` returns the change in cost, or 0 for no move.
"""

import math

from cellmodels.search import inner_kernel, lean_kernel
from cellmodels.search.streams import Stream, below, uniform

from ..arrays import Shop
from .state import State, place, violations


@lean_kernel
def try_swap(shop: Shop, state: State, one: int, other: int, limit: float) -> float:
    """Two units change places, in the run of periods where that costs least (Kadane's algorithm)."""
    cell, traffic, price = state.cell, state.traffic, shop.price
    mine, yours = shop.relocation[one], shop.relocation[other]
    best, first, last, running, start = math.inf, 0, 0, math.inf, 0
    was_a, was_b, differed = shop.today[one], shop.today[other], False
    for period in range(len(cell)):
        a, b = cell[period, one], cell[period, other]
        entering = 0.0
        if was_a >= 0:
            now = mine * (was_a != a) + yours * (was_b != b)
            entering = mine * (was_a != b) + yours * (was_b != a) - now
            ending = running + mine * (was_b != a) + yours * (was_a != b) - now
            if differed and ending < best:
                best, first, last = ending, start, period - 1
            running += mine * (was_b != b) + yours * (was_a != a) - now
        was_a, was_b, differed = a, b, a != b
        if differed:
            if entering < running:
                running, start = entering, period
            between = state.outflow[period, one, other] + state.inflow[period, one, other]
            running += traffic[period, b, one] - traffic[period, a, one]
            running += traffic[period, a, other] - traffic[period, b, other]
            running += between * (price[a, b] + price[b, a] - 2 * price[a, a])
    if differed and running < best:
        best, first, last = running, start, len(cell) - 1
    if not best < limit:
        return 0.0
    for period in range(first, last + 1):
        a, b = cell[period, one], cell[period, other]
        place(shop, state, period, one, b)
        place(shop, state, period, other, a)
    return best


@lean_kernel
def try_regroup(shop: Shop, state: State, stream: Stream, limit: float, violated: int) -> float:
    """Any other move. While the layout is `violated` it spans all periods, and its cost does not count."""
    periods = len(state.cell)
    period = below(stream, periods)
    first, last = _end(stream, period, 0), _end(stream, period, periods - 1)
    if violated:
        first, last = 0, periods - 1
    kind = uniform(stream)
    if kind < (0.9 if shop.most == 1 and len(shop.price) == len(shop.mate) else 0.1):
        count = _exchange_cells(shop, state, stream, first, last)
    elif kind > 0.97:
        count = _extend(state, period, first, last)
    else:
        count = _repeat(state, period, first, last, _shift(shop, state, stream, period))
    change = _cost(shop, state, count)
    if violated:
        after = violations(shop, state.target[0], state.trial_size)
        taken = after <= violated or uniform(stream) < 0.02 ** (after - violated)
    else:
        taken = count > 0 and change < limit
        for each in range(first, last + 1):
            taken = taken and violations(shop, state.target[each], state.trial_size) == 0
    for index in range(count):
        each, unit = state.changes[index, 0], state.changes[index, 1]
        if taken:
            place(shop, state, each, unit, state.target[each, unit])
        else:
            state.target[each, unit] = state.cell[each, unit]
    return change if taken else 0.0


@inner_kernel
def _end(stream: Stream, period: int, furthest: int) -> int:
    """One end of a run around a period: the period itself, the horizon's end, or any between."""
    draw = uniform(stream)
    share = min(max(3 * draw - 1, 0.0), 1.0)
    return period + round(share * (furthest - period))


@inner_kernel
def _propose(state: State, count: int, period: int, unit: int, cell: int) -> int:
    if state.cell[period, unit] == cell:
        return count
    state.target[period, unit] = cell
    state.changes[count, 0], state.changes[count, 1] = period, unit
    return count + 1


@inner_kernel
def _exchange_cells(shop: Shop, state: State, stream: Stream, first: int, last: int) -> int:
    """Two cells change places, with whatever they hold in each period but for fixed units."""
    a, b = state.cell[first, below(stream, len(shop.mate))], below(stream, len(shop.price))
    count = 0
    for period in range(first, last + 1):
        for unit in range(len(shop.mate)):
            cell = state.cell[period, unit]
            if cell in (a, b) and shop.fixed[unit] < 0:
                count = _propose(state, count, period, unit, a + b - cell)
    return count


@inner_kernel
def _extend(state: State, source: int, first: int, last: int) -> int:
    """One period's layout is kept throughout the run."""
    count = 0
    for period in range(first, last + 1):
        for unit in range(state.cell.shape[1]):
            count = _propose(state, count, period, unit, state.cell[source, unit])
    return count


@inner_kernel
def _repeat(state: State, source: int, first: int, last: int, picked: int) -> int:
    """The picked units go, throughout the run, where they are to go in one period."""
    count = 0
    for period in range(first, last + 1):
        for unit in state.picked[:picked]:
            count = _propose(state, count, period, unit, state.target[source, unit])
    return count


@inner_kernel
def _shift(shop: Shop, state: State, stream: Stream, period: int) -> int:
    """A unit goes to another cell, and others follow or make way until the sizes fit. Returns how many."""
    units, size = len(shop.mate), state.trial_size
    unit = below(stream, units)
    old, new = state.cell[period, unit], state.cell[period, below(stream, units)]
    if uniform(stream) < 0.2:
        new = below(stream, len(size))
    if old == new or shop.fixed[unit] >= 0:
        return 0
    for cell in range(len(size)):
        size[cell] = state.size[period, cell]
    picked, style = _send(shop, state, period, unit, new, 0), uniform(stream)
    for _ in range(units):
        if size[new] > shop.most:
            unit = _member(shop, state, stream, period, new)
            to = old if style < 0.7 or unit < 0 else _best_with_room(shop, state, period, unit, new)
        elif size[new] < shop.least or (style < 0.1 and size[old] > 0 and size[new] < shop.most):
            unit, to = _member(shop, state, stream, period, old if style < 0.5 else -1), new
        elif size[old] > 0 and (style > 0.95 or (size[old] < shop.least and style > 0.5)):
            unit = _member(shop, state, stream, period, old)
            to = old if unit < 0 else _best_with_room(shop, state, period, unit, old)
        elif 0 < size[old] < shop.least:
            unit, to = _member(shop, state, stream, period, new if style < 0.3 else -1), old
        else:
            break
        if unit < 0 or to == state.cell[period, unit]:
            break
        picked = _send(shop, state, period, unit, to, picked)
    return picked


@inner_kernel
def _send(shop: Shop, state: State, period: int, unit: int, cell: int, picked: int) -> int:
    """With its mates."""
    while state.target[period, unit] != cell:
        state.trial_size[state.cell[period, unit]] -= 1
        state.trial_size[cell] += 1
        state.target[period, unit], state.picked[picked] = cell, unit
        unit, picked = shop.mate[unit], picked + 1
    return picked


@inner_kernel
def _member(shop: Shop, state: State, stream: Stream, period: int, cell: int) -> int:
    """A random unit of a cell, or of any with -1, that is free to move and has not; else -1."""
    count = 0
    for unit in range(len(shop.mate)):
        count += _movable(shop, state, period, unit, cell)
    skipped = below(stream, count)
    for unit in range(len(shop.mate)):
        skipped -= _movable(shop, state, period, unit, cell)
        if skipped < 0:
            return unit
    return -1


@inner_kernel
def _movable(shop: Shop, state: State, period: int, unit: int, cell: int) -> bool:
    own = state.cell[period, unit]
    return ((cell < 0) | (own == cell)) & (state.target[period, unit] == own) & (shop.fixed[unit] < 0)


@inner_kernel
def _best_with_room(shop: Shop, state: State, period: int, unit: int, own: int) -> int:
    """The cheapest other cell in use that is not full; else the unit's own."""
    best, least = own, math.inf
    for cell in range(len(shop.price)):
        if (
            cell != own
            and 0 < state.trial_size[cell] < shop.most
            and state.traffic[period, cell, unit] < least
        ):
            best, least = cell, state.traffic[period, cell, unit]
    return best


@inner_kernel
def _cost(shop: Shop, state: State, count: int) -> float:
    """Of going from `cell` to `target`: each unit's own change, and a correction for each pair."""
    cell, target, price, change = state.cell, state.target, shop.price, 0.0
    for index in range(count):
        period, unit = state.changes[index, 0], state.changes[index, 1]
        old, new = cell[period, unit], target[period, unit]
        change += state.traffic[period, new, unit] - state.traffic[period, old, unit]
        for later in range(index + 1, count):
            if state.changes[later, 0] != period:
                break
            other = state.changes[later, 1]
            was, now = cell[period, other], target[period, other]
            out = price[new, now] - price[new, was] - price[old, now] + price[old, was]
            back = price[now, new] - price[was, new] - price[now, old] + price[was, old]
            change += state.outflow[period, unit, other] * out + state.inflow[period, unit, other] * back
        moves = 0
        if period > 0:
            moves += int(target[period - 1, unit] != new) - int(cell[period - 1, unit] != old)
        elif shop.today[unit] >= 0:
            moves += int(shop.today[unit] != new) - int(shop.today[unit] != old)
        if period + 1 < len(cell) and target[period + 1, unit] == cell[period + 1, unit]:
            moves += int(cell[period + 1, unit] != new) - int(cell[period + 1, unit] != old)
        change += moves * shop.relocation[unit]
    return change
