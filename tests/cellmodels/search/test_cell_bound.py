import itertools

import numpy as np
import pytest

from cellmodels.search import cell_bound
from cellmodels.search.cell_bound import CellBound, Worths
from cellmodels.search.cell_pricing import gains_of, new_stack, raise_prices
from tests.cellmodels.models.grouping.oracle import partitions

MACHINES = 6
SUBSETS = np.array(list(itertools.product([False, True], repeat=MACHINES)))


def drawn(seed):
    """Any rising tables, so also concave ones, and routes that may be empty or full."""
    rng = np.random.default_rng(seed)
    part = np.repeat(np.arange(8), rng.integers(1, 3, 8))
    incidence = rng.random((len(part), MACHINES)) < rng.uniform(0.2, 0.8)
    table = rng.choice([0, 1, 1, 1.5], (len(part), MACHINES + 1)).cumsum(axis=1) - 1
    sizes = range(seed % 3, rng.integers(3, MACHINES + 1) + 1)
    return Worths(incidence, part, table, rng.choice([0, 0.3, 1]), sizes, rng.integers(2, 5))


def worth(worths, cell):
    by_part = np.full(8, -np.inf)
    for part, route, row in zip(worths.part, worths.incidence, worths.table, strict=True):
        by_part[part] = max(by_part[part], row[(route & cell).sum()] - worths.charge * cell.sum())
    return by_part


@pytest.mark.parametrize("seed", range(20))
def test_prices_rise_until_they_cover_every_cell_and_no_further(seed):
    worths, size = drawn(seed)._replace(charge=0), 1 + seed % MACHINES
    worths = worths._replace(table=(worths.table - 1).clip(min=0))
    gains, prices = gains_of(*worths[:3], size), np.random.default_rng(seed).normal(0, 1, MACHINES)
    cells = SUBSETS[SUBSETS.sum(axis=1) == size]
    values = np.array([worth(worths, cell).sum() for cell in cells])
    prices += (values - cells @ prices).max() / size - 0.3
    stack = new_stack(gains, prices)
    while not raise_prices(gains, stack, prices, 0.1, 3):
        pass
    assert (values - cells @ prices - 0.1).max() == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("seed", range(12))
def test_no_partition_is_worth_more_than_the_bound(seed, monkeypatch):
    if seed % 2:  # the search runs out of patience
        monkeypatch.setattr(cell_bound, "SLICE", 20)
        monkeypatch.setattr(cell_bound, "PATIENCE", 1)
    worths, found = drawn(seed), {}
    table = {cell.tobytes(): worth(worths, cell) for cell in SUBSETS}
    for labels in partitions(MACHINES):
        cells = np.unique(labels)[:, None] == labels
        if len(cells) <= worths.cells and all(size in worths.sizes for size in cells.sum(axis=1)):
            cells = [*cells, SUBSETS[0]] if 0 in worths.sizes else cells
            found[tuple(labels)] = np.max([table[cell.tobytes()] for cell in cells], axis=0).sum()
    *_, bound = CellBound(worths, np.array(min(found, key=found.get))).bounds()
    assert max(found.values()) <= bound < max(found.values()) + 2
