import pytest

import cellmodels
from cellmodels import InvalidDesign
from cellmodels.models.utilization.solution import Design
from cellmodels.models.utilization.view import view
from tests.cellmodels.models.utilization.oracle import plant


def design(cells, *routes):
    """A route is written as "M4:3 M2:1": each operation's machine and cell."""
    allocation = {
        f"P{part}": [{"machine": place[:-2], "cell": int(place[-1])} for place in route.split()]
        for part, route in enumerate(routes, 1)
    }
    return {"cells": cells, "allocation": allocation}


TABLE_3 = design([{"M2": 1, "M3": 1}, {"M1": 2}, {"M1": 2}], "M1:3 M2:1", "M3:1 M3:1 M1:3", "M1:2 M1:2")
TABLE_4 = design(
    [{"M2": 2}, {"M1": 1, "M4": 1}, {"M1": 1, "M3": 1}], "M1:2 M2:1", "M2:1 M4:2 M2:1", "M1:3 M3:3"
)
TABLE_5 = design(
    [{"M2": 1, "M4": 1}, {"M1": 2, "M2": 1}, {"M1": 1, "M4": 1}], "M4:1 M2:2", "M2:1 M4:3 M1:3", "M1:2 M1:2"
)


@pytest.mark.parametrize(
    ("name", "printed", "utilization", "objective"),
    [
        ("cost", TABLE_3, 0.6760753, 185845),
        ("idle", TABLE_4, 0.7931472, 20685.3),
        ("imbalance", TABLE_5, 0.6233333, 274.909),
    ],
)
def test_printed_designs_have_the_printed_utilization(name, printed, utilization, objective):
    evaluation = cellmodels.evaluate(cellmodels.example(f"tavakkoli-1-{name}"), printed)
    assert evaluation.components["utilization"] == pytest.approx(utilization, abs=5e-8)
    assert evaluation.objective == pytest.approx(objective, rel=2e-6)


def test_view_has_the_printed_cell_utilizations():
    shown = view(cellmodels.example("tavakkoli-1-idle"), Design(**TABLE_4))
    assert [row[-1] for row in shown.tables[1].rows] == pytest.approx([0.9736842, 0.6833333, 0.6762295])
    assert list(shown.cells[0].machines) == ["M2", "M2"]
    assert list(shown.cells[2].parts) == ["P3"]


SMALL = plant([(50, 9, 2), (80, 19, 1)], [[{"A": 3}, {"A": 3, "B": 4}, {"B": 2}]], cells=2, max_cell_size=2)


def test_components_of_a_case_worked_by_hand():
    components = cellmodels.evaluate(SMALL, design([{"A": 2}, {"B": 1}], "A:1 A:1 B:2")).components
    assert components == pytest.approx(
        {
            "machine_cost": 40,
            "operating_cost": 140,
            "move_cost": 15,
            "cost": 195,
            "utilization": 4 / 9,
            "idle": 5 / 9,
            "imbalance": 0.6 - 0.25,
            "machines": 3,
        }
    )


@pytest.mark.parametrize(
    ("cells", "routes", "reason"),
    [
        ([{"A": 2}], ["A:1 A:1 B:1"], "asks for 2 cells, not 1"),
        ([{"A": 2}, {"Z": 1}], ["A:1 A:1 B:2"], "no machine 'Z'"),
        ([{"A": 1, "B": 1}, {}], ["A:1 B:1 B:1"], "fewer than min_cell_size"),
        ([{"A": 3}, {"B": 1}], ["A:1 A:1 B:2"], "more than max_cell_size"),
        ([{"A": 2}, {"B": 1}], [], "leaves out part 'P1'"),
        ([{"A": 2}, {"B": 1}], ["A:1 A:1"], "has 3 operations, not 2"),
        ([{"A": 2}, {"B": 1}], ["B:2 A:1 B:2"], "'B' cannot do operation 1"),
        ([{"A": 2}, {"B": 1}], ["A:1 A:2 B:2"], "cell 2 has no 'A'"),
        ([{"A": 2}, {"B": 1}], ["A:1 A:3 B:2"], "cell 3 has no 'A'"),
        ([{"A": 2}, {"B": 2}], ["A:1 A:1 B:2"], "2 of 'B', but only 1 operations"),
        ([{"A": 1}, {"B": 1}], ["A:1 A:1 B:2"], "is 60, above its 50"),
    ],
)
def test_each_broken_constraint_is_named(cells, routes, reason):
    with pytest.raises(InvalidDesign, match=reason):
        cellmodels.evaluate(SMALL, design(cells, *routes))
