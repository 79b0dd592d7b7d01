"""The evaluator, against the thesis's printed design and a plant worked out on paper."""

import pytest

import cellmodels
from cellmodels import Goals, Instance, InvalidDesign
from cellmodels.models.location.view import view
from tests.cellmodels.models.location.oracle import printed_design

#: Table 3.4 in whole units, as {part: {machines of the operations: quantity}}.
TABLE_3_4 = {
    "P1": {"118": 100},
    "P2": {"542": 648, "543": 52},
    "P3": {"76": 800},
    "P4": {"35": 600},
    "P5": {"247": 55},
    "P6": {"62": 900},
    "P7": {"31": 700},
    "P8": {"744": 879, "745": 21},
}


def plant(**settings):
    route = [{"A": {"time": 1, "cost": 2}}, {"A": {"time": 1, "cost": 5}, "B": {"time": 2, "cost": 1}}]
    return Instance.from_dict(
        {
            "model": "location",
            "machines": [{"name": "A", "capacity": 15}, {"name": "B", "capacity": 10}],
            "parts": [{"name": "P", "demand": 10, "routes": [route]}],
            "settings": {"distance": [[1, 3, 9], [7, 0, 9], [9, 9, 0]], **settings},
        }
    )


def design(stay=5, move=5, **changes):
    lots = [{"machines": ["A", "A"], "quantity": stay}, {"machines": ["A", "B"], "quantity": move}]
    return {"layout": {"A": "L1", "B": "L2"}, "lots": {"P": lots}} | changes


def test_printed_design_has_the_printed_costs():
    """The table's 880 units of part 8 overload machine 4 by rounding; here they are 879."""
    found = cellmodels.evaluate(cellmodels.example("szwarc-3.1"), printed_design("62547138", TABLE_3_4))
    assert found.objective == pytest.approx(85855, abs=10)
    assert found.components["handling"] == pytest.approx(20605, abs=10)
    assert found.components["processing"] == pytest.approx(65250, abs=10)


def test_direction_diagonal_and_placement_count():
    floor = [{"name": "L1", "cell": 1}, {"name": "L2", "cell": 2}, {"name": "L3", "cell": 2}]
    found = cellmodels.evaluate(plant(locations=floor, placement_cost={"B": {"L2": 4, "L3": 99}}), design())
    assert found.components == {
        "cost": 74,
        "processing": 5 * 7 + 5 * 3,
        "handling": 5 * 1 + 5 * 3,
        "inter_cell_handling": 5 * 3,
        "placement": 4,
    }


def test_satisfaction_is_the_least_membership():
    instance = plant(objective="satisfaction", tolerance={"cost": 0.5, "demand": 0.2, "capacity": 0.4})
    found = cellmodels.evaluate(instance, design(stay=3.5, move=6), Goals({"budget": 80}))
    assert found.components["cost"] == 64
    assert found.components["cost_satisfaction"] == pytest.approx(0.4)
    assert found.components["demand_satisfaction"] == pytest.approx(0.75)
    assert found.components["capacity_satisfaction"] == pytest.approx(0.5)
    assert found.objective == pytest.approx(0.4)


@pytest.mark.parametrize(
    ("settings", "broken", "reason"),
    [
        ({}, design(layout={"A": "L1"}), "leaves out machine 'B'"),
        ({}, design(layout={"A": "L1", "B": "L1"}), "holds 2 machines"),
        ({}, design(layout={"A": "L1", "B": "L9"}), "no location 'L9'"),
        ({"fixed": {"B": "L3"}}, design(), "is fixed on 'L3'"),
        ({}, design(stay=4), "needs 10 units"),
        ({}, design(stay=4, move=6), "machine 'B' has a load of 12"),
        ({}, design(stay=-1), "greater than or equal to 0"),
        ({}, design(lots={}), "must give its lots"),
        ({}, design(lots={"Q": []}), "no part 'Q'"),
        ({}, design(lots={"P": [{"machines": ["A"], "quantity": 10}]}), "1 machines for 2 operations"),
        ({}, design(lots={"P": [{"machines": ["B", "B"], "quantity": 10}]}), "cannot do operation 1"),
        ({"objective": "satisfaction", "budget": 69}, design(), "above the budget"),
    ],
)
def test_broken_design_is_refused(settings, broken, reason):
    with pytest.raises(InvalidDesign, match=reason):
        cellmodels.evaluate(plant(**settings), broken)


def test_view_shows_the_cells_and_loads_of_the_thesis():
    instance = cellmodels.example("szwarc-3.1")
    shown = view(instance, cellmodels.solve(instance).design)
    assert [sorted(cell.machines) for cell in shown.cells] == [
        ["M2", "M4", "M6", "M7"],
        ["M1", "M3", "M5", "M8"],
    ]
    assert [load.name for load in shown.loads if load.load > load.capacity - 1e-3] == ["M2", "M4"]
    assert len({(spot.x, spot.y) for spot in shown.floor.spots}) == 8
