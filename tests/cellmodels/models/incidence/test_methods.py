import numpy as np
import pytest

import cellmodels
from cellmodels.models.incidence.arrays import to_arrays, to_design
from cellmodels.models.incidence.exact.tree import tree
from cellmodels.models.incidence.heuristic.moves import try_chain
from cellmodels.models.incidence.heuristic.state import neighbours_of, new_state, recount
from cellmodels.search.streams import new_stream
from cellmodels.search.tree import prove
from tests import known
from tests.cellmodels.models.incidence.oracle import brute_force, plant, tiny

OPTIMA = known.optima("kara") | known.optima("incidence")
METHODS = ["published", "milp", "annealing"]


@pytest.mark.parametrize("method", ["published", "exact"])
@pytest.mark.parametrize("name", OPTIMA)
def test_known_optima_are_proven(name, method):
    result = cellmodels.solve(known.load(name), method)
    assert (result.status, result.objective) == ("optimal", pytest.approx(OPTIMA[name]))


@pytest.mark.parametrize("name", OPTIMA)
def test_heuristic_reaches_known_optima(name):
    result = cellmodels.solve(known.load(name), "heuristic", iterations=60)
    assert result.objective == pytest.approx(OPTIMA[name])


@pytest.mark.parametrize("method", METHODS)
def test_a_load_within_a_solvers_tolerance_of_the_capacity_does_not_pass(method):
    instance = plant([1, 1], [[{"A": 0.5}, {"A": 0.5 + 1e-8, "B": 0.1}]])
    result = cellmodels.solve(instance, method, iterations=3)
    assert result.design.allocation == {"P1": ["A", "B"]}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("route", "objective"), [([], 0), ([{"A": 0}], 0), ([{"A": 1, "B": 1}], 1)])
def test_plants_with_no_work_or_no_capacity(method, route, objective):
    result = cellmodels.solve(plant([0, 1], [route]), method, iterations=3)
    assert result.objective == objective


@pytest.mark.parametrize("seed", range(40))
def test_tree_alone_equals_brute_force(seed):
    result = cellmodels.solve(
        tiny(seed), lambda instance, run: prove(run, tree(instance, to_arrays(instance), run))
    )
    truth = brute_force(tiny(seed))
    assert (result.status, result.objective) == (
        "infeasible" if truth is None else "optimal",
        pytest.approx(truth),
    )


def test_chain_deltas_equal_the_evaluator():
    instance = cellmodels.generate("incidence", tightness=0.7, stretch=1.8, cells=1)
    arrays, stream = to_arrays(instance), new_stream(np.random.default_rng(0))
    neighbours = neighbours_of(arrays)
    state = new_state(arrays, neighbours)
    value, overloaded = recount(arrays, state)
    seen = set()
    for _ in range(300):
        change, crossed = try_chain(arrays, neighbours, state, stream, 0.7)
        value, overloaded = value + change, overloaded + crossed
        design = to_design(instance, arrays, state.choice)
        seen.add(overloaded > 0)
        if overloaded:
            with pytest.raises(cellmodels.InvalidDesign, match="load"):
                cellmodels.evaluate(instance, design)
        else:
            assert value == pytest.approx(cellmodels.evaluate(instance, design).objective)
    assert seen == {False, True}


def test_a_model_past_the_memory_limit_is_refused():
    result = cellmodels.solve(known.load("kara-crisp"), "published", memory_limit="10MB")
    assert (result.status, result.stop) == ("unsolved", "memory")


def test_two_threads_repeat_themselves():
    instance = cellmodels.generate("incidence", machines=30, parts=150, tightness=1)
    first, second, alone = (
        cellmodels.solve(instance, "heuristic", threads=threads, iterations=8) for threads in (2, 2, 1)
    )
    assert first.status == "feasible", first.log
    assert first.design == second.design
    assert [value for _, value in first.improvements] != [value for _, value in alone.improvements]
