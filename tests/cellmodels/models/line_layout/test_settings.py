"""Settings that are refused, and instances that a count shows to be impossible."""

import pytest

import cellmodels
from cellmodels import InputError

PLANT = cellmodels.example("mahdavi-handling")


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"min_cell_size": 5}, "min_cell_size 5 is above max_cell_size 4"),
        ({"cells": 0}, "settings.cells"),
        ({"cells": 9000}, "may be at most 10000"),
        ({"forward_cost": -1}, "settings.forward_cost"),
        ({"objective": "cost"}, "settings.objective"),
        ({"tolerance": {"machine": 5}}, "machines"),
    ],
)
def test_wrong_settings_are_named(settings, cause):
    with pytest.raises(InputError, match=cause):
        PLANT.with_settings(**settings)


def test_a_missing_batch_is_named():
    data = PLANT.to_dict()
    del data["parts"][2]["forward_batch"]
    with pytest.raises(InputError, match=r"forward_batch \(missing for 'P3'\)"):
        cellmodels.Instance.from_dict(data)


@pytest.mark.parametrize(
    ("second_machine", "settings", "reason"),
    [
        ({}, {"cells": 7}, "need 14 machines, and there are only 12"),
        ({}, {"max_cell_size": 2}, "at least 6 machines, and the cells have 4 positions"),
        ({"copies": 0}, {}, "operation 1 of part 'P1'"),
        ({"capacity": 200}, {}, "operation 1 of part 'P1'"),
        ({"capacity": 600}, {}, "only machine 'M2' can do"),
    ],
)
def test_impossible_instance_gets_its_reason(second_machine, settings, reason):
    data = PLANT.to_dict()
    data["machines"][1] |= second_machine
    result = cellmodels.solve(cellmodels.Instance.from_dict(data, settings=settings), "heuristic")
    assert result.status == "infeasible"
    assert reason in result.message
