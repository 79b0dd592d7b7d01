"""The iterative procedure, against the runs that the thesis prints in section 4.5."""

import pytest

import cellmodels
from tests.cellmodels.models.location.oracle import layouts, printed_design, without_capacities

PLANT = cellmodels.example("szwarc-3.1")
#: Allocations as printed, in whole units: for each part, its machines and the quantity.
COMMON = {"P4": {"35": 600}, "P6": {"62": 900}, "P7": {"31": 700}}
TABLE_4_2 = COMMON | {
    "P1": {"118": 100},
    "P2": {"542": 700},
    "P3": {"76": 800},
    "P5": {"147": 35, "247": 20},
    "P8": {"744": 883, "765": 17},
}
TABLE_4_6 = TABLE_4_2 | {
    "P3": {"81": 800},
    "P5": {"148": 35, "248": 20},
    "P8": {"744": 76, "844": 338, "845": 486},
}
TABLE_4_8 = COMMON | {
    "P1": {"267": 100},
    "P2": {"543": 700},
    "P3": {"76": 800},
    "P5": {"148": 55},
    "P8": {"844": 883, "765": 17},
}


def run_from(layout, instance=PLANT, restarts=0):
    start = printed_design(layout, {})["layout"]
    return cellmodels.solve(instance, "iterative", params={"start": start, "restarts": restarts})


def trace(layout):
    return [round(value) for _, value in run_from(layout).improvements]


def printed_cost(layout, table):
    """Whole units overload a machine by some minutes, so capacities are left out."""
    return cellmodels.evaluate(without_capacities(PLANT), printed_design(layout, table)).objective


def test_example_4_1():
    """The second value differs by rounding: the thesis prints its allocations in whole units."""
    assert trace("72546138") == [90030, 86038, 85855]
    assert printed_cost("62547138", TABLE_4_2) == pytest.approx(86035, abs=2)


def test_example_4_2_is_diverted_by_a_wrong_location_step():
    """For its own table 4.6 the thesis prints the layout of table 4.7 at 96738, which no layout reaches."""
    assert trace("72534168") == [102249, 97626, 85855]
    assert printed_cost("72534168", TABLE_4_6) == pytest.approx(102249, abs=3)
    assert printed_cost("62574138", TABLE_4_6) == pytest.approx(101480, abs=2)
    every = ("".join(str(spot + 1) for spot in layout.values()) for layout in layouts(PLANT))
    assert min(printed_cost(layout, TABLE_4_6) for layout in every) == pytest.approx(97626, abs=5)


def test_example_4_2_from_table_4_7_on():
    assert trace("62574138") == [88882, 88531, 86280]
    assert printed_cost("42576138", TABLE_4_8) == pytest.approx(88525, abs=2)


@pytest.mark.parametrize(("name", "printed"), [("3.2", 83468), ("4.3-fuzzy", 83133), ("4.4", 87341)])
def test_table_4_12(name, printed):
    result = run_from("72546138", cellmodels.example(f"szwarc-{name}"))
    assert result.components["cost"] == pytest.approx(printed, abs=1)


def test_local_optimum_above_the_budget_is_unsolved_with_the_reason():
    result = run_from("72534168", cellmodels.example("szwarc-4.5-fuzzy"))
    assert result.status == "unsolved"
    assert "more than the budget" in result.message


def test_restarts_leave_a_local_optimum():
    assert run_from("62574138", restarts=10).objective == pytest.approx(85855.11)


@pytest.mark.parametrize(
    ("layout", "reason"),
    [("7254", "'M5' has no location"), ("27546138", "'M2' is fixed on 'L2'"), ("72547138", "holds two")],
)
def test_bad_start_is_refused(layout, reason):
    result = run_from(layout)
    assert reason in result.message
