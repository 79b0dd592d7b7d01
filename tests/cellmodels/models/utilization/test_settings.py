import pytest

import cellmodels
from cellmodels import InputError
from tests.cellmodels.models.utilization.oracle import plant


@pytest.mark.parametrize(
    ("capacity", "settings", "message"),
    [
        (10, {"min_cell_size": 3, "max_cell_size": 2}, "min_cell_size is above max_cell_size"),
        (10, {"weights": {"idel": 1}}, "did you mean 'idle'"),
        (10, {"weights": {"cost": -1}}, r"settings\.weights\.cost"),
        (0, {}, "needs a capacity above 0"),
    ],
)
def test_wrong_input_is_named(capacity, settings, message):
    with pytest.raises(InputError, match=message):
        plant([(capacity, 1, 1)], [[{"A": 1}]], **settings)


@pytest.mark.parametrize("method", ["branch_and_bound", "milp"])
@pytest.mark.parametrize(
    ("route", "settings", "reason"),
    [
        ([{"A": 1}], {"cells": 2}, "too few operations"),
        ([{"A": 11}], {}, "too little capacity"),
        ([{"A": 6}, {"A": 6}], {"max_cell_size": 1}, "too few positions"),
        ([{"A": 6}] * 3, {"cells": 2, "max_cell_size": 1}, "proved"),
    ],
)
def test_impossible_instances_get_their_reason(route, settings, reason, method):
    result = cellmodels.solve(plant([(100, 1, 1)], [route], **settings), method)
    assert result.status == "infeasible"
    assert reason in result.message
