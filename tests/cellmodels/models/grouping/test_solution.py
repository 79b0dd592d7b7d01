import pytest

import cellmodels
from cellmodels import Instance
from cellmodels.core.errors import InputError, InvalidDesign
from cellmodels.models.grouping import MODEL
from cellmodels.models.grouping.solution import Design
from tests.cellmodels.models.grouping.oracle import from_matrix

MATRIX = [
    [1, 1, 0, 0, 0],
    [1, 0, 1, 0, 0],
    [0, 0, 1, 1, 0],
]


def design(*cells):
    return {"cells": [{"machines": own.split(), "parts": family.split()} for own, family in cells]}


TWO_CELLS = design(("M1 M2", "P1 P2"), ("M3", "P3 P4 P5"))


def test_components_are_counted():
    evaluation = cellmodels.evaluate(from_matrix(MATRIX), TWO_CELLS)
    assert evaluation.objective == 5 / 8
    assert evaluation.components == {"efficacy": 5 / 8, "exceptional": 1, "voids": 2, "cells": 2}
    assert cellmodels.evaluate(from_matrix(MATRIX, objective="exceptional"), TWO_CELLS).objective == 1


def test_a_residual_cell_counts_and_an_empty_one_does_not():
    cells = design(("M1 M2", "P1 P2"), ("", ""), ("M3", "P3 P4"), ("", "P5"))
    components = cellmodels.evaluate(from_matrix(MATRIX, residual=True, cells=3), cells).components
    assert (components["efficacy"], components["cells"]) == (5 / 7, 3)


def test_every_route_and_alternative_gives_a_one():
    part = {"name": "P1", "routes": [[{"M1": {}, "M2": {}}, {"M1": {}}], [{"M3": {}}]]}
    machines = [{"name": f"M{number}"} for number in range(1, 5)]
    instance = Instance.from_dict({"model": "grouping", "machines": machines, "parts": [part]})
    assert cellmodels.evaluate(instance, design(("M1 M2 M3 M4", "P1"))).objective == 3 / 4


@pytest.mark.parametrize(
    ("settings", "cells", "cause"),
    [
        ({"cells": 1}, TWO_CELLS, "uses 2 cells, but cells is 1"),
        ({"max_cell_size": 1}, TWO_CELLS, "cell 1 has 2 machines"),
        ({}, design(("M1 M2 M3", "P1 P2 P3 P4"), ("", "P5")), "cell 2 has no machine"),
        ({}, design(("M1 M2", "P1 P2 P3 P4 P5"), ("M3", "")), "cell 2 has no part"),
        ({}, design(("M1 M2", "P1 P2 P3 P4 P5")), "M3"),
        ({}, design(("M1 M2 M3", "P1 P2 P3 P4 P5 P6")), "P6"),
        ({}, design(("M1 M2", "P1 P2 P3"), ("M3", "P3 P4 P5")), "part 'P3' 2 times"),
    ],
)
def test_a_broken_constraint_is_named(settings, cells, cause):
    with pytest.raises(InvalidDesign, match=cause):
        cellmodels.evaluate(from_matrix(MATRIX, **settings), cells)


@pytest.mark.parametrize(
    "settings",
    [{"cells": 0}, {"max_cell_size": 1.5}, {"residual": "no"}, {"objective": "voids"}, {"cell": 2}],
)
def test_a_wrong_setting_is_named(settings):
    with pytest.raises(InputError, match=next(iter(settings))):
        from_matrix(MATRIX, **settings)


@pytest.mark.parametrize(
    ("settings", "reason"),
    [({"cells": 2}, "but cells is 2"), ({}, "each needs a part, but there are only 2")],
)
def test_an_impossible_instance_has_a_reason(settings, reason):
    result = cellmodels.solve(from_matrix([[1, 0]] * 3, max_cell_size=1, **settings))
    assert result.status == "infeasible"
    assert reason in result.message


def test_the_view_lists_the_exceptional_elements():
    view = MODEL.view(from_matrix(MATRIX), Design.model_validate(TWO_CELLS))
    assert view.tables[-1].rows == [("P3", "Cell 2", "M2", "Cell 1")]
    assert len(view.matrix.entries) == 6
