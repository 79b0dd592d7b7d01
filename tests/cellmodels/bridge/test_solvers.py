"""The bridge and every solver behind it, on a knapsack whose optimum dynamic programming gives."""

import os

import numpy as np
import pyomo.environ as pyo
import pytest

import cellmodels
from cellmodels import bridge
from cellmodels.core.clock import Clock
from cellmodels.core.ledger import Ledger
from cellmodels.core.limits import Limits
from tests.known import optima
from tests.runner.lab import require_programs

WEIGHTS, VALUES = np.random.default_rng(0).integers(20, 99, size=(2, 40)).tolist()
ROOM = 900


def optimum():
    best = [0] * (ROOM + 1)
    for weight, value in zip(WEIGHTS, VALUES, strict=True):
        for room in range(ROOM, weight - 1, -1):
            best[room] = max(best[room], best[room - weight] + value)
    return best[ROOM] + 5


def knapsack(room=ROOM):
    model = pyo.ConcreteModel()
    model.taken = pyo.Var(range(40), domain=pyo.Binary)
    model.room = pyo.Constraint(expr=pyo.sum_product(WEIGHTS, model.taken, index=range(40)) <= room)
    model.value = pyo.Objective(
        expr=5 + pyo.sum_product(VALUES, model.taken, index=range(40)), sense="maximize"
    )
    return model


def new_run(**limits):
    return cellmodels.Run(
        Ledger(cellmodels.generate("grouping"), cellmodels.Goals()), 0, Limits(**limits), Clock()
    )


@pytest.fixture(params=["highs", "scip", "cbc", "glpk", "gurobi", "gurobi_persistent", "cplex_direct"])
def solver(request):
    try:
        bridge.require_solver(request.param)
    except cellmodels.InputError as error:
        if "CI" in os.environ and request.param in ("scip", "cbc", "glpk"):
            raise
        pytest.skip(str(error))
    return request.param


@pytest.mark.parametrize("unit", [1e-12, 1, 1e18])
@pytest.mark.parametrize("sign", [1, -1])
def test_either_sense_is_proven_in_any_unit(solver, sign, unit):
    model, seen, bounds = knapsack(), [], []
    model.room.set_value(model.room.body * unit <= ROOM * unit)
    model.value.expr, model.value.sense = sign * unit * model.value.expr, -sign
    outcome = bridge.optimise(
        model, new_run(solver=solver), on_solution=lambda: seen.append(model.value()), on_bound=bounds.append
    )
    assert outcome.finished
    found = np.array([outcome.objective, outcome.bound, seen[-1]]) / (sign * unit)
    assert found == pytest.approx([optimum()] * 3)
    assert min(np.array(bounds) / (sign * unit)) >= optimum()


def test_infeasible_model_is_an_outcome(solver):
    assert bridge.optimise(knapsack(room=-1), new_run(solver=solver)).infeasible


def market_split(slack):
    """Cornuéjols and Dawande's equations, which no solver settles in hours. A solution is planted."""
    rng = np.random.default_rng(0)
    weights, planted = rng.integers(100, size=(7, 60)), rng.integers(2, size=60)
    model = pyo.ConcreteModel()
    model.taken = pyo.Var(range(60), domain=pyo.Binary)
    model.miss = pyo.Var(range(7), (-1, 1), bounds=(0, slack))
    model.split = pyo.ConstraintList()
    for row, terms in enumerate(weights.tolist()):
        total = (
            pyo.sum_product(terms, model.taken, index=range(60)) + model.miss[row, 1] - model.miss[row, -1]
        )
        model.split.add(total == int(weights[row] @ planted))
    model.value = pyo.Objective(expr=1000 - sum(model.miss.values()), sense="maximize")
    return model


@pytest.mark.parametrize("slack", [0, 5000])
def test_running_out_of_time_proves_nothing_and_keeps_the_solution(solver, slack):
    model, seen = market_split(slack), []
    outcome = bridge.optimise(
        model, new_run(solver=solver, time_limit=3), on_solution=lambda: seen.append(model.value())
    )
    assert not outcome.finished
    assert outcome.bound is None or outcome.bound >= 1000
    if slack:
        assert outcome.objective == pytest.approx(seen[-1])
        assert outcome.objective < 1000
    else:
        assert (outcome.objective, seen) == (None, [])


def test_a_gap_is_no_proof(solver):
    outcome = bridge.optimise(knapsack(), new_run(solver=solver, gap=0.2))
    assert outcome.objective <= optimum() + 1e-6 <= outcome.bound + 1e-6


@pytest.mark.parametrize(
    ("name", "message"), [("ipopt", "cannot be given a time limit"), ("gurobbi", "did you mean 'gurobi'")]
)
def test_a_solver_that_cannot_be_driven_is_refused(name, message):
    with pytest.raises(cellmodels.InputError, match=message):
        cellmodels.solve(cellmodels.example("kara-crisp"), solver=name)


@pytest.mark.parametrize("method", ["milp", "published"])
@pytest.mark.parametrize("name", ["kara-fuzzy", "szwarc-3.2"])
def test_every_solver_proves_a_known_optimum(solver, method, name):
    result = cellmodels.solve(cellmodels.example(name), method, solver=solver)
    assert (result.status, result.objective) == ("optimal", pytest.approx(optima()[name], abs=1e-6))


@pytest.mark.parametrize(("method", "seconds"), [("milp", 2), ("published", 4)])
def test_cbc_out_of_time_on_a_maximisation_claims_nothing_false(method, seconds):
    require_programs("cbc")
    name = "mahdavi-fuzzy-1300"
    result = cellmodels.solve(cellmodels.example(name), method, solver="cbc", time_limit=seconds)
    assert result.status in ("feasible", "unsolved"), result.message
    assert result.bound is None or result.bound >= optima()[name]


def test_warm_start_is_the_first_solution():
    model, seen = knapsack(), []
    for item in range(40):
        model.taken[item].value = int(item < 3)
    on_solution = lambda: seen.append(model.value())  # noqa: E731
    bridge.optimise(model, new_run(), on_solution=on_solution, warm_start=True, options={"presolve": "off"})
    assert seen[0] == pytest.approx(5 + sum(VALUES[:3]))


def test_one_process_runs_one_then_two_then_one_threads():
    for threads in (1, 2, 1):
        assert bridge.optimise(knapsack(), new_run(threads=threads)).objective == pytest.approx(optimum())


def test_no_time_gives_no_numbers():
    assert bridge.optimise(knapsack(), new_run(time_limit=1e-9)) == bridge.Outcome()


def test_exception_in_a_callback_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        bridge.optimise(knapsack(), new_run(), on_solution=lambda: 1 / 0)
