import pytest

import cellmodels
from cellmodels import InputError
from tests.cellmodels.models.incidence.oracle import plant


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"min_cell_size": 3, "max_cell_size": 2}, "min_cell_size is above max_cell_size"),
        ({"clustering": "art"}, "fuzzy_art"),
        ({"cells": 0}, r"settings\.cells"),
    ],
)
def test_wrong_settings_are_named(settings, message):
    with pytest.raises(InputError, match=message):
        plant([1], [[{"A": 1}]], **settings)


@pytest.mark.parametrize(
    ("route", "settings", "reason"),
    [
        ([{"A": 1}], {"cells": 3}, "too few machines"),
        ([{"A": 1}], {"max_cell_size": 1}, "too few positions"),
        ([{"A": 6, "B": 6}], {}, "no machine can take operation 1 of 'P1'"),
        ([{"A": 3}, {"A": 3, "B": 6}], {}, "'A' has 5, and must take 6"),
        ([{"A": 4, "B": 4}] * 3, {}, "the machines have 10, and must take 12"),
        ([{"A": 3, "B": 3}] * 3, {}, "proved that no design"),
    ],
)
def test_impossible_instances_get_their_reason(route, settings, reason):
    result = cellmodels.solve(plant([5, (1, 5)], [route], **settings))
    assert result.status == "infeasible"
    assert reason in result.message
