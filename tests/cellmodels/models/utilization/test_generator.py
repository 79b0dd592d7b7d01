import pytest

import cellmodels


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("parameters", [{}, {"capacity": (500, 900)}, {"parts": 1, "cells": 2}])
def test_the_tightest_instances_are_feasible(seed, parameters):
    instance = cellmodels.generate("utilization", seed=seed, tightness=1, **parameters)
    assert cellmodels.solve(instance).status == "optimal"


def test_ranges_are_kept():
    instance = cellmodels.generate("utilization", parts=40, demand=(5, 6), time=(2, 3), fixed_cost=(7, 7))
    assert {part.demand for part in instance.parts} == {5, 6}
    assert {each.time for part in instance.parts for step in part.route for each in step.values()} == {2, 3}
    assert {machine.fixed_cost for machine in instance.machines} == {7}


def test_more_cells_than_operations_are_refused():
    with pytest.raises(cellmodels.InputError, match="9 cells need as many operations"):
        cellmodels.generate("utilization", parts=1, cells=9)
