"""Depth-first search for the cells of one size that gain more than their machines' prices.

A route's gain depends on how many of its machines the cell holds. It is bounded by a term for each
machine and one for each pair of machines, and a machine is credited with half of its best pairs. That is
sharp where routes are short.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cellmodels.search.kernels import Floats, Ints, inner_kernel, lean_kernel

#: Places in `Stack.counters`.
DEPTH, FOUND = range(2)


class Gains(NamedTuple):
    """The routes that can gain in a cell of this size, with those of one part side by side."""

    part: Ints
    table: Floats
    """By route and number of its machines inside. No entry is negative."""
    slope: Floats
    """By the same: what each further machine adds at most, besides its pairs."""
    pairs: Floats
    """By number of partners and machine: half of its best pairs."""
    first_route: Ints
    routes: Ints
    """Those of a machine start at `first_route[machine]`."""
    first_machine: Ints
    machines: Ints
    """Those of a route start at `first_machine[route]`."""


class Stack(NamedTuple):
    """The cell at hand. All but the last three are by depth, which is its number of machines."""

    gain: Floats
    slopes: Floats
    """By machine: the sum over its routes."""
    candidates: Ints
    scores: Floats
    """Of the candidates, falling: the most that each can add, less its price."""
    start: Ints
    """The candidates before this one have been tried. The last of them is in the cell."""
    end: Ints
    inside: Ints
    """By route."""
    found: NDArray[np.bool_]
    """By cell and machine: the latest cells that were worth more than their prices."""
    counters: Ints


def gains_of(incidence: NDArray[np.bool_], part: Ints, table: Floats, size: int) -> Gains:
    """`incidence` is by route and machine."""
    table = table[:, : size + 1]
    useful = table.any(axis=1)
    incidence, table, steps = incidence[useful], table[useful], np.arange(1, table.shape[1])
    couples = steps * (steps - 1) / 2
    bend = table[:, 2:] - table[:, :1] - steps[1:] * (table[:, 1:2] - table[:, :1])
    pair = (bend / couples[1:]).max(axis=1, initial=0, keepdims=True)
    # Whatever `pair` is, these slopes keep every entry to the right below the bound.
    slope = np.zeros_like(table)
    for step, count in zip(steps.tolist(), couples.tolist(), strict=True):
        rise = (table[:, step:] - table[:, :-step] - pair * count) / step
        slope[:, :-step] = np.maximum(slope[:, :-step], rise)
    shared = incidence.T @ (incidence * pair)
    np.fill_diagonal(shared, 0)
    pairs = np.zeros((size, len(shared)))
    pairs[1:] = np.sort(shared, axis=0)[:-size:-1].cumsum(axis=0) / 2
    lists = (
        array
        for matrix in (incidence.T, incidence)
        for array in (np.append(0, matrix.sum(axis=1).cumsum()), matrix.nonzero()[1].copy())
    )
    return Gains(part[useful], table, slope, pairs, *lists)


def new_stack(gains: Gains, prices: Floats) -> Stack:
    size, machines = gains.pairs.shape
    slopes, scores = np.zeros((2, size + 1, machines))
    candidates = np.zeros((size + 1, machines), np.int64)
    slopes[0] = np.bincount(gains.machines, gains.slope[:, 0].repeat(np.diff(gains.first_machine)), machines)
    score = slopes[0] + gains.pairs[-1] - prices
    candidates[0] = np.argsort(-score, kind="stable")
    scores[0] = score[candidates[0]]
    return Stack(
        np.full(size + 1, gains.table[:, 0].sum()),
        slopes,
        candidates,
        scores,
        start=np.zeros(size + 1, np.int64),
        end=np.full(size + 1, machines),
        inside=np.zeros(len(gains.part), np.int64),
        found=np.zeros((2 * machines, machines), bool),
        counters=np.zeros(2, np.int64),
    )


@lean_kernel
def raise_prices(gains: Gains, stack: Stack, prices: Floats, cell_price: float, nodes: int) -> bool:
    """Search on for so many nodes, and raise prices until no cell gains more. True at the end.

    What was pruned stays so when prices rise, which the caller may also let them between two calls.
    """
    size = len(gains.pairs)
    for _ in range(nodes):
        depth, value = stack.counters[DEPTH], -cell_price
        for level in range(depth):
            value -= prices[stack.candidates[level, stack.start[level] - 1]]
        first, last = stack.start[depth], stack.start[depth] + size - depth
        bound = value + stack.gain[depth] if last <= stack.end[depth] else -np.inf
        for place in range(first, min(last, stack.end[depth])):
            bound += stack.scores[depth, place]
        if bound > 0 and depth < size:
            _descend(gains, stack, prices, size - depth - 1)
            continue
        if bound > 0:
            _charge(gains, stack, prices, value)
        if depth == 0:
            return True
        stack.counters[DEPTH] -= 1
        machine = stack.candidates[depth - 1, stack.start[depth - 1] - 1]
        for entry in range(gains.first_route[machine], gains.first_route[machine + 1]):
            stack.inside[gains.routes[entry]] -= 1
    return False


@inner_kernel
def _descend(gains: Gains, stack: Stack, prices: Floats, room: int) -> None:
    """Take the next candidate into the cell, and rank those after it for the `room` that is left."""
    above = stack.counters[DEPTH]
    depth, machine, gain = above + 1, stack.candidates[above, stack.start[above]], stack.gain[above]
    stack.start[above] += 1
    for other in range(len(prices)):
        stack.slopes[depth, other] = stack.slopes[above, other]
    for entry in range(gains.first_route[machine], gains.first_route[machine + 1]):
        route = gains.routes[entry]
        count = stack.inside[route]
        stack.inside[route] += 1
        gain += gains.table[route, count + 1] - gains.table[route, count]
        change = gains.slope[route, count + 1] - gains.slope[route, count]
        for place in range(gains.first_machine[route], gains.first_machine[route + 1]):
            stack.slopes[depth, gains.machines[place]] += change
    ranked = 0
    for place in range(stack.start[above], stack.end[above] if room else 0):
        other, rank = stack.candidates[above, place], ranked
        score = stack.slopes[depth, other] + gains.pairs[room - 1, other] - prices[other]
        while rank > 0 and stack.scores[depth, rank - 1] < score:
            stack.scores[depth, rank] = stack.scores[depth, rank - 1]
            stack.candidates[depth, rank] = stack.candidates[depth, rank - 1]
            rank -= 1
        stack.scores[depth, rank], stack.candidates[depth, rank] = score, other
        ranked += 1
    stack.counters[DEPTH], stack.gain[depth], stack.start[depth], stack.end[depth] = depth, gain, 0, ranked


@inner_kernel
def _charge(gains: Gains, stack: Stack, prices: Floats, value: float) -> None:
    """Add each part's best gain to the full cell's `value`, and let the machines share any excess."""
    best, size = 0.0, len(gains.pairs)
    for route in range(len(gains.part)):
        if route > 0 and gains.part[route] != gains.part[route - 1]:
            value, best = value + best, 0.0
        best = max(best, gains.table[route, stack.inside[route]])
    if value + best > 0:
        row = stack.counters[FOUND] % len(stack.found)
        stack.counters[FOUND] += 1
        for machine in range(len(prices)):
            stack.found[row, machine] = False
        for level in range(size):
            machine = stack.candidates[level, stack.start[level] - 1]
            stack.found[row, machine] = True
            prices[machine] += (value + best) / size
