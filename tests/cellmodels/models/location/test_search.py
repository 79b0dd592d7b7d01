"""The kernels, against the evaluator, brute force and SciPy."""

import itertools

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

import cellmodels
from cellmodels.models.location.arrays import arrays_of
from cellmodels.models.location.costs import Pricing, screen
from cellmodels.models.location.exact.symmetry import symmetries
from cellmodels.models.location.heuristic import annealer, guided, tabu
from cellmodels.models.location.heuristic.moves import exchange, reroute, sure_change
from cellmodels.models.location.heuristic.population import cross
from cellmodels.models.location.heuristic.state import new_state, settle
from cellmodels.models.location.quadratic import quadratic_of
from cellmodels.search.assignment import assign, new_assignment
from cellmodels.search.streams import new_stream
from tests.cellmodels.models.location.oracle import (
    awkward,
    best_for,
    layout_costs,
    tiny,
    without_capacities,
    without_choices,
)
from tests.cellmodels.models.test_contract import Case


def evaluated(instance, layout):
    """The evaluator's cost when each part takes the way that the evaluator finds cheapest."""
    places = {name: f"L{spot + 1}" for name, spot in zip(instance.machine_index, layout, strict=True)}

    def cost(ways):
        lots = {
            part.name: [{"machines": ways[part.name], "quantity": part.demand}] for part in instance.parts
        }
        return cellmodels.evaluate(instance, {"layout": places, "lots": lots}).objective

    ways = {part.name: next(itertools.product(*part.route)) for part in instance.parts}
    for part in instance.parts:
        ways = min((ways | {part.name: way} for way in itertools.product(*part.route)), key=cost)
    return cost(ways)


def stroll(instance, prices, rng):
    """Random moves; after each, the layout and its cost as the sum of the changes."""
    arrays = arrays_of(instance)
    pricing = Pricing(arrays)
    choices, costs = pricing.choices, pricing.costs(1.0, prices)
    state = new_state(arrays, costs, arrays.random_layout(rng), len(prices))
    cost = settle(choices, costs, state)
    for _ in range(6):
        first = rng.integers(len(state.layout))
        here = state.layout[first]
        there = rng.choice(arrays.vacant[arrays.vacant != here])
        second = state.occupant[there]
        cost += sure_change(costs, state.site_cost, first, second, here, there)
        cost += reroute(choices, costs, state, first, second, there, np.inf)
        exchange(choices, costs, state, first, second, there)
        assert cost == pytest.approx(screen(choices, costs, state.layout, np.inf))
        yield state.layout, cost


@pytest.mark.parametrize("seed", range(0, 40, 2))
def test_move_changes_equal_the_evaluator(seed):
    instance = without_capacities(tiny(seed))
    for layout, cost in stroll(instance, np.zeros((1, len(instance.machines))), np.random.default_rng(seed)):
        assert cost == pytest.approx(evaluated(instance, layout))


@pytest.mark.parametrize("seed", range(3))
def test_no_prices_put_a_layout_above_its_cost(seed):
    instance = cellmodels.generate("location", seed=seed, machines=5, tightness=1)
    rng = np.random.default_rng(seed)
    for layout, cost in stroll(instance, rng.uniform(0, 0.1, (30, 5)), rng):
        assert cost <= best_for(instance, dict(zip(instance.machine_index, layout, strict=True))) + 1e-6


@pytest.mark.parametrize(("rows", "columns"), [(1, 1), (4, 4), (3, 7), (9, 9)])
def test_assignment_equals_scipy_and_leaves_valid_reduced_costs(rows, columns):
    def least(matrix):
        return matrix[linear_sum_assignment(matrix)].sum()

    matrix = np.random.default_rng(rows).integers(0, 20, (rows, columns)).astype(float)
    problem = new_assignment(rows, columns)
    problem.cost[:] = matrix
    assert assign(problem, rows, columns) == least(matrix)
    for row, column in np.ndindex(rows, columns):
        forced = matrix[row, column] + least(np.delete(np.delete(matrix, row, 0), column, 1))
        assert least(matrix) <= least(matrix) + problem.cost[row, column] <= forced


