"""The methods, against known optima and brute force."""

import csv

import pytest

import cellmodels
from cellmodels.core.result import signed
from cellmodels.models.location.methods import branch_and_bound, milp
from tests.cellmodels.models.location.oracle import brute_force, tiny
from tests.known import load, optima, public_data

THESIS = optima("szwarc")
KNOWN = THESIS | optima("location")


@pytest.mark.parametrize(
    ("method", "name"),
    [("exact", name) for name in KNOWN]
    + [(method, name) for method in ("published", "milp") for name in THESIS]
    + [pytest.param("milp", name, marks=pytest.mark.slow) for name in optima("location")],
)
def test_known_optimum_is_proven(method, name):
    result = cellmodels.solve(load(name), method, time_limit=600)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(KNOWN[name], rel=1e-8, abs=1e-6)


@pytest.mark.parametrize("name", KNOWN)
def test_heuristic_reaches_known_optimum(name):
    result = cellmodels.solve(load(name), "heuristic", iterations=100)
    assert result.objective == pytest.approx(KNOWN[name], rel=1e-8, abs=1e-6)


@pytest.mark.parametrize("seed", range(3))
def test_heuristic_is_not_misled_by_tight_capacities(seed):
    instance = cellmodels.generate("location", seed=seed, machines=8, tightness=1, alternatives=(2, 3))
    result = cellmodels.solve(instance, "heuristic", iterations=200)
    assert result.objective == pytest.approx(cellmodels.solve(instance).objective)


@pytest.mark.parametrize("seed", range(100, 124))
@pytest.mark.parametrize("method", [branch_and_bound, milp])
def test_proof_needs_no_good_start(method, seed, cold):
    """On tiny plants annealing alone finds the optimum, which would hide a bound that is too high."""
    instance = tiny(seed)
    result, truth = cellmodels.solve(instance, method.solve), brute_force(instance)
    assert result.status == ("infeasible" if truth is None else "optimal"), result.message
    assert result.objective == pytest.approx(truth, abs=1e-6)


@pytest.mark.parametrize("method", ["published", "milp", "iterative"])
def test_model_past_the_memory_limit_is_refused(method):
    instance = cellmodels.generate("location", machines=60, parts=200)
    result = cellmodels.solve(instance, method, memory_limit="1GB")
    assert result.stop == "memory"
    assert "would need about" in result.message


@pytest.mark.parametrize("objective", ["cost", "satisfaction"])
@pytest.mark.parametrize("method", [branch_and_bound, milp])
def test_every_bound_on_the_way_is_valid(method, objective, monkeypatch, request):
    instance = cellmodels.generate("location", seed=2, tightness=1, settings={"objective": objective})
    best = cellmodels.solve(instance)
    claims = []
    monkeypatch.setattr(cellmodels.Run, "bound", lambda run, value: claims.append(value))
    monkeypatch.setattr("cellmodels.models.location.exact.tree.SLICE", 1000)
    request.getfixturevalue("cold")
    cellmodels.solve(instance, method.solve, goals=best.goals)
    assert len(set(claims)) > 2
    assert all(signed(best.sense, 1 - claim / best.objective) > -1e-6 for claim in claims)


def test_nug12_is_proven():
    result = cellmodels.solve(cellmodels.read(public_data("benchmarks/qaplib/nug12.dat")), time_limit=600)
    assert (result.status, result.objective) == ("optimal", 578)


def test_heuristic_reaches_the_optima_of_qaplib():
    table = public_data("benchmarks/qaplib/best_known.csv")
    for row in csv.DictReader(table.read_text().splitlines()):
        target = float(row["cost"]) * (1 if row["proven"] == "yes" else 1.001)
        instance = cellmodels.read(table.with_name(f"{row['instance']}.dat"))
        result = cellmodels.solve(instance, "heuristic", target=target, iterations=20_000, time_limit=600)
        assert float(row["cost"]) <= result.objective <= target
