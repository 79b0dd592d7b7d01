import numpy as np
import pytest

import cellmodels
from cellmodels.core.front import hypervolume, reference_of
from cellmodels.models.pareto_layout.exact import spectral, tree
from cellmodels.models.pareto_layout.heuristic import annealer
from cellmodels.models.pareto_layout.methods.moss import Member, reference_set
from cellmodels.models.pareto_layout.solution import AXES
from tests.cellmodels.models.pareto_layout.oracle import awkward, brute_force, tiny
from tests.cellmodels.models.test_contract import Case
from tests.known import load, optima

FRONTS = optima("pareto-layout")


def approximately(front):
    return [pytest.approx(tuple(point)) for point in front]


@pytest.mark.parametrize("name", FRONTS)
@pytest.mark.parametrize("method", ["exact", pytest.param("milp", marks=pytest.mark.slow)])
def test_known_front_is_proven(method, name):
    result = cellmodels.solve(load(name), method, time_limit=600)
    assert (result.status, result.front) == ("optimal", approximately(FRONTS[name]))


@pytest.mark.parametrize("name", FRONTS)
@pytest.mark.parametrize(("method", "iterations"), [("heuristic", 20), ("moss", 500)])
def test_known_front_is_found(method, iterations, name):
    assert cellmodels.solve(load(name), method, iterations=iterations).front == approximately(FRONTS[name])


def test_nsga2_beats_random_plans_of_the_same_number():
    instance = cellmodels.generate("pareto_layout", parts=25)
    evolved = cellmodels.solve(instance, "nsga2", iterations=40, params={"population": 50})
    drawn = cellmodels.solve(instance, "nsga2", iterations=1, params={"population": 2000})
    assert evolved.objective > 1.1 * drawn.objective


@pytest.mark.parametrize("seed", [seed for seed in range(12, 48) if seed % 12 != 9])
def test_tree_alone_finds_the_front_and_keeps_its_bounds_valid(seed, cold):
    """On so small a plant the warm start would leave it nothing to find."""
    instance = tiny(seed, machines=5)
    result, truth = cellmodels.solve(instance, "branch_and_bound"), brute_force(instance)
    reference = reference_of(AXES, result.goals)
    assert (result.status, result.front) == ("optimal", approximately(truth))
    assert min(bound for _, bound in result.bounds) == pytest.approx(hypervolume(truth, reference))
    assert (np.array(truth) < reference).all()


def test_heuristic_reaches_the_exact_front_of_the_second_size():
    instance = cellmodels.generate("pareto_layout", cells=3, parts=14, routes=20)
    exact = cellmodels.solve(instance, "exact")
    assert exact.status == "optimal"
    assert cellmodels.solve(instance, "heuristic", iterations=40).front == exact.front


def test_search_that_stops_at_a_gap_has_a_valid_bound():
    instance = cellmodels.generate("pareto_layout", cells=4, parts=18, routes=27)
    early = cellmodels.solve(instance, "exact", gap=0.5)
    assert early.status == "feasible"
    assert cellmodels.solve(instance, "heuristic", iterations=30).objective <= early.bound
    assert early.gap <= 0.5


@pytest.mark.parametrize("method", ["moss", "nsga2"])
def test_population_method_is_decided_by_seed_and_iterations(method):
    instance = cellmodels.generate("pareto_layout", parts=25)
    first, again, other = (cellmodels.solve(instance, method, seed=seed, iterations=8) for seed in (1, 1, 2))
    assert first.designs == again.designs != other.designs


def test_reference_set_holds_the_best_and_then_the_most_different():
    pool = [
        Member((1, 5), np.array([0, 0, 0])),
        Member((5, 1), np.array([0, 0, 1])),
        Member((6, 6), np.array([0, 1, 1])),
        Member((9, 9), np.array([2, 2, 2])),
    ]
    assert sorted(member.point for member in reference_set(pool, 2, 1)) == [(1, 5), (5, 1), (9, 9)]


def test_large_plant_improves_and_its_linear_models_are_refused():
    instance = cellmodels.generate("pareto_layout", machines=100, parts=1000)
    result = cellmodels.solve(instance, "heuristic", iterations=20)
    assert result.status == "feasible"
    assert result.improvements[-1][1] > result.improvements[0][1]
    for method in ("milp", "published"):
        refused = cellmodels.solve(instance, method, memory_limit="1GB")
        assert (refused.status, refused.stop) == ("unsolved", "memory")


@pytest.mark.parametrize("seed", [pytest.param(n, marks=[pytest.mark.slow] * (n >= 8)) for n in range(200)])
def test_the_searches_for_plants_claim_nothing_false_on_awkward_ones(seed, monkeypatch, request):
    monkeypatch.setattr(annealer, "PLANT_MACHINES", 0)
    monkeypatch.setattr(annealer, "EXCHANGE_WORK", 100_000)
    monkeypatch.setattr(tree, "MANY_MACHINES", 0)
    monkeypatch.setattr(spectral, "STEPS", 50)
    case = Case(awkward(seed))
    case.check("annealing", seed=seed)
    request.getfixturevalue("cold")
    case.check("branch_and_bound", time_limit=300)


def test_a_plant_gets_a_bound_that_means_something():
    instance = cellmodels.generate("pareto_layout", machines=28, parts=120, planted_cells=4, noise=0.25)
    assert cellmodels.solve(instance, "exact", gap=0.4, time_limit=300).gap <= 0.4


@pytest.mark.parametrize("machines", [10, 24])
def test_two_threads_are_decided_by_seed_and_iterations(machines):
    instance = cellmodels.generate("pareto_layout", machines=machines, parts=30)
    first, again = (cellmodels.solve(instance, "heuristic", threads=2, iterations=4) for _ in range(2))
    assert first.status == "feasible"
    assert first.designs == again.designs
