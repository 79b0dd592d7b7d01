import pytest

import cellmodels
from cellmodels import InvalidDesign
from cellmodels.models.incidence.solution import Design, exceptional_values, families, loads, memberships
from cellmodels.models.incidence.view import view
from tests.cellmodels.models.incidence.oracle import plant
from tests.cellmodels.models.incidence.paper import CELLS, FIGURE_2, FIGURE_3, FIGURE_6, FIGURE_7

CRISP, FUZZY = cellmodels.example("kara-crisp"), cellmodels.example("kara-fuzzy")


@pytest.mark.parametrize(
    ("instance", "design", "objective", "thousands"),
    [
        (CRISP, FIGURE_2, 13.9395, [83, 32, 90, 47, 85, 60, 55]),  # 86 is printed for machine 3
        (FUZZY, FIGURE_6, 18.3955, [105, 83, 132, 126, 128, 106, 97]),
    ],
)
def test_printed_allocations_have_the_printed_loads(instance, design, objective, thousands):
    assert cellmodels.evaluate(instance, design).objective == pytest.approx(objective, abs=5e-5)
    assert list(loads(instance, Design(**design)).values()) == [1000 * load for load in thousands]


@pytest.mark.parametrize(
    ("instance", "design", "printed", "omitted"),
    [
        (CRISP, FIGURE_2, FIGURE_3, {"P3": {"M7": 0.25}, "P5": {"M3": 0.5}}),
        (FUZZY, FIGURE_6, FIGURE_7, {"P5": {"M3": 0.5}}),
    ],
)
def test_memberships_are_the_printed_ones_and_those_omitted(instance, design, printed, omitted):
    for part, row in memberships(instance, Design(**design)).items():
        assert row == pytest.approx(printed[part] | omitted.get(part, {}), abs=0.01)


@pytest.mark.parametrize(
    ("matrix", "first_family", "nev", "sev"),
    [(FIGURE_3, ["P1", "P3", "P4", "P6", "P8"], 1, 0.17), (FIGURE_7, ["P1", "P3", "P4"], 8, 4.15)],
)
def test_printed_matrices_have_the_printed_families_nev_and_sev(matrix, first_family, nev, sev):
    assert [part for part, cell in families(matrix, CELLS).items() if cell == 0] == first_family
    outside = exceptional_values(matrix, CELLS)
    assert (len(outside), sum(outside)) == (nev, pytest.approx(sev))


def test_stretch_is_the_share_of_the_extra_capacity_in_use():
    stretch = cellmodels.evaluate(FUZZY, FIGURE_6).components["stretch"]
    assert stretch == pytest.approx((9 + 36 + 30 + 32 + 10 + 1) / 44)


def test_a_tie_goes_to_the_cell_with_more_of_the_parts_machines():
    assert families({"P": {"A": 1, "B": 0.5, "C": 0.5}, "Q": {}}, [["A"], ["B", "C"]]) == {"P": 1, "Q": 0}


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"allocation": {}}, "leaves out part 'P1'"),
        ({"allocation": {"P1": ["A"]}}, "has 2 operations, not 1"),
        ({"allocation": {"P1": ["C", "B"]}}, "'C' cannot do operation 1"),
        ({"allocation": {"P1": ["A", "A"]}}, "load of 'A' is 7, above its 5"),
        ({"allocation": {"P1": ["B", "B"]}}, "load of 'B' is 5, above its 4"),
        ({"cells": [["A", "B"], ["C", "D"]]}, "leaves out machine 'E'"),
        ({"cells": [["A", "B", "C"], ["C", "D", "E"]]}, "'C' 2 times"),
        ({"cells": [["A", "B", "C", "D", "E"]]}, "1 cells, not 2"),
        ({"cells": [["A"], ["B", "C", "D", "E"]]}, "fewer than min_cell_size"),
        ({"cells": [["A", "B", "C", "D"], ["E"]]}, "more than max_cell_size"),
    ],
)
def test_each_broken_constraint_is_named(change, reason):
    route = [{"A": 3, "B": 2}, {"A": 4, "B": 3}]
    instance = plant([5, (2, 4), 1, 1, 1], [route], cells=2, min_cell_size=2, max_cell_size=3)
    design = {"allocation": {"P1": ["A", "B"]}, "cells": [["A", "B"], ["C", "D", "E"]]}
    assert cellmodels.evaluate(instance, design).objective == pytest.approx(3 / 7 + 3 / 5 + 1 / 2)
    with pytest.raises(InvalidDesign, match=reason):
        cellmodels.evaluate(instance, design | change)


def test_view_shows_families_memberships_and_loads():
    shown = view(FUZZY, Design(**FIGURE_6))
    assert list(shown.cells[0].parts) == ["P1", "P3", "P4"]
    assert shown.matrix.entries["M3", "P5"] == 0.5
    assert (shown.loads[0].load, shown.loads[0].max_capacity) == (105_000, 140_000)
