from itertools import product

import numpy as np
import pytest

import cellmodels
from cellmodels.models.pareto_layout.archive import new_archive, offer
from cellmodels.models.pareto_layout.arrays import design_of, plant_of
from cellmodels.models.pareto_layout.exact import root, spectral
from cellmodels.models.pareto_layout.exact.ranks import whole_weights
from cellmodels.models.pareto_layout.exact.symmetry import canonical, symmetry_of
from cellmodels.models.pareto_layout.heuristic import handling, population
from cellmodels.models.pareto_layout.heuristic.moves import random_plan
from cellmodels.models.pareto_layout.heuristic.state import new_state, refresh, try_move, undo_move
from cellmodels.models.pareto_layout.routing import new_labels, offer_routings
from cellmodels.models.pareto_layout.scoring import new_tally, score
from cellmodels.search.streams import new_stream
from tests.cellmodels.models.pareto_layout.oracle import awkward, brute_force, non_dominated, tiny

SEEDS = range(9)


def case(seed):
    instance = tiny(seed, machines=7)
    return instance, plant_of(instance), np.random.default_rng(seed)


def evaluated(instance, plant, plan):
    components = cellmodels.evaluate(instance, design_of(instance, plant, plan)).components
    return np.array([components["grouping"], components["handling"]])


def rounded(points):
    return [(round(grouping, 8), round(handling, 8)) for grouping, handling in points]


@pytest.mark.parametrize("seed", SEEDS)
def test_move_deltas_equal_the_evaluator(seed):
    instance, plant, rng = case(seed)
    state, tally, stream = new_state(plant, random_plan(plant, rng)), new_tally(plant), new_stream(rng)
    state.weights[:] = 3, 0.2
    refresh(plant, state, tally)
    for _ in range(100):
        before = state.plan.copy()
        change = try_move(plant, state, tally, stream)
        difference = evaluated(instance, plant, state.plan) - evaluated(instance, plant, before)
        assert change == pytest.approx(state.weights @ difference, abs=1e-8)
        if rng.random() < 0.5:
            undo_move(plant, state, tally)
            assert (state.plan == before).all()


@pytest.mark.parametrize("seed", SEEDS)
def test_offspring_are_feasible_and_scored_as_by_the_evaluator(seed):
    instance, plant, rng = case(seed)
    ones, others, children = np.array([[random_plan(plant, rng) for _ in range(30)] for _ in range(3)])
    stream, points = new_stream(rng), np.empty((30, 2))
    population.combine(plant, ones, others, children, stream)
    population.mutate(plant, children[:15], stream)
    population.assess(plant, children, points, new_tally(plant), new_archive(plant))
    assert points == pytest.approx(np.array([evaluated(instance, plant, child) for child in children]))


@pytest.mark.parametrize("seed", SEEDS)
def test_front_of_a_layout_equals_that_of_all_choices_of_routes(seed):
    instance = cellmodels.generate("pareto_layout", seed=seed, parts=6, routes=16, cells=3, batch=(1, 400))
    plant = plant_of(instance)
    state, tally = new_state(plant, random_plan(plant, np.random.default_rng(seed))), new_tally(plant)
    archive = new_archive(plant)
    refresh(plant, state, tally)
    offer_routings(plant, state.plan, tally, new_labels(plant), archive)
    choices = product(*map(plant.routes, range(plant.parts)))
    everything = [score(plant, np.append(state.plan[: plant.machines], each), tally) for each in choices]
    assert rounded(archive.points()) == non_dominated(rounded(everything))
    for index, point in enumerate(archive.points()):
        assert evaluated(instance, plant, archive.plan(index)) == pytest.approx(point)


def test_archive_keeps_the_non_dominated_points_with_their_plans():
    _, plant, rng = case(0)
    archive, first = new_archive(plant), rng.integers(60, size=500)
    points = np.column_stack([first, 60 - first + rng.integers(20, size=500)]).astype(float)
    for number, point in enumerate(points):
        offer(archive, np.full(plant.machines + plant.parts, number), *point)
    assert rounded(archive.points()) == non_dominated(rounded(points))
    assert all(
        (points[archive.plan(index)[0]] == point).all() for index, point in enumerate(archive.points())
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_canonical_plan_is_as_good(seed):
    instance, plant, rng = case(seed)
    symmetry = symmetry_of(plant)
    for plan in (random_plan(plant, rng) for _ in range(10)):
        twin = canonical(plant, symmetry, plan)
        assert evaluated(instance, plant, twin) == pytest.approx(evaluated(instance, plant, plan))


@pytest.mark.parametrize("weights", [(0.7, 0.3), (3.14159, 2.71828), (1e6, 1), (1e-6, 1), (0, 2), (0, 0)])
def test_whole_weights_order_designs_as_the_given_ones(weights):
    plant = case(0)[1]._replace(exceptional_weight=weights[0], void_weight=weights[1])
    most = plant.parts * plant.used.max(), plant.parts * plant.positions
    differences = np.array(list(product(*(range(-count, count + 1) for count in most))))
    expected = np.sign((differences @ weights).round(9))
    assert (np.sign(differences @ whole_weights(plant)) == expected).all()


@pytest.mark.parametrize("seed", SEEDS)
def test_annealing_of_handling_keeps_count_of_the_trips(seed):
    instance, plant, rng = case(seed)
    floor, plan = handling.new_floor(plant), random_plan(plant, rng)
    handling.anneal_handling(plant, floor, plan, new_stream(rng), 1000, 50.0, 50.0)

    def total(order):
        return (floor.trips[:, order][:, :, order] * floor.cost).sum() / 2

    places = np.arange(floor.cost.shape[1])
    counted = floor.unit * total(places)
    gapless = len(places) == plant.machines or plant.intra_cost == 0
    assert (counted if gapless else 0) * 0.999 <= evaluated(instance, plant, plan)[1] <= counted * 1.001
    for one, other in product(places, repeat=2):
        order = places.copy()
        order[[one, other]] = other, one
        assert handling.change(floor.trips, floor.cost, one, other) == total(order) - total(places)


@pytest.mark.parametrize("seed", [pytest.param(n, marks=[pytest.mark.slow] * (n >= 16)) for n in range(400)])
def test_no_design_beats_the_root_in_either_objective(seed, monkeypatch):
    monkeypatch.setattr(spectral, "STEPS", 100)
    monkeypatch.setattr(root, "MOST_SETS", (1, 4)[seed // 2 % 2])
    instance = awkward(seed) if seed % 2 else tiny(seed // 2)
    if front := brute_force(instance):
        plant = plant_of(instance)
        *_, ideal = root.ideal_points(plant, np.arange(plant.machines) % plant.cells, (0.0, 0.0))
        assert (ideal <= np.min(front, axis=0) * (1 + 1e-14)).all()
