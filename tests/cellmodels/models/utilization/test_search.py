"""The annealer's first stage, and its threads."""

import itertools

import numpy as np
import pytest

import cellmodels
from cellmodels.models.utilization.arrays import busy_machines, to_arrays
from cellmodels.models.utilization.heuristic.purchase import anneal_purchase, new_buyer
from cellmodels.search.streams import new_stream


@pytest.mark.parametrize("seed", range(3))
def test_purchase_reaches_the_cheapest_for_one_cell(seed):
    settings = {"weights": {"idle": 0}}
    instance = cellmodels.generate("utilization", seed=seed, alternatives=(1, 3), settings=settings)
    arrays = to_arrays(instance)

    def cost(chosen):
        loads = np.bincount(arrays.machine[chosen], busy_machines(arrays)[chosen], len(arrays.price))
        return arrays.price @ np.ceil(loads - 1e-9) + arrays.running_cost[chosen].sum()

    choices = itertools.product(*(range(*ends) for ends in itertools.pairwise(arrays.first)))
    buyer, chosen, stream = new_buyer(arrays), arrays.first[:-1].copy(), new_stream(np.random.default_rng(0))
    found = []
    for _ in range(10):
        for temperature in np.geomspace(10_000, 10, 20):
            anneal_purchase(arrays, buyer, chosen, stream, temperature, 200)
        found.append(cost(chosen))
    assert min(found) == pytest.approx(min(cost(list(each)) for each in choices))


def test_two_threads_repeat_themselves():
    instance = cellmodels.generate("utilization", machines=16, parts=60, planted_cells=2)
    first, second, alone = (
        cellmodels.solve(instance, "heuristic", threads=threads, iterations=8) for threads in (2, 2, 1)
    )
    assert first.status == "feasible", first.log
    assert first.design == second.design
    assert [value for _, value in first.improvements] != [value for _, value in alone.improvements]
