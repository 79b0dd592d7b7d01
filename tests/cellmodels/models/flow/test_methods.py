"""What the contract tests leave: the annealer's sums, plants beyond brute force, and published values."""

import csv

import numpy as np
import pytest

import cellmodels
from cellmodels.models.flow.arrays import to_arrays
from cellmodels.models.flow.exact.layouts import count_layouts, layouts
from cellmodels.models.flow.heuristic import annealer
from cellmodels.models.flow.heuristic.state import score
from tests.cellmodels.models.flow.oracle import awkward, plant
from tests.known import public_data


def within_a_run(instance, action):
    found = []
    result = cellmodels.solve(
        instance, lambda instance, run: found.append(action(to_arrays(instance, run), run))
    )
    assert result.status != "error", result.log
    return found


@pytest.mark.parametrize("seed", range(4))
def test_the_moves_changes_add_up_to_the_cost(seed):
    rules = {"together": [["M1", "M2"]], "apart": [["M3", "M4"]], "fixed": {"M5": 2}, "shared": ["M6"]}
    names = [f"M{number + 1}" for number in range(14)]
    settings = {"intra_cost": 0.25, "min_cell_size": 1 + seed % 3, "max_cell_size": 6} | (
        rules if seed else {}
    )
    if seed > 1:
        distance = np.random.default_rng(seed).integers(1, 9, (5, 5)).tolist()
        settings |= {"cell_distance": distance, "current": [names[:7], names[7:]]}
    sizes = {
        "machines": 14,
        "periods": 4,
        "alternatives": (1, 2),
        "cost": (0, 1),
        "copies": (1, 1 + (seed < 2)),
    }

    def gaps(arrays, run):
        search = annealer.Annealer(arrays, run)
        next(search.schedule())
        shop, routes, state = arrays.shop, arrays.routes, search._state
        for heat in (300.0, 20.0, 1.0):
            cost = annealer.anneal(
                shop, routes, state, search._stream, search.best, search.best_cost, search._pace, heat, heat
            )
            assert cost == pytest.approx(score(shop, routes, state), rel=1e-9)
        search.report()
        return run.objective <= search.best_cost[0] * (1 + 1e-9)

    assert within_a_run(cellmodels.generate("flow", seed=seed, settings=settings, **sizes), gaps) == [True]


def test_layouts_are_never_more_than_counted():
    def counts(arrays, run):
        return sum(map(len, layouts(arrays, 7))), count_layouts(arrays)

    assert within_a_run(plant({"ABCDEF": 1}, min_cell_size=1, max_cell_size=6), counts) == [
        (203, pytest.approx(203))
    ]
    for seed in range(30):
        assert all(found <= counted + 1e-6 for found, counted in within_a_run(awkward(seed), counts))


@pytest.mark.parametrize("seed", range(4))
def test_all_methods_agree_beyond_brute_force(seed):
    periods, machines = [(1, 10), (2, 6), (1, 8), (3, 6)][seed]
    settings = {"min_cell_size": 2, "max_cell_size": 4, "cells": 3}
    instance = cellmodels.generate(
        "flow", seed=seed, machines=machines, parts=6, periods=periods, settings=settings
    )
    results = [cellmodels.solve(instance, method, time_limit=300) for method in ("milp", "dynamic_programme")]
    assert [result.status for result in results] == ["optimal"] * 2
    found = cellmodels.solve(instance, "heuristic", iterations=30).objective
    assert [result.objective for result in results] == [pytest.approx(found)] * 2


def test_threads_are_decided_by_seed_and_iterations():
    instance = cellmodels.generate("flow", machines=20, parts=30)
    first, second = (cellmodels.solve(instance, "heuristic", threads=2, iterations=8) for _ in range(2))
    assert first.design == second.design is not None


def test_the_first_design_is_no_worse_than_todays_cells():
    instance = cellmodels.generate("flow", machines=24, parts=60, routes=(1, 1), relocation_cost=(1e5, 1e5))
    names = [machine.name for machine in instance.machines]
    result = cellmodels.solve(
        instance.with_settings(current=[names[at::4] for at in range(4)]), "heuristic", iterations=1
    )
    assert result.components["saving"] == result.components["relocation"] == 0


def test_a_free_move_that_gains_nothing_is_not_made():
    instance = plant({"AB": [5, 5, 5], "CD": [5, 5, 5], "EFGH": [0, 0, 0]}, min_cell_size=2, max_cell_size=4)
    for seed in range(5):
        periods = cellmodels.solve(instance, "heuristic", seed=seed, iterations=3).design.periods
        assert len({period.cells for period in periods}) == 1


def test_the_proven_benchmarks():
    folder = public_data("benchmarks/flow")
    rows = [row for row in csv.DictReader((folder / "best_known.csv").open()) if row["proven"] == "yes"]
    results = [cellmodels.solve(cellmodels.read(folder / f"{row['instance']}.json")) for row in rows]
    assert [(each.status, each.objective) for each in results] == [
        ("optimal", pytest.approx(float(row["cost"]))) for row in rows
    ]