def test_symmetries_keep_distances_and_fixed_machines():
    square = cellmodels.generate("location", machines=4)
    distance = np.array(square.settings.distance)
    found = symmetries(arrays_of(square))
    assert set(found[:, 3]) >= {0, 1, 2}
    assert all(np.array_equal(distance[np.ix_(image, image)], distance) for image in found)
    assert symmetries(arrays_of(square.with_settings(fixed={"M1": "L1"}))).tolist() == [[0, 2, 1, 3]]
    assert not len(symmetries(arrays_of(square.with_settings(placement_cost={"M1": {"L1": 1, "L2": 2}}))))


def test_cross_is_a_layout_that_keeps_what_the_parents_share():
    rng = np.random.default_rng(0)
    for _ in range(50):
        mother, father = (np.append(rng.permutation(9)[:6], 9) for _ in range(2))
        child = cross(mother, father, rng)
        assert len(set(child)) == 7
        assert np.array_equal(child[mother == father], mother[mother == father])


@pytest.mark.parametrize("seed", range(0, 60, 3))
def test_tabu_table_holds_the_true_change_of_every_exchange(seed):
    instance = without_choices(seed)
    arrays, costs = arrays_of(instance), layout_costs(instance)
    problem = quadratic_of(Pricing(arrays).costs(1.0, np.zeros((1, len(arrays.fixed)))), arrays.fixed)
    table, rows, size = tabu.new_table(problem), len(problem.machines), len(problem.locations)

    def cost(place):
        layout = arrays.fixed.copy()
        layout[problem.machines] = problem.locations[place[:rows]]
        return costs[tuple(layout)]

    tabu.tabu_search(table, new_stream(np.random.default_rng(seed)), 7, 2)
    pairs = [(first, second) for first in range(rows) for second in range(first + 1, size)]
    changes = []
    for pair in pairs:
        place = table.place.copy()
        place[list(pair)] = place[list(pair[::-1])]
        changes.append(cost(place) - cost(table.place))
    held = np.array([table.change[pair] for pair in pairs], dtype=float)
    assert np.isfinite(table.change).sum() == len(pairs)
    assert held / (np.abs(held).max() or 1) == pytest.approx(np.array(changes) / (np.abs(changes).max() or 1))


@pytest.mark.parametrize("seed", range(3))
def test_appraisal_is_just_below_the_allocation_s_cost(seed):
    instance = cellmodels.generate("location", seed=seed, machines=16, parts=60, tightness=0.95)
    ratios = []

    def method(instance, run):
        incumbent = annealer.Incumbent(instance, run)
        search, layout = (
            guided.Guided(incumbent, new_stream(run.rng)),
            incumbent.arrays.random_layout(run.rng),
        )
        ratios.append(
            max(search.appraise(layout) for _ in range(2)) / incumbent.allocator.cheapest(layout, 1).cost
        )

    cellmodels.solve(instance, method)
    assert 0.995 < ratios[0] <= 1 + 1e-12


@pytest.mark.parametrize(
    "seed", [pytest.param(seed, marks=[pytest.mark.slow] * (seed >= 12)) for seed in range(150)]
)
def test_rival_searches_keep_the_contract_on_tiny_plants(seed, monkeypatch):
    monkeypatch.setattr(annealer, "FEW_MACHINES", 1)
    for instance in (tiny(seed), awkward(seed)):
        Case(instance).check("heuristic", seed=seed, iterations=25, threads=1 + seed % 2)
    instance = without_choices(seed)
    result = cellmodels.solve(instance, "heuristic", iterations=25, threads=1 + seed % 2)
    assert result.objective == pytest.approx(min(layout_costs(instance).values()), rel=1e-6), result.log


@pytest.mark.parametrize("alternatives", [(1, 1), (1, 3)])
def test_seed_threads_and_iterations_decide_the_result(alternatives):
    instance = cellmodels.generate(
        "location", machines=20, parts=30, alternatives=alternatives, spare_locations=2, fixed_machines=2
    )
    first, second = (cellmodels.solve(instance, "heuristic", threads=2, iterations=25) for _ in range(2))
    assert first.design == second.design is not None, first.log
    assert [value for _, value in first.improvements] == [value for _, value in second.improvements]
