"""A Lagrangian bound on the worth of any partition of machines and parts into cells.

Give each part and each machine a price, and a cell one that is not negative. If no cell is worth more than
the prices of itself and its members, no partition is worth more than all prices together. Each round takes
the lowest prices that cover the known cells, by L-BFGS on a smooth penalty, and then has a complete search
raise them until they cover all. So the bound does not rest on the accuracy of the first step.
"""

from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import Bounds, minimize

from cellmodels.search.cell_pricing import gains_of, new_stack, raise_prices
from cellmodels.search.kernels import Floats, Ints, vector_kernel

#: By cell and machine.
Cells = NDArray[np.bool_]

#: The slack in each machine's price, at first and at last. It makes the early searches short.
MOST_SLACK, LEAST_SLACK = 0.5, 0.002
#: The known cells per machine, and the most entries of their table of worths.
KNOWN, ENTRIES = 25, 4_000_000
#: Nodes between two pauses, and the slices that the first search may take before it raises all prices.
SLICE, PATIENCE = 20_000, 20
#: Rounds without a better bound before the slack is lowered anyway.
STALL = 4
EFFORT = {"maxfun": 60}


class Worths(NamedTuple):
    """A part takes its best route and cell. A one inside that cell should be worth about 1."""

    incidence: NDArray[np.bool_]
    """By route and machine."""
    part: Ints
    """By route, rising from 0 without a gap."""
    table: Floats
    """By route and number of its machines in the cell, from none to the most that any route has."""
    charge: float
    """What each machine of the cell takes off that."""
    sizes: range
    """The numbers of machines that a cell can have."""
    cells: int
    """The most cells."""

    def of(self, cells: Cells) -> Floats:
        """By cell and part."""
        inside = (cells.astype(np.float32) @ self.incidence.T).astype(np.int64)
        by_route = self.table[np.arange(len(self.part)), inside]
        best = np.maximum.reduceat(by_route, np.unique(self.part, return_index=True)[1], axis=1)
        return np.ascontiguousarray(best - self.charge * cells.sum(axis=1, keepdims=True))


class CellBound:
    def __init__(self, worths: Worths, labels: Ints) -> None:
        """`labels` are the machines' cells in a good design. The first prices add up to its worth."""
        self._worths, machines = worths, len(labels)
        self.cells = self._design = np.unique(labels)[:, None] == labels
        worth, alone = worths.of(self.cells), worths.of(np.zeros((1, machines), bool))[0]
        # This floor covers the cell without machines. If there is none, no worth is below the floor.
        floor = alone - (worths.sizes[0] > 0) * worths.charge * machines
        parts = np.maximum(worth.max(axis=0) - MOST_SLACK, floor)
        shares = (worth - parts).clip(min=0).sum(axis=1) / self.cells.sum(axis=1)
        self.prices: Floats = np.concatenate([parts, shares @ self.cells, [0]])
        """Of the parts, the machines and a cell."""
        self._lowest = np.concatenate([floor, np.full(machines, -np.inf), [0]])
        self._quantity = np.append(np.ones(len(parts) + machines), worths.cells)
        self._best, self._slack = np.inf, MOST_SLACK

    def bounds(self) -> Iterator[float]:
        """The best bound after each slice, which is infinite at first. There is none for a huge plant."""
        worths, machines = self._worths, self.cells.shape[1]
        parts, patience, stalled = worths.part[-1] + 1, float(PATIENCE), 0
        room = min(KNOWN * machines, ENTRIES // len(worths.part))
        while self._slack > LEAST_SLACK and room >= 2 * machines:
            values = self._lower_prices()
            covering, allowance = self.prices.copy(), machines * self._slack
            found, slices = yield from self._cover(covering, patience)
            # A cell's value is a sum of far fewer than a million of these numbers, each good to 1e-16.
            size = np.abs(covering).sum() + np.abs(worths.table).sum() + parts * machines * worths.charge
            bound = float(self._quantity @ covering + 1e-10 * machines * size)
            stalled = 0 if bound < self._best - allowance / 10 else stalled + 1
            self._best = min(self._best, bound)
            if slices > patience:
                patience *= 1.5
            elif bound < self._quantity @ self.prices + 2 * allowance or stalled >= STALL:
                self._slack, stalled = (0.7 if len(found) else 0.4) * self._slack, 0
            kept = self.cells[np.argsort(-values, kind="stable")[:room]]
            self.cells = np.unique(np.vstack([self._design, kept, found]), axis=0)
            yield self._best

    def _lower_prices(self) -> Floats:
        """Returns the known cells' worths less their prices."""
        values = np.empty(len(self.cells))
        known = self._quantity, self._worths.of(self.cells), self.cells.astype(float), self._slack, values
        limits = Bounds(self._lowest, np.inf)
        answer = minimize(_penalised, self.prices, known, "L-BFGS-B", True, bounds=limits, options=EFFORT)
        self.prices = np.maximum(answer.x, self._lowest)
        return values

    def _cover(self, prices: Floats, patience: float) -> Generator[float, None, tuple[Cells, int]]:
        """Raise the machines' prices until they cover all cells. Returns the cells met, and the slices."""
        worths, machines = self._worths, self.cells.shape[1]
        own, net = prices[-1 - machines : -1], worths.table - prices[worths.part, None]
        own += self._slack
        found, slices = [], 0
        for size in range(max(1, worths.sizes[0]), worths.sizes.stop):
            gains = gains_of(worths.incidence, worths.part, (net - worths.charge * size).clip(min=0), size)
            stack = new_stack(gains, own)
            while not raise_prices(gains, stack, own, prices[-1], SLICE):
                slices += 1
                if slices > patience:
                    own += self._slack / 10 * 1.2 ** min(slices - patience, 100)
                yield self._best
            found.append(stack.found[stack.found.any(axis=1)])
            yield self._best
        return np.vstack(found), slices


def _penalised(
    prices: Floats, quantity: Floats, worths: Floats, cells: Floats, slack: float, values: Floats
) -> tuple[float, Floats]:
    """All prices plus a penalty on each cell that they barely cover, and its gradient. Fills in `values`."""
    parts, gradient = worths.shape[1], quantity.copy()
    values[:] = -cells @ prices[parts:-1] - prices[-1]
    _add_gains(worths, prices, slack, values, gradient)
    shares = (1 + values / slack).clip(min=0)
    gradient[parts:-1] -= shares @ cells
    gradient[-1] -= shares.sum()
    return quantity @ prices + slack / 2 * shares @ shares, gradient


@vector_kernel
def _add_gains(worths: Floats, prices: Floats, slack: float, values: Floats, gradient: Floats) -> None:
    """A part adds what it gains over its price to a cell's value; the corner at 0 is rounded."""
    half, inverse = slack / 2, 1 / slack
    for cell in range(len(values)):
        value = values[cell]
        for part in range(worths.shape[1]):
            gain = worths[cell, part] - prices[part] + half
            near = min(max(gain, 0.0), slack)
            value += near * (gain - near / 2) * inverse
        values[cell], share = value, 1 + value * inverse
        if share > 0:
            for part in range(worths.shape[1]):
                gain = worths[cell, part] - prices[part] + half
                gradient[part] -= share * inverse * min(max(gain, 0.0), slack)
