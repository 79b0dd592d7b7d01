import pytest

import cellmodels
from cellmodels import InputError, Instance


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"distance": [[0, 1], [1, 0]]}, "2 rows for 8 locations"),
        ({"distance": [[0] * 8] * 7 + [[0]]}, r"distance\[7\]: 1 entries for 8"),
        ({"distance": [[-1] * 8] * 8}, r"distance\[0\]\[0\]"),
        ({"locations": [{"name": "L1"}] * 8}, "'L1' is used 8 times"),
        ({"fixed": {"M99": "L1"}}, "settings.fixed: unknown machine 'M99'"),
        ({"placement_cost": {"M1": {"L99": 1}}}, "placement_cost.M1: unknown location 'L99'"),
        ({"tolerance": {"demand": 1}}, "tolerance.demand"),
        ({"objective": "profit"}, "settings.objective"),
    ],
)
def test_bad_setting_is_refused_with_its_place(settings, message):
    with pytest.raises(InputError, match=message):
        cellmodels.example("szwarc-3.1").with_settings(**settings)


@pytest.mark.parametrize(
    ("route", "settings", "reason"),
    [
        (["A"], {"distance": [[0, 1], [1, 0]]}, "3 machines do not fit on 2 locations"),
        (["A"], {"fixed": {"A": "L1", "B": "L1"}}, "2 machines are fixed on location 'L1'"),
        (["A", "A"], {}, "only machine 'A' can do takes 16"),
        (["ABC"] * 4, {}, "the work takes at least 32"),
        (["AB"] * 3, {}, "no split of the demand fits"),
        (
            ["A", "B"],
            {"objective": "satisfaction", "budget": 7},
            "no layout keeps the cost within the budget",
        ),
    ],
)
def test_impossible_plant_is_infeasible_with_the_reason(route, settings, reason):
    steps = [{name: {"time": 1} for name in step} for step in route]
    instance = Instance.from_dict(
        {
            "model": "location",
            "machines": [{"name": name, "capacity": 10} for name in "ABC"],
            "parts": [{"name": "P", "demand": 8, "routes": [steps]}],
            "settings": {"distance": [[1] * 3] * 3} | settings,
        }
    )
    result = cellmodels.solve(instance)
    assert result.status == "infeasible"
    assert reason in result.message


def test_one_tolerance_stands_for_all_three():
    tolerance = (
        cellmodels.example("szwarc-3.2").with_settings(tolerance=0.1).to_dict()["settings"]["tolerance"]
    )
    assert tolerance == {"cost": 0.1, "demand": 0.1, "capacity": 0.1}
