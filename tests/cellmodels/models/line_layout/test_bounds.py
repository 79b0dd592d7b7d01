"""The linear programme of neighbours, against brute force and at the size of a plant."""

import pytest

import cellmodels
from cellmodels.models.line_layout.arrays import shop_of
from cellmodels.models.line_layout.exact import adjacency
from tests.cellmodels.models.line_layout import oracle
from tests.cellmodels.models.test_contract import Case


def bounds_of(instance, goals=None):
    bounds = []
    result = cellmodels.solve(
        instance,
        lambda instance, run: bounds.extend(
            adjacency.adjacency_bounds(instance, shop_of(instance, run), run)
        ),
        goals=goals,
    )
    assert result.status != "error", result.log
    return bounds


@pytest.mark.parametrize("seeds", [range(60), pytest.param(range(60, 600), marks=pytest.mark.slow)])
def test_no_bound_passes_the_optimum(seeds, monkeypatch):
    monkeypatch.setattr(adjacency, "SLICE", 3)  # the duals of an unfinished solve give bounds too
    met = 0
    for seed in seeds:
        monkeypatch.setattr(adjacency, "FAR", 1 + seed % 3)
        for instance in (oracle.tiny(seed), oracle.awkward(seed)):
            if instance.settings.objective == "machines" or (case := Case(instance)).truth is None:
                continue
            sign = -1 if instance.settings.objective == "satisfaction" else 1
            for bound in bounds_of(instance, case.goals):
                assert sign * (bound - case.truth) <= 1e-13 * case.truth + case.noise, seed
                met += sign > 0 and bound > 0.999 * case.truth > 0
    assert met >= 3


def test_exact_leaves_a_gap_that_means_something():
    instance = cellmodels.generate("line_layout", machines=16, parts=40, planted_cells=2, noise=0.25, seed=4)
    assert cellmodels.solve(instance, "exact", gap=0.17, time_limit=300).stop == "finished"
