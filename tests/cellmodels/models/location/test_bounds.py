"""The bounds that only larger plants get, forced on for tiny ones and held against brute force."""

import itertools
import math

import numpy as np
import pytest
from threadpoolctl import threadpool_limits

import cellmodels
from cellmodels.models.location.exact import best_first, neighbours, plan
from cellmodels.models.location.exact.eigenvalue import eigenvalue_bound
from cellmodels.models.location.exact.semidefinite import Relaxation
from cellmodels.models.location.exact.tree import SLICE_SECONDS, expected_seconds, tree
from cellmodels.models.location.incumbent import Incumbent
from cellmodels.models.location.quadratic import quadratic_of
from cellmodels.search import prove
from tests.cellmodels.models.location.oracle import awkward, layout_costs, tiny, without_choices
from tests.cellmodels.models.test_contract import Case
from tests.known import public_data


@pytest.fixture(autouse=True, scope="module")
def one_thread():
    """On a busy machine, BLAS's threads spend minutes waiting for each other."""
    with threadpool_limits(1):
        yield


def seeds(quick, thorough):
    return [pytest.param(seed, marks=[pytest.mark.slow] * (seed >= quick)) for seed in range(thorough)]


def with_incumbent(instance, function):
    found = []
    result = cellmodels.solve(
        instance, lambda instance, run: found.append(function(Incumbent(instance, run), run))
    )
    assert found, result.log
    return found[0]


def root_of(instance):
    return with_incumbent(
        instance, lambda incumbent, run: quadratic_of(incumbent.costs, incumbent.arrays.fixed)
    )


@pytest.mark.parametrize("seed", seeds(20, 300))
def test_eigenvalues_and_every_iterate_of_the_relaxation_bound_each_placement(seed):
    instance = without_choices(seed)
    problem, costs = root_of(instance), layout_costs(instance)
    assert eigenvalue_bound(problem) <= min(costs.values())
    truth = [
        [min(cost for layout, cost in costs.items() if layout[machine] == spot) for spot in problem.locations]
        for machine in problem.machines
    ]
    relaxation = Relaxation(problem)
    for iteration in range(60):
        if iteration in (0, 1, 5, 20, 59):
            assert (relaxation.certify()[: len(truth)] <= truth).all()
        relaxation.iterate()


@pytest.mark.parametrize("seed", seeds(20, 300))
def test_semidefinite_tree_finds_and_proves_the_optimum_unaided(seed, monkeypatch):
    instance = without_choices(seed)
    monkeypatch.setattr(best_first, "FEW_LAYOUTS", 2)
    monkeypatch.setattr(best_first, "MOST_ITERATIONS", 15)
    truth = min(layout_costs(instance).values())

    def method(instance, run):
        bounds, watched = itertools.tee(best_first.best_first(Incumbent(instance, run)))
        assert all(bound is None or bound <= truth * (1 + 1e-9) for bound in watched)
        prove(run, bounds)

    result = cellmodels.solve(instance, method)
    assert (result.status, result.objective) == ("optimal", pytest.approx(truth, rel=1e-8, abs=0)), result.log


@pytest.mark.parametrize("seed", seeds(20, 300))
def test_neighbour_bound_holds_with_few_classes_too(seed, monkeypatch):
    instance = without_choices(seed)
    monkeypatch.setattr(neighbours, "ASCENTS", ((100, 0.05),))
    monkeypatch.setattr(neighbours, "CLASSES", (2, 3, 48)[seed % 3])
    bounds = with_incumbent(instance, lambda incumbent, run: list(neighbours.neighbour_bounds(incumbent)))
    assert np.isfinite(bounds).all()
    assert max(bounds) <= min(layout_costs(instance).values())


@pytest.mark.parametrize("seed", seeds(20, 300))
@pytest.mark.parametrize("draw", [tiny, awkward])
def test_no_claim_is_false_when_the_root_bounds_come_first(draw, seed, monkeypatch, request):
    """With alternatives, capacities and fuzzy goals."""
    case = Case(draw(seed))
    request.getfixturevalue("cold")
    monkeypatch.setattr(plan, "HEAD_START", seed // 2 % 2)
    monkeypatch.setattr(plan, "expected_seconds", lambda incumbent, rng: math.inf)
    monkeypatch.setattr(best_first, "FEW_LAYOUTS", 2)
    for module in (plan, neighbours):
        monkeypatch.setattr(module, "ASCENTS", ((40, 0.1), (60, 0.03)))
    case.check("exact", seed=seed, time_limit=300)


def test_bounds_are_strong_as_well():
    instance = cellmodels.generate("location", seed=1, machines=8, parts=20)
    bound = with_incumbent(
        instance, lambda incumbent, run: max(itertools.islice(neighbours.neighbour_bounds(incumbent), 300))
    )
    assert 0.9 < bound / cellmodels.solve(instance).objective <= 1


def test_bounds_of_nug12_are_the_published_ones():
    """472 by Hadley, Rendl and Wolkowicz, and 568 by Oliveira, Wolkowicz and Xu, both rounded up."""
    problem = root_of(cellmodels.read(public_data("benchmarks/qaplib/nug12.dat")))
    relaxation = Relaxation(problem)
    for _ in range(400):
        relaxation.iterate()
    assert math.ceil(eigenvalue_bound(problem)) == 472
    assert 566 < relaxation.certify().min() <= 568


def test_random_dives_foresee_the_size_of_the_tree():
    instance = cellmodels.generate("location", machines=11, parts=40, alternatives=(1, 1))

    def foreseen_and_counted(incumbent, run):
        list(tree(incumbent))  # finds the optimum
        return expected_seconds(incumbent, run.rng) / SLICE_SECONDS, 1 + len(list(tree(incumbent)))

    foreseen, counted = with_incumbent(instance, foreseen_and_counted)
    assert counted / 4 < foreseen < 4 * counted
