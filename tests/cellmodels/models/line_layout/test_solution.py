"""The evaluator, against the paper's printed layouts and against broken designs."""

import pytest

import cellmodels
from cellmodels import Goals, InvalidDesign
from cellmodels.models.line_layout.solution import Design
from cellmodels.models.line_layout.view import view

PLANT = cellmodels.example("mahdavi-handling")
TABLE_6 = [["M3", "M2", "M5"], ["M4", "M6", "M1", "M2"]]
TABLE_8 = [["M3", "M2", "M5"], ["M4", "M6", "M1"]]


def printed(cells):
    """Parts 2, 4 and 7 belong to the second cell, and leave it only for a machine that it lacks."""

    def place(part, machine):
        order = (2, 1) if part.name in ("P2", "P4", "P7") else (1, 2)
        return next(
            (cell, cells[cell - 1].index(machine) + 1) for cell in order if machine in cells[cell - 1]
        )

    routes = {part.name: [place(part, *operation) for operation in part.route] for part in PLANT.parts}
    return {"cells": cells, "routes": routes}


def test_table_8_has_the_printed_costs():
    costs = cellmodels.evaluate(PLANT, printed(TABLE_8)).components
    assert (costs["inter_cell"], costs["forward"], costs["fixed"]) == (1770, 2892, 4350)


def test_table_6_has_the_printed_fixed_cost_and_no_move_between_cells():
    evaluation = cellmodels.evaluate(PLANT, printed(TABLE_6))
    assert (evaluation.components["fixed"], evaluation.components["inter_cell"]) == (5250, 0)
    assert evaluation.objective == 5456


def test_machine_cost_is_fixed_plus_operating_cost():
    evaluation = cellmodels.evaluate(PLANT.with_settings(objective="machines"), printed(TABLE_8))
    assert evaluation.objective == pytest.approx(37232)


def satisfaction(handling, handling_tolerance, machines, machines_tolerance):
    """Of table 6, which costs 5456 and 38132."""
    goals = Goals(dict(locals()))
    return cellmodels.evaluate(
        PLANT.with_settings(objective="satisfaction"), printed(TABLE_6), goals
    ).objective


@pytest.mark.parametrize(
    ("goals", "expected"),
    [
        ((5456, 800, 37232, 1500), 0.4),  # as in table 7, with the layout's own handling cost as the goal
        ((5456, 800, 37232, 1300), 4 / 13),
        ((4946, 800, 37232, 1500), 0.3625),
        ((4946, 510, 37232, 1500), 0),
        ((9000, 1, 38132, 0), 1),
    ],
)
def test_satisfaction_is_the_lesser_membership(goals, expected):
    assert satisfaction(*goals) == pytest.approx(expected)


def test_a_cost_past_its_tolerance_is_refused():
    with pytest.raises(InvalidDesign, match="machines cost of 38132 is above its goal of 37232"):
        satisfaction(5456, 800, 37232, 899)


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ([TABLE_8[0]], "has 1 cells, not 2"),
        ([TABLE_8[0], ["M4"]], "min_cell_size is 2"),
        ([TABLE_8[0], [*TABLE_6[1], "M3"]], "max_cell_size is 4"),
        ([[*TABLE_6[0], "M2"], TABLE_6[1]], "'M2' is placed 3 times"),
        ([[*TABLE_8[0], "M9"], TABLE_8[1]], "no machine 'M9'"),
    ],
)
def test_broken_cells_are_refused(cells, cause):
    with pytest.raises(InvalidDesign, match=cause):
        cellmodels.evaluate(PLANT, printed(TABLE_8) | {"cells": cells})


@pytest.mark.parametrize(
    ("routes", "cause"),
    [
        ({"P1": [(1, 2)]}, "has 2 operations, and the design places 1"),
        ({"P1": [(1, 2), (1, 4)]}, "there is no machine"),
        ({"P1": [(1, 2), (0, 0)]}, "there is no machine"),
        ({"P1": [(1, 2), (1, 1)]}, "machine 'M3' cannot do it"),
        ({"P9": []}, "no part 'P9'"),
    ],
)
def test_broken_routes_are_refused(routes, cause):
    design = printed(TABLE_8)
    with pytest.raises(InvalidDesign, match=cause):
        cellmodels.evaluate(PLANT, design | {"routes": design["routes"] | routes})


def test_capacity_holds_for_each_copy():
    data = PLANT.to_dict()
    data["machines"][1]["capacity"] = 1000
    smaller = cellmodels.Instance.from_dict(data)
    assert cellmodels.evaluate(smaller, printed(TABLE_6)).objective == 5456
    with pytest.raises(InvalidDesign, match=r"'M2' in cell 1 at position 2 .* capacity of 1000"):
        cellmodels.evaluate(smaller, printed(TABLE_8))


def test_view_shows_the_families_and_exceptional_elements_of_table_8():
    shown = view(PLANT, Design(**printed(TABLE_8)))
    assert [cell.machines for cell in shown.cells] == TABLE_8
    assert {"P4", "P7"} <= set(shown.cells[1].parts)
    assert len(shown.matrix.exceptional()) == 2
    spots = shown.floor.spots
    between = [trips for (a, b), trips in shown.floor.flows.items() if spots[a].cell != spots[b].cell]
    assert 30 * sum(between) == 1770
