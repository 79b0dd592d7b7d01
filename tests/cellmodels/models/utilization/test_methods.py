import subprocess
import sys

import numpy as np
import pytest

import cellmodels
from cellmodels.models.utilization.arrays import to_arrays, to_design
from cellmodels.models.utilization.exact.tree import explore, new_workspace
from cellmodels.models.utilization.heuristic.moves import move, new_mover, undo
from cellmodels.models.utilization.heuristic.state import new_state, recount, score
from cellmodels.search.streams import new_stream
from tests import known
from tests.cellmodels.models.utilization.oracle import brute_force, plant, tiny

OPTIMA = known.optima("tavakkoli") | known.optima("utilization")
METHODS = ["annealing", "branch_and_bound", "milp", "published"]


@pytest.mark.parametrize("name", OPTIMA)
def test_exact_proves_known_optima(name):
    result = cellmodels.solve(known.load(name))
    assert (result.status, result.objective) == ("optimal", pytest.approx(OPTIMA[name]))


@pytest.mark.parametrize("name", OPTIMA)
def test_heuristic_reaches_known_optima(name):
    result = cellmodels.solve(known.load(name), "heuristic", iterations=20)
    assert result.objective == pytest.approx(OPTIMA[name])


@pytest.mark.parametrize("method", ["milp", "published"])
@pytest.mark.parametrize(
    "name", ["tavakkoli-1-cost", "tavakkoli-1-idle", pytest.param("tavakkoli-2", marks=pytest.mark.slow)]
)
def test_formulations_prove_known_optima(name, method):
    result = cellmodels.solve(known.load(name), method, time_limit=300)
    assert (result.status, result.objective) == ("optimal", pytest.approx(OPTIMA[name]))


@pytest.mark.parametrize("seed", range(12, 42))
def test_tree_alone_equals_brute_force(seed):
    """Without the annealer's design, a wrong bound cannot hide behind a right answer."""
    instance = tiny(seed)
    arrays, truth = to_arrays(instance), brute_force(instance)
    value = explore(arrays, new_workspace(arrays), 0.0, np.inf, np.inf, 10**9)
    assert value == (np.inf if truth is None else pytest.approx(truth, abs=1e-9))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("time", "machines"), [(5, 1), (5 + 1e-7, 2)])
def test_a_load_just_above_the_capacity_takes_another_machine(method, time, machines):
    result = cellmodels.solve(plant([(100, 1, 1)], [[{"A": 5}, {"A": time}]]), method, iterations=2)
    assert result.design.cells == [{"A": machines}]


@pytest.mark.parametrize("method", METHODS)
def test_an_operation_without_time_needs_a_machine(method):
    result = cellmodels.solve(plant([(100, 1, 1)] * 2, [[{"A": 5}, {"B": 0}]]), method, iterations=2)
    assert result.design.cells == [{"A": 1, "B": 1}]


def test_moves_and_their_undoing_keep_the_score_of_the_evaluator():
    instance = cellmodels.generate("utilization", parts=5, cells=3, min_cell_size=3)
    arrays, rng = to_arrays(instance), np.random.default_rng(0)
    state, mover = new_state(arrays), new_mover(arrays, new_stream(rng))
    recount(arrays, state)
    seen = set()
    for _ in range(500):
        before = score(arrays, state)
        move(arrays, state, mover)
        value, faults = score(arrays, state)
        design = to_design(instance, arrays, state.plan)
        seen.add(faults > 0)
        if faults:
            with pytest.raises(cellmodels.InvalidDesign):
                cellmodels.evaluate(instance, design)
        else:
            assert value == pytest.approx(cellmodels.evaluate(instance, design).objective)
        if faults > before[1] or rng.random() < 0.3:
            undo(arrays, state, mover)
            assert score(arrays, state) == pytest.approx(before)
    assert seen == {False, True}


@pytest.mark.parametrize("method", ["milp", "published"])
def test_a_model_past_the_memory_limit_is_refused(method):
    result = cellmodels.solve(known.load("tavakkoli-2"), method, memory_limit="10MB")
    assert (result.status, result.stop) == ("unsolved", "memory")


def test_published_says_how_to_install_scip():
    code = (
        "import sys; sys.modules['pyscipopt'] = None; import cellmodels;"
        "cellmodels.solve(cellmodels.example('tavakkoli-2'), 'published')"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, env={"PATH": ""})
    assert "InputError" in done.stderr
    assert ".[scip]" in done.stderr
