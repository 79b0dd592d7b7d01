"""The tests over instances, and the answer that rests on them."""

import math

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from tests.runner.report.journals import Study, contents_of, failed, found, rows_of


def race(folder, instances, seeds=1, methods=("poor", "good", "fair")):
    with Study(folder, methods) as study:
        for number in range(instances):
            for method in methods:
                for seed in range(seeds):
                    excess = {"good": 0, "fair": 1, "poor": 5}[method] * (1 + number + seed)
                    study.add(f"i{number}", method, found(100 + excess), seed=seed)
    return contents_of(folder)


def test_pairs_are_tested_and_corrected(tmp_path):
    contents = race(tmp_path, 7, seeds=3)
    (row,) = rows_of(contents, "wilcoxon", criterion="quality", method="poor", rival="good")
    assert (row["instances"], row["wins"], row["losses"], row["effect"]) == (7, 0, 7, -1)
    assert (row["p"], row["p_holm"], row["verdict"]) == (2 / 128, 3 * 2 / 128, "good is better")
    ranked = rows_of(contents, "friedman", criterion="quality")
    assert [(row["method"], row["mean_rank"]) for row in ranked] == [("good", 1), ("fair", 2), ("poor", 3)]
    assert (ranked[0]["statistic"], ranked[0]["p"]) == pytest.approx((14, math.exp(-7)))
    (answer,) = contents.answers
    assert answer.headline == "good finds the best designs"
    assert "This lead is significant (Wilcoxon, Holm: p = 0.047)." in answer.remarks


def test_the_verdict_follows_the_corrected_p_value(tmp_path):
    contents = race(tmp_path, 6)
    row = rows_of(contents, "wilcoxon", criterion="quality")[0]
    assert row["p"] < 0.05 < row["p_holm"]
    assert row["verdict"] == "no significant difference"
    assert "This lead may be chance" in contents.answers[0].remarks[1]


def test_many_seeds_do_not_make_up_for_few_instances(tmp_path):
    contents = race(tmp_path, 5, seeds=20)
    for row in rows_of(contents, "wilcoxon") + rows_of(contents, "friedman"):
        assert (row["instances"], row["p"]) == (5, None)
        assert row["verdict"].startswith("too few instances")
    assert "too few instances" in contents.answers[0].remarks[1]


@given(
    values=st.lists(
        st.sampled_from([-500, -2, -1, 0, 1, 2, 500]),
        min_size=2,
        max_size=3,
        unique=True,
    ),
    unit=st.sampled_from([1e-12, 1, 1e20]),
    sense=st.sampled_from(["min", "max"]),
    listed=st.booleans(),
)
@example(values=[1, 500], unit=1, sense="min", listed=True)
@example(values=[1e-17, 1, 500], unit=1, sense="min", listed=False)
@example(values=[1, 1e20, 2e20], unit=1, sense="min", listed=False)
@settings(max_examples=25)
def test_methods_rank_as_their_objectives_do_at_any_sign_and_unit(
    tmp_path_factory, values, unit, sense, listed
):
    folder, order = tmp_path_factory.mktemp("signs"), sorted(values, reverse=sense == "max")
    with Study(folder, best_known={f"i{number}": 0 for number in range(9) if listed}) as study:
        for number in range(9):
            study.add(f"i{number}", "a failure", failed(sense=sense))
            for value in values:
                study.add(f"i{number}", f"at {value}", found(value * unit, sense=sense))
    contents, names = contents_of(folder), [*(f"at {value}" for value in order), "a failure"]
    assert contents.answers[0].headline == f"{names[0]} finds the best designs"
    assert [tally.method for tally in contents.answers[0].tallies] == names
    ranks = rows_of(contents, "friedman", criterion="quality")
    assert [(row["method"], row["mean_rank"]) for row in ranks] == [(m, n + 1) for n, m in enumerate(names)]
    for row in rows_of(contents, "wilcoxon", criterion="quality"):
        assert row["verdict"] == f"{min(row['method'], row['rival'], key=names.index)} is better"


def test_methods_that_each_win_once_are_not_called_equally_good(tmp_path):
    with Study(tmp_path, "ab") as study:
        for name, a, b in (("i", 0, 1), ("j", 500, 0)):
            study.add(name, "a", found(a))
            study.add(name, "b", found(b))
    assert contents_of(tmp_path).answers[0].headline == "a and b are level on average"


def test_two_methods_get_no_friedman_ranks(tmp_path):
    assert rows_of(race(tmp_path, 6, methods=("good", "poor")), "friedman") == []


def test_a_method_does_not_win_by_failing_on_what_is_hard(tmp_path):
    with Study(tmp_path) as study:
        study.add("easy", "brittle", found(100))
        study.add("easy", "steady", found(101))
        study.add("hard", "brittle", failed())
        study.add("hard", "steady", found(500))
    assert contents_of(tmp_path).answers[0].headline == "steady finds the best designs"


@pytest.mark.parametrize(
    ("slow", "remark"), [(4, "b gets there soonest"), (1.01, "b and a are about as quick")]
)
def test_among_equals_the_quicker_is_named(tmp_path, slow, remark):
    with Study(tmp_path, "ab") as study:
        study.add("i", "a", found(7, slow, bound=7))
        study.add("i", "b", found(7, 1, seconds=10))
    (answer,) = contents_of(tmp_path).answers
    assert answer.headline == "a and b find equally good designs"
    assert answer.remarks[0].startswith(remark)
    assert answer.remarks[-1] == "a proves 1 of 1 instance optimal."


def test_the_answer_says_who_leads_at_which_size(tmp_path):
    with Study(tmp_path) as study:
        for machines, exact in ((4, 90), (40, 150)):
            study.add(f"i{machines}", "exact", found(exact), row={"machines": machines})
            study.add(f"i{machines}", "heuristic", found(100), row={"machines": machines})
    by_size = "By size: exact has the best designs at 4×5; heuristic has the best designs at 40×5."
    assert by_size in contents_of(tmp_path).answers[0].remarks


def test_methods_are_ranked_on_the_same_instances_and_the_rest_is_named(tmp_path):
    with Study(tmp_path, ["a", "b", "rare"]) as study:
        for number in range(3):
            study.add(f"i{number}", "a", found(10))
            study.add(f"i{number}", "b", found(11))
        study.add("i0", "rare", found(10))
        study.add("lonely", "b", found(1))
    remark = contents_of(tmp_path).answers[0].remarks[0]
    assert remark.endswith(
        "3 instances, leaving out 1 not run by every method; rare ran on too few of them to be compared."
    )


def test_many_methods_are_tested_against_the_best_alone(tmp_path):
    with Study(tmp_path) as study:
        for number in range(9):
            study.add("i", f"m{number}", found(20 - number))
    rows = rows_of(contents_of(tmp_path), "wilcoxon", criterion="quality")
    assert [row["method"] for row in rows] == ["m8"] * 8
