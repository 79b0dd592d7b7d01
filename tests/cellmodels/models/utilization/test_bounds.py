"""The knapsacks' bound, against brute force and at the size of a plant."""

import itertools
import math

import numpy as np
import pytest

import cellmodels
from cellmodels.models.utilization.arrays import least_cost, to_arrays
from cellmodels.models.utilization.exact.knapsacks import GRID, fill_machines, knapsack_bounds
from tests.cellmodels.models.test_contract import Case
from tests.cellmodels.models.utilization import oracle


def bound_of(instance):
    bounds = []
    result = cellmodels.solve(
        instance, lambda instance, run: bounds.extend(knapsack_bounds(to_arrays(instance), run))
    )
    assert result.status != "error", result.log
    return max(bounds)


@pytest.mark.parametrize("seeds", [range(40), pytest.param(range(40, 600), marks=pytest.mark.slow)])
def test_no_bound_passes_the_optimum(seeds):
    stronger = 0
    for seed in seeds:
        for instance in (oracle.tiny(seed), oracle.awkward(seed)):
            if (case := Case(instance)).truth is not None:
                bound = bound_of(instance)
                assert bound <= case.truth * (1 + 1e-13) + case.noise, seed
                stronger += bound > 1.01 * least_cost(to_arrays(instance))
    assert stronger >= 10


@pytest.mark.parametrize("seed", range(5))
def test_a_knapsack_takes_the_best_subset(seed):
    rng = np.random.default_rng(seed)
    forced, units, cost = rng.integers(GRID, size=1), rng.integers(GRID, size=7), rng.normal(5, 10, size=7)

    def value(taken):
        load = (forced[0] + units @ taken) / GRID
        return 100 * (math.ceil(load) - load) + cost @ taken

    taken = np.zeros(7)
    least = fill_machines(
        np.full(1, 100.0), forced, np.array([0, 7]), units, cost, np.zeros((8, GRID)), taken
    )
    assert least == pytest.approx(min(map(value, itertools.product((0, 1), repeat=7))))
    assert least == pytest.approx(value(taken))


def test_exact_leaves_a_gap_that_means_something():
    instance = cellmodels.generate("utilization", machines=30, parts=150, planted_cells=4, noise=0.25, seed=4)
    assert cellmodels.solve(instance, "exact", gap=0.012, time_limit=300).stop == "finished"
