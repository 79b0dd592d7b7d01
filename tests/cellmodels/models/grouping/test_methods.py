import csv

import numpy as np
import pytest

import cellmodels
from cellmodels.models.grouping.arrays import Problem
from cellmodels.models.grouping.exact import tree
from cellmodels.models.grouping.heuristic import annealer
from cellmodels.models.grouping.methods.rank_order import rank_order
from tests.cellmodels.models.grouping.oracle import brute_force, from_matrix, varied
from tests.cellmodels.models.test_contract import check_awkward
from tests.known import public_data

SEARCHES = [("branch_and_bound", {"search": search}) for search in ("columns", "partitions")]
MILPS = [("milp", {"formulation": formulation}) for formulation in ("pairs", "slots")]


def classic(name, residual):
    table = public_data("benchmarks/grouping/best_known.csv")
    row = next(row for row in csv.DictReader(table.read_text().splitlines()) if row["id"] == name)
    instance = cellmodels.read(table.with_name(row["file"])).with_settings(residual=residual)
    return instance, float(row["efficacy_with_residual_cells" if residual else "efficacy"])


@pytest.mark.usefixtures("cold")
@pytest.mark.parametrize(("method", "params"), SEARCHES + MILPS, ids=str)
def test_each_exact_search_equals_brute_force(method, params):
    for seed in range(40):
        instance = varied(seed)
        result = cellmodels.solve(instance, method, params=params)
        assert (result.status, result.objective) == ("optimal", brute_force(instance)), (seed, result.log)


@pytest.mark.usefixtures("cold")
@pytest.mark.parametrize("seed", range(20))
def test_the_two_trees_agree_where_they_must_branch(seed):
    instance = varied(seed, machines=(8, 10), parts=(8, 14))
    first, second = (cellmodels.solve(instance, method, params=params) for method, params in SEARCHES)
    assert (first.status, second.status, first.objective) == ("optimal", "optimal", second.objective)


@pytest.mark.parametrize("residual", [False, True])
@pytest.mark.parametrize("name", ["A3", "A7", "A12", "A16", "A18", "A26"])
def test_classic_matrices_have_their_published_efficacy(name, residual):
    instance, efficacy = classic(name, residual)
    exact = cellmodels.solve(instance, "exact", time_limit=600)
    assert (exact.status, round(exact.objective, 4)) == ("optimal", efficacy)
    heuristic = cellmodels.solve(instance, "heuristic", target=exact.objective, iterations=500)
    assert heuristic.objective == exact.objective


@pytest.mark.parametrize("method", ["exact", "milp"])
def test_a_search_that_is_cut_short_has_a_design_and_a_valid_bound(method):
    instance = cellmodels.generate("grouping", machines=14, parts=20, seed=2)
    optimum = cellmodels.solve(instance, "exact", time_limit=600).objective
    result = cellmodels.solve(instance, method, time_limit=0.01)
    assert result.objective <= optimum <= result.bound


def test_a_milp_that_is_too_large_is_refused_with_the_estimate():
    result = cellmodels.solve(cellmodels.generate("grouping", machines=100, parts=200), "milp")
    assert (result.status, result.stop) == ("unsolved", "memory")
    assert "would need about" in result.message


def test_rank_order_sorts_rows_and_columns_as_binary_numbers():
    matrix = np.random.default_rng(0).integers(2, size=(9, 80))  # more columns than a machine word has bits
    ordered = matrix[np.ix_(*rank_order(matrix))]
    for words in (ordered.tolist(), ordered.T.tolist()):
        assert words == sorted(words, reverse=True)


def test_rank_order_finds_shuffled_blocks():
    rng = np.random.default_rng(1)
    matrix = rng.permutation(np.arange(9) % 3)[:, None] == rng.permutation(np.arange(14) % 3)
    result = cellmodels.solve(from_matrix(matrix.tolist()), "rank_order")
    assert (result.objective, result.components["cells"]) == (1, 3)


def test_rank_order_keeps_any_limits():
    for seed in range(60):
        result = cellmodels.solve(varied(seed, machines=(1, 9), parts=(1, 12)), "rank_order")
        assert result.status == "feasible", (seed, result.message, result.log)


@pytest.mark.parametrize("seed", [pytest.param(n, marks=[pytest.mark.slow] * (n >= 12)) for n in range(300)])
def test_the_searches_for_plants_claim_nothing_false_on_awkward_matrices(seed, monkeypatch):
    monkeypatch.setattr(Problem, "is_plant", True)
    monkeypatch.setattr(annealer, "has_many_parts", lambda problem: True)
    monkeypatch.setattr(annealer, "VISIT_WORK", 10**6)
    if seed % 3 == 0:  # as if the matrix were dense, and its first tree made no headway
        monkeypatch.setattr(tree, "FEW_ONES", 0)
        monkeypatch.setattr(tree, "TRIAL", 0)
    check_awkward("grouping", seed)


def test_a_plant_gets_a_narrow_gap_and_the_heuristic_is_within_it():
    instance = cellmodels.generate("grouping", machines=45, parts=300, planted_cells=6, noise=0.25)
    exact = cellmodels.solve(instance, "exact", gap=0.01, time_limit=600)
    heuristic = cellmodels.solve(instance, "heuristic", iterations=20)
    assert exact.gap <= 0.01
    assert 0.985 * exact.bound <= heuristic.objective <= exact.bound


@pytest.mark.parametrize("parts", [30, 150])
def test_two_threads_are_decided_by_seed_and_iterations(parts):
    instance = cellmodels.generate("grouping", machines=30, parts=parts)
    first, again = (cellmodels.solve(instance, "heuristic", threads=2, iterations=4) for _ in range(2))
    assert first.status == "feasible"
    assert first.design == again.design
