"""The evaluator, on designs that are worked out on paper."""

import pytest

import cellmodels
from cellmodels.models.flow.settings import impossible, sizes
from tests.cellmodels.models.flow.oracle import plant

PAIRS = {"min_cell_size": 2, "max_cell_size": 2}


def score(instance, *layouts, **choices):
    periods = [{"cells": [list(cell) for cell in layout.split("|")], **choices} for layout in layouts]
    return cellmodels.evaluate(instance, {"periods": periods})


def test_trips_distances_and_shared_machines():
    distance = [[9, 2], [5, 9]]
    instance = plant(
        {"ABSCDSDA": 10}, shared=["S"], inter_cost=3, intra_cost=0.5, cell_distance=distance, **PAIRS
    )
    costs = score(instance, "AB|CD").components
    assert (costs["inter"], costs["intra"], costs["share_within"]) == (10 * 3 * (2 + 5), 10 * 0.5 * 2, 0.5)


def test_relocation_and_the_saving_against_today():
    machines = {name: {"relocation_cost": cost} for name, cost in zip("ABC", (1, 2, 4), strict=True)}
    routes = {"AB": [0, 100], "AC": [30, 0], "D": [1, 1]}
    instance = plant(routes, machines, relocation_cost=8, current=[["A", "D"], ["B", "C"]], **PAIRS)
    evaluation = score(instance, "AC|BD", "AB|CD")
    assert evaluation.objective == evaluation.components["relocation"] == (4 + 8) + (2 + 4)
    assert evaluation.components["saving"] == 130 - 18
    assert cellmodels.solve(instance).objective == (1 + 2) + (2 + 4)


def test_copies_are_alike_and_have_a_capacity_each():
    instance = plant(
        {"AB": [6, 6], "AC": [6, 6]}, {"A": {"copies": 2, "capacity": 6, "relocation_cost": 5}}, **PAIRS
    )
    assert score(instance, "AB|AC", "BA|CA", copies={"AB": [1, 1], "AC": [2, 1]}).objective == 0
    assert score(instance, "AB|AC", "AB|AC", copies={"AB": [2, 1], "AC": [1, 1]}).objective == 24
    with pytest.raises(cellmodels.InvalidDesign, match="period 1: 'A' has the load 12, above its capacity 6"):
        score(instance, "AB|AC", "AB|AC", copies={"AB": [1, 1], "AC": [1, 1]})
    with pytest.raises(cellmodels.InvalidDesign, match="needs one of the 2 copies of 'A'"):
        score(instance, "AB|AC", "AB|AC")


def test_a_saving_that_capacities_put_in_doubt_is_a_least_one():
    instance = plant(
        {"AB": 6, "BA": 6, "C": 1},
        {"A": {"copies": 2, "capacity": 6}},
        current=[["A", "B"], ["A", "C"]],
        **PAIRS,
    )
    components = cellmodels.solve(instance).components
    assert (components["least_saving"], "saving" in components) == (-6, False)


@pytest.mark.parametrize(
    ("settings", "layout", "cause"),
    [
        ({}, "AB|C", "'D' must stand in the cells 1 times, not 0"),
        ({}, "AB|CDA", "'A' must stand in the cells 1 times, not 2"),
        ({}, "AB|CDX", "no machine 'X'"),
        ({"shared": ["D"]}, "AB|CD", "'D' must stand in the cells 0 times"),
        (PAIRS, "A|BCD", "cell 1 has 1 machines, not 2 to 2"),
        ({"cells": 1}, "AB|CD", "2 cells are in use"),
        ({"cell_distance": [[0, 1], [1, 0]]}, "AB||CD", "knows only 2 cells"),
        ({"fixed": {"A": 2}}, "AB|CD", "'A' is fixed to cell 2"),
        ({"together": [["A", "C"]]}, "AB|CD", "must share a cell"),
        ({"apart": [["A", "B"]]}, "AB|CD", "may not share a cell"),
    ],
)
def test_invalid(settings, layout, cause):
    with pytest.raises(cellmodels.InvalidDesign, match=cause):
        score(plant({"ABCD": 1}, **settings), layout)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"shared": ["a"]}, "settings.shared: unknown machine 'a'; did you mean 'A'"),
        ({"shared": "A", "fixed": {"A": 1}}, "'A' is shared"),
        ({"fixed": {"A": 3}, "cells": 2}, "the cells are 1 to 2"),
        ({"current": [["A", "B"]]}, "leaves out 'C', 'D'"),
        ({"current": [["A", "B"], ["C", "D", "A"]]}, "'A' has 1 copies, but is listed 2 times"),
        ({"cell_distance": [[0, 1]]}, "must be square"),
        ({"cell_distance": [[0]], "cells": 2}, "has 1 rows, but there are 2 cells"),
        ({"period_names": ["a", "b"]}, "the parts have 1 periods"),
    ],
)
def test_bad_settings(settings, cause):
    with pytest.raises(cellmodels.InputError, match=cause):
        plant({"ABCD": 1}, **settings)


def test_all_parts_have_the_same_periods():
    with pytest.raises(cellmodels.InputError, match="has 1 periods, but 'AB' has 2"):
        plant({"AB": [1, 2], "BA": 3})


@pytest.mark.parametrize(
    "given", [{}, {"cells": 2}, {"max_cell_size": 2}, {"max_cell_size": 4}, {"cells": 1}]
)
def test_sizes_that_are_left_open_fit_any_plant(given):
    for count in range(1, 27):
        instance = plant({"ABCDEFGHIJKLMNOPQRSTUVWXYZ"[:count]: 1}, **given)
        least, most, _ = sizes(instance)
        assert impossible(instance) is None
        if not given:
            assert (least, most) == (3, 8) if count > 10 else most < max(count, 2)


def test_the_models_fields_are_the_users_own_in_any_other_model():
    machine, part = (
        {"name": "A", "relocation_cost": "high", "location_cost": 0},
        {"period_demand": {"May": 1}},
    )
    data = {
        "machines": [machine],
        "parts": [{"name": "P", "routes": [[{"A": {}}]], "period_demands": 1} | part],
    }
    instance = cellmodels.Instance.from_dict(data, model="grouping")
    assert (instance.machines[0].relocation_cost, instance.parts[0].period_demand) == ("high", {"May": 1})
    assert instance.digest == "7b198818dda41ad466072ba5"  # as release 0.1.0 has it
    with pytest.raises(cellmodels.InputError, match="did you mean 'relocation_cost'"):
        plant({"A": 1}, {"A": {"relocation_costs": 1}})
