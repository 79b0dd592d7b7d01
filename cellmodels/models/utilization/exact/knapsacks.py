"""A bound for plants that no tree can finish: Lagrangian relaxation of the purchase, a knapsack per type.

Moves and imbalance are never negative, and pools need no fewer machines than their loads together do. So
the cheapest purchase for a plant of one cell is a bound. Here each operation need not be done just once,
but earns a multiplier for each time that it is, which leaves every type to choose its operations alone.
"""

from collections.abc import Iterator

import numpy as np

from cellmodels.core import Run
from cellmodels.search import Floats, Ints, lean_kernel

from ..arrays import Arrays, busy_machines, least_by_operation, purchase_costs

#: Loads are rounded down to this fraction of a machine, which can only lower the bound.
GRID = 1024
#: The step is halved after so many that brought no better bound, and the ascent ends after so many halvings.
PATIENCE, HALVINGS = 25, 10
#: Options in a slice.
SLICE = 10_000


def knapsack_bounds(arrays: Arrays, run: Run) -> Iterator[float]:
    """Rising bounds, by subgradient steps of Polyak's length."""
    price, cost = purchase_costs(arrays)
    # The factor is for the allowance on capacities, and for the rounding of the quotient.
    units = np.floor(busy_machines(arrays) * (1 - 1e-8) * GRID).astype(np.int64)
    cost = cost + price[arrays.machine] * units / GRID
    flexible = np.diff(arrays.first) > 1
    is_free = flexible[arrays.operation]
    forced = np.bincount(arrays.machine[~is_free], units[~is_free], len(price)).astype(np.int64) % GRID
    options = np.flatnonzero(is_free)[np.argsort(arrays.machine[is_free], kind="stable")]
    first = np.searchsorted(arrays.machine[options], np.arange(len(price) + 1))
    rows = int(np.diff(first).max()) + 1
    if 8 * GRID * rows > run.limits.memory_limit / 2:
        return
    table, taken = np.zeros((rows, GRID)), np.zeros(len(options))
    operation, units = arrays.operation[options], units[options] % GRID
    multiplier, direction = least_by_operation(arrays, cost), np.zeros(len(flexible))
    best, pace, stalled, work = 0.0, 1.0, 0, 0
    while pace > 0.5**HALVINGS:
        gain = cost[options] - multiplier[operation]
        value = multiplier.sum() + fill_machines(price, forced, first, units, gain, table, taken)
        # A sum of n terms errs by less than n × 2⁻⁵³ of their sizes, and several times that is taken off.
        sizes = np.abs(multiplier[arrays.operation]).sum() + np.abs(cost).sum() + 2 * price.sum()
        value -= (len(cost) + len(price) + 8) * 2.0**-50 * (sizes + 2 * arrays.idle_weight)
        stalled = 0 if value > best * (1 + 1e-6) else stalled + 1
        best, work = max(best, value), work + len(options)
        if stalled == PATIENCE:
            pace, stalled = pace / 2, 0
        missing = flexible - np.bincount(operation, taken, len(flexible))
        if not missing.any():
            break
        direction = missing + 0.7 * direction
        target = min(run.objective or np.inf, best + price.sum() / 4)
        multiplier += pace * max(0.0, target - value) / max(1.0, float(direction @ direction)) * direction
        if work > SLICE:
            work = 0
            yield best
    yield best


@lean_kernel
def fill_machines(
    price: Floats, forced: Ints, first: Ints, units: Ints, cost: Floats, table: Floats, taken: Floats
) -> float:
    """The least, over the options that each type could take, of their costs and the price of its idle time.

    Only the last machine has idle time, so the dynamic programme is over the load modulo one machine.
    """
    total = 0.0
    for machine in range(len(price)):
        start, count = first[machine], first[machine + 1] - first[machine]
        for load in range(GRID):
            table[count, load] = price[machine] * (-load % GRID) / GRID
        for row in range(count - 1, -1, -1):
            shift, extra, now, then = units[start + row], cost[start + row], table[row], table[row + 1]
            _relax(now[: GRID - shift], then[: GRID - shift], then[shift:], extra)
            _relax(now[GRID - shift :], then[GRID - shift :], then[:shift], extra)
        load = forced[machine]
        total += table[0, load]
        for row in range(count):
            taken[start + row] = table[row, load] < table[row + 1, load]
            if taken[start + row]:
                load = (load + units[start + row]) % GRID
    return total


@lean_kernel
def _relax(least: Floats, without: Floats, after: Floats, extra: float) -> None:
    for load in range(len(least)):
        least[load] = min(without[load], after[load] + extra)
