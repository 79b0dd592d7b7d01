"""Studies that are empty, failed, running, damaged, or reported together."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cellmodels import Goals, InputError
from runner.journal.lines import FILE
from runner.report import write_report
from runner.report.page.details import details_of
from runner.report.page.encoding import as_json
from runner.report.paper.latex import tabular
from tests.runner.report.journals import Study, contents_of, failed, found, rows_of


def page_of(folder):
    return write_report([folder], folder, paper=False).read_text()


def test_a_study_without_a_finished_solve(tmp_path):
    with Study(tmp_path, ["m"], planned=4):
        page = write_report([tmp_path], tmp_path / "new" / "folder").read_text()
    assert "No solve has finished yet" in page
    assert "study is still running: 0 of 4 solves finished." in page


def test_a_study_in_which_everything_failed(tmp_path):
    with Study(tmp_path) as study:
        for number in range(21):
            study.add(f"i{number // 3}", f"m{number % 3}", failed(message="KeyError: 'M9'", seconds=None))
    page = write_report([tmp_path], tmp_path).read_text()
    assert "No method found a design" in page
    assert "21 solves ended without an answer" in page
    assert rows_of(contents_of(tmp_path), "wilcoxon") == []


def test_a_line_still_being_written_is_ignored_and_a_damaged_one_is_told_of(tmp_path):
    with Study(tmp_path, planned=3) as study:
        study.add("i", "m", found(1))
    with (tmp_path / FILE).open("a") as journal:
        journal.write('garbage\n{"format":1,"kind":"sol')
    page = page_of(tmp_path)
    assert "study is not complete: 1 of 3 solves finished." in page
    assert "The journal of study has 1 damaged line." in page


SLOTS = st.tuples(st.integers(0, 7), st.sampled_from("abc"), st.integers(0, 1))
OUTCOMES = st.sampled_from([0, 1e-12, -3, 2, 2.0000001, 1e18, "infeasible", "unsolved", "error"])


@given(
    solves=st.dictionaries(SLOTS, st.tuples(OUTCOMES, st.sampled_from([0, 0.5, 12])), max_size=48),
    sense=st.sampled_from(["min", "max"]),
)
def test_any_ragged_study_is_reported_with_every_solve_counted(tmp_path_factory, solves, sense):
    folder = tmp_path_factory.mktemp("ragged")
    with Study(folder, best_known={"i0[n=0]": 0, "i1[n=0]": 2}) as study:
        for (number, method, seed), (outcome, seconds) in solves.items():
            made = failed if isinstance(outcome, str) else found
            result = made(outcome, sense=sense, seconds=seconds)
            swept, row = {"settings.n": number % 2}, {"machines": 2 + number % 3}
            study.add(f"i{number // 2}", method, result, seed=seed, swept=swept, row=row)
    contents = contents_of(folder)
    rows = [row for row in rows_of(contents, "methods") if row["size"] != "all"]
    assert sum(row[key] for row in rows for key in ("solved", "infeasible", "unsolved", "failed")) == len(
        solves
    )
    assert len(details_of(contents.cases, thorough=False)) == len({number for number, _, _ in solves})
    as_json([contents.tables, contents.charts])  # refuses what is not finite
    assert all(r"\bottomrule" in tabular(table) for table in contents.tables if table.rows)


def test_a_folder_without_a_journal_is_refused(tmp_path):
    with pytest.raises(InputError, match="not a study folder"):
        page_of(tmp_path)


def test_contradictions_come_before_the_answer(tmp_path):
    with Study(tmp_path) as study:
        study.add("i", "exact", found(10, bound=10))
        study.add("i", "search", found(9, goals=Goals({"budget": 1}, proven=False)))
    page = page_of(tmp_path)
    assert page.index("claims the bound 10") < page.index("search finds the best designs")
    assert "not proven optimal on i." in page


def together(tmp_path, first, second, names=("one", "two")):
    for folder, name, (instance, method, terms) in zip("ab", names, (first, second), strict=True):
        with Study(tmp_path / folder, name=name, time_limit=terms.get("time_limit", 10)) as study:
            study.add(instance, method, found(1), row=terms.get("row"))
    return [(solve.case.name, solve.method) for solve in contents_of(tmp_path / "a", tmp_path / "b").solves]


@pytest.mark.parametrize(
    ("second", "expected"),
    [
        (("j", "m", {}), [("i", "m"), ("j", "m")]),
        (("i", "n", {}), [("i", "m"), ("i", "n")]),
        (("i", "m", {}), [("i", "m")]),
        (("i", "m", {"time_limit": 99}), [("i", "m (one)"), ("i", "m (two)")]),
        (("j", "m", {"time_limit": 99}), [("i", "m (one)"), ("j", "m (two)")]),
        (("i", "m", {"row": {"digest": "other"}}), [("i (one)", "m"), ("i (two)", "m")]),
    ],
)
def test_studies_pool_what_is_the_same_and_keep_apart_what_only_shares_a_name(tmp_path, second, expected):
    assert together(tmp_path, ("i", "m", {}), second) == expected


def test_a_method_with_another_data_file_is_another_method(tmp_path):
    files = {"a": {"knob": "1"}, "b": {"knob": "2"}, "c": {"knob": "1", "more": "3"}}
    for name, used in files.items():
        with Study(tmp_path / name, name=name) as study:
            study.add(name, "m", found(1), used=used)
    assert contents_of(*(tmp_path / name for name in files)).methods == ["m (a, c)", "m (b)"]


def test_studies_of_one_name_are_told_apart_by_their_folders(tmp_path):
    short, long = ("i", "m", {}), ("i", "m", {"time_limit": 99})
    assert together(tmp_path, short, long, names=("adhoc", "adhoc")) == [("i", "m (a)"), ("i", "m (b)")]


def test_machines_that_share_an_instance_have_one_method_and_each_seed_once(tmp_path):
    runs = {
        "laptop": [("i", 0, found(5)), ("both", 0, found(5, bound=5)), ("both", 1, failed())],
        "server": [("j", 0, found(5)), *(("both", seed, found(6 if seed else 4)) for seed in range(3))],
        "long": [("i", 0, found(5))],
    }
    for name, solves in runs.items():
        with Study(tmp_path / name, name=name, time_limit=99 if name == "long" else 10) as study:
            for instance, seed, result in solves:
                study.add(instance, "m", result, seed=seed, host=name, processor=f"{name} chip")
    two = contents_of(tmp_path / "laptop", tmp_path / "server")
    assert [(row["method"], row["solves"], row["failed"]) for row in rows_of(two, "methods")] == [("m", 5, 0)]
    assert [solve.objective for solve in two.solves if solve.case.name == "both"] == [5, 6, 6]
    assert any(remark.startswith("Left out: 2 solves") for remark in two.answers[0].remarks)
    assert "2 solves on laptop chip (laptop); 3 solves on server chip (server)" in two.unequal_terms[0]
    assert "has a checked design of 4" in two.contradictions[0]
    assert contents_of(*(tmp_path / name for name in runs)).methods == ["m (laptop, server)", "m (long)"]


@pytest.mark.parametrize(
    ("result", "flags"),
    [
        (found(1, 10, cpu_seconds=9.8), ""),
        (found(1, 0.01, cpu_seconds=0.05), ""),
        (found(1, 0.2, cpu_seconds=0.01), ""),
        (found(1, 10, cpu_seconds=5), "starved"),
        (found(1, 10, cpu_seconds=19), "extra cores"),
        ({key: value for key, value in found(1, 11.5).items() if key != "late"}, "overtime"),
    ],
)
def test_a_solve_on_unequal_terms_is_flagged(tmp_path, result, flags):
    with Study(tmp_path) as study:
        study.add("i", "m", result)
    contents = contents_of(tmp_path)
    assert (contents.solves_table.rows[0][-1], len(contents.unequal_terms)) == (flags, bool(flags))


def test_the_command_prints_the_warnings(lab):
    with Study(lab.folder / "out") as study:
        old = {"function": "cellmodels.location.methods.branch_and_bound", "row": {"model": "location"}}
        study.add("i", "exact", found(10, bound=10), **old)
        study.add("i", "search", found(9, 5, cpu_seconds=1), row=old["row"])
    for command in ("report", "status"):
        warnings = lab.run(command, "out").stderr
        assert all(words in warnings for words in ("claims the bound 10", "claimed false ones", "starved"))


def test_one_study_can_contradict_another(tmp_path):
    for folder, result in (("a", found(10, bound=10)), ("b", found(9))):
        with Study(tmp_path / folder) as study:
            study.add("i", folder, result)
    assert len(contents_of(tmp_path / "a", tmp_path / "b").contradictions) == 1
