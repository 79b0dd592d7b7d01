import subprocess
import sys

import pytest

from cellmodels import Goals
from tests.runner.report.journals import Study, contents_of, failed, found


@pytest.mark.parametrize(
    ("claim", "design", "words"),
    [
        (found(10, bound=10), found(9), "claims the bound 10"),
        (found(8, bound=8.5, sense="max"), found(9, sense="max"), "claims the bound 8.5"),
        (failed("unsolved", bound=12), found(9), "claims the bound 12"),
        (failed("infeasible"), found(9), "claims that no design exists"),
        (found(10, bound=10), found(12) | {"late": {"objective": 9, "seconds": 11}}, "claims the bound 10"),
        (found(10, bound=9), found(9), None),
        (found(9.000001, bound=9.000001), found(9), None),
        (found(8, bound=9.5, sense="max"), found(9, sense="max"), None),
    ],
)
def test_a_claim_is_held_against_every_design(tmp_path, claim, design, words):
    with Study(tmp_path) as study:
        study.add("i", "exact", claim, seed=0)
        study.add("i", "exact", claim, seed=1)
        study.add("i", "search", design, seed=3)
    sentence = f"i: exact (seed 0) {words}, but search (seed 3) has a checked design of 9"
    assert contents_of(tmp_path).contradictions == ([sentence] if words else [])


@pytest.mark.parametrize(("budget", "count"), [(1, 1), (2, 0)])
def test_equal_data_is_one_problem_only_under_equal_goals(tmp_path, budget, count):
    with Study(tmp_path) as study:
        study.add("i", "exact", found(10, bound=10, goals=Goals({"budget": 1})), row={"digest": "same"})
        study.add("copy", "search", found(9, goals=Goals({"budget": budget})), row={"digest": "same"})
    assert len(contents_of(tmp_path).contradictions) == count


@pytest.mark.parametrize(("listed", "count"), [(0.6944, 0), (0.7, 1)])
def test_a_bound_is_held_against_the_table_of_best_known_values(tmp_path, listed, count):
    with Study(tmp_path, best_known={"i": listed}) as study:
        study.add("i", "exact", found(0.69436, bound=0.69436, sense="max"))
    assert len(contents_of(tmp_path).contradictions) == count


@pytest.mark.parametrize("unit", [1e-12, 1, 1e20])
@pytest.mark.parametrize(
    ("bound", "design", "count"), [(3, 2, 1), (-2, -3, 1), (1, 0, 1), (1e-12, 0, 0), (2 + 1e-7, 2, 0)]
)
def test_contradictions_do_not_depend_on_the_unit(tmp_path, unit, bound, design, count):
    with Study(tmp_path) as study:
        study.add("i", "exact", found(5 * unit, bound=bound * unit))
        study.add("i", "search", found(design * unit))
    assert len(contents_of(tmp_path).contradictions) == count


@pytest.mark.parametrize("optimum", [13.6532, 13.6468])
def test_two_decimals_give_no_record_no_contradiction_and_no_tie(tmp_path, optimum):
    with Study(tmp_path, best_known={"i": 13.65}) as study:
        study.add("i", "exact", found(optimum, bound=optimum))
        study.add("i", "near", found(13.6545))
    contents = contents_of(tmp_path)
    assert (contents.contradictions, contents.answers[0].headline) == ([], "exact finds the best designs")
    assert contents.answers[0].remarks[-1] == "The table's best known value is reached on 1 of 1 instance."


def test_the_end_of_a_study_loads_no_heavy_library(tmp_path):
    with Study(tmp_path) as study:
        for number in range(18):
            study.add(f"i{number // 3}", f"m{number % 3}", found(number))
    code = """
import sys, runner.study.summary
assert not {"jinja2", "scipy"} & set(sys.modules)
runner.report.write_report([sys.argv[1]], sys.argv[1], paper=False)
print(*{"matplotlib", "numba", "pandas", "plotly", "pyomo"} & set(sys.modules))
"""
    assert subprocess.check_output([sys.executable, "-c", code, tmp_path], text=True).strip() == ""
