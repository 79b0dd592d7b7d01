"""Known optima, fuzzy goals, ties, bounds and limits."""

import pytest

import cellmodels
from cellmodels.models.line_layout.exact import feasibility
from cellmodels.models.line_layout.methods import branch_and_bound
from tests.cellmodels.models.line_layout.oracle import EXACT, brute_force, front, tiny
from tests.known import load, optima

KNOWN = optima("mahdavi") | optima("line-layout")
#: Tiny instances with a real trade-off, whose goals and tolerances come from the payoff table.
TRADE_OFFS = [seed for seed in range(1, 80, 4) if len(front(tiny(seed))) > 1]


@pytest.mark.parametrize("name", KNOWN)
def test_exact_proves_and_heuristic_reaches_the_known_optimum(name):
    exact = cellmodels.solve(load(name), "exact")
    assert (exact.status, exact.goals.proven) == ("optimal", True)
    assert exact.objective == pytest.approx(KNOWN[name], abs=1e-6)
    found = cellmodels.solve(
        load(name), "heuristic", goals=exact.goals, iterations=200, target=exact.objective
    )
    assert found.objective == pytest.approx(exact.objective)


@pytest.mark.parametrize(
    ("method", "name"),
    [
        ("milp", "mahdavi-handling"),
        ("milp", "mahdavi-machines"),
        ("published", "mahdavi-machines"),
        pytest.param("published", "mahdavi-handling", marks=pytest.mark.slow),
        *(pytest.param("milp", name, marks=pytest.mark.slow) for name in KNOWN if "fuzzy" in name),
    ],
)
def test_formulation_proves_the_known_optimum(method, name):
    result = cellmodels.solve(load(name), method, time_limit=900)
    assert (result.status, result.objective) == ("optimal", pytest.approx(KNOWN[name], abs=1e-6))


@pytest.mark.parametrize("seed", range(12, 72))
def test_tree_alone_equals_brute_force(seed, monkeypatch, cold):
    """Without the annealer's design, and in slices so short that it is resumed everywhere."""
    monkeypatch.setattr(feasibility, "SLICE", 50)
    monkeypatch.setattr(branch_and_bound, "PATIENCE", 10**9)
    instance = tiny(seed)
    result = cellmodels.solve(instance)
    truth = brute_force(instance, result.goals)
    assert result.status == ("infeasible" if truth is None else "optimal"), result.log
    assert result.objective == pytest.approx(truth)


@pytest.mark.parametrize("seed", TRADE_OFFS)
def test_missing_goals_and_tolerances_come_from_the_payoff_table(seed):
    (least_handling, most_machines), *_, (most_handling, least_machines) = front(tiny(seed))
    assert cellmodels.solve(tiny(seed)).goals.values == pytest.approx(
        {
            "handling": least_handling,
            "handling_tolerance": most_handling - least_handling,
            "machines": least_machines,
            "machines_tolerance": most_machines - least_machines,
        }
    )


@pytest.mark.parametrize("method", EXACT)
@pytest.mark.parametrize("seed", TRADE_OFFS[:4])
def test_no_design_dominates_the_one_returned(seed, method):
    """With these goals every design has α = 1."""
    generous = {"handling": 10**4, "machines": 10**4}
    instance = tiny(seed).with_settings(goals=generous, tolerance=generous)
    costs = cellmodels.solve(instance, method).components
    assert pytest.approx((costs["handling"], costs["machines"])) in front(instance)


@pytest.mark.parametrize("method", EXACT)
def test_goals_out_of_reach_are_infeasible(method):
    none = {"handling": 0, "machines": 0}
    instance = tiny(TRADE_OFFS[0]).with_settings(goals=none, tolerance=none)
    assert cellmodels.solve(instance, method).status == "infeasible"


def test_bound_rises_during_the_search_and_stays_valid(monkeypatch, cold):
    monkeypatch.setattr(feasibility, "SLICE", 1000)
    result = cellmodels.solve(load("line-layout-6x8"), gap=0.5)
    assert result.objective / 2 <= result.bound < KNOWN["line-layout-6x8"]


@pytest.mark.parametrize("method", EXACT)
@pytest.mark.parametrize("excess", [0, 1e-7])
def test_capacity_is_finer_than_a_solvers_tolerance(method, excess):
    machine = {"name": "M", "capacity": 1, "copies": 2, "fixed_cost": 1, "operating_cost": 0}
    batches = dict.fromkeys(("demand", "batch", "forward_batch", "backward_batch"), 1)
    part = {"name": "P", **batches, "routes": [[{"M": {"time": 0.5}}, {"M": {"time": 0.5 + excess}}]]}
    settings = {"cells": 1, "inter_cost": 9, "forward_cost": 4, "backward_cost": 5}
    data = {"model": "line_layout", "machines": [machine], "parts": [part], "settings": settings}
    result = cellmodels.solve(cellmodels.Instance.from_dict(data), method)
    assert (result.status, result.objective) == ("optimal", 4 if excess else 0)


def test_tree_hands_a_hard_packing_to_the_milp(monkeypatch):
    instance = cellmodels.generate("line_layout", machines=10, parts=20, settings={"objective": "machines"})
    alone = cellmodels.solve(instance)
    monkeypatch.setattr(branch_and_bound, "PATIENCE", 0)
    handed = cellmodels.solve(instance)
    assert alone.build_seconds is None
    assert handed.build_seconds is not None
    assert (handed.status, handed.objective) == ("optimal", pytest.approx(alone.objective))


@pytest.fixture(scope="module")
def large():
    return cellmodels.generate("line_layout", machines=100, parts=1000)


@pytest.mark.parametrize("method", ["published", "milp"])
def test_model_too_large_is_refused_with_the_estimate(large, method):
    result = cellmodels.solve(large, method)
    assert (result.status, result.stop) == ("unsolved", "memory")
    assert "would need about" in result.message


def test_heuristic_improves_a_large_plant(large):
    result = cellmodels.solve(large, "heuristic", iterations=15)
    assert result.status == "feasible"
    assert result.objective < result.improvements[0][1]
