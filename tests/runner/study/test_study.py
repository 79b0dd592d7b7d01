"""Whole studies, on equal terms."""

import json

import pytest

import cellmodels
import runner
from tests.known import optima
from tests.runner.lab import UNTRACKED


def test_goals_are_fixed_once_and_shared_by_all_methods(lab):
    (lab.folder / "best.csv").write_text("instance,best_known\nszwarc-3.2,0.556192\n")
    command = ["examples=szwarc-3.2", "best_known=best.csv", "iterations=5", "output=out", "tracking=none"]
    done = lab.run(*command, "methods=[exact,heuristic,iterative]")
    assert done.warnings == []
    assert "out/results.csv" in done.stdout
    table = runner.load(lab.folder / "out").set_index("method")
    assert table.loc["exact", "status"] == "optimal"
    assert table.loc["exact", "objective"] == pytest.approx(optima()["szwarc-3.2"], abs=1e-6)
    assert table.loc["exact", "best_known_gap"] == 0
    assert table["goals_proven"].all()
    assert table["goals.budget"].tolist() == pytest.approx([optima()["szwarc-3.1"]] * 3)
    records = map(json.loads, (lab.folder / "out/journal.jsonl").read_text().splitlines())
    assert [record["kind"] for record in records].count("goals") == 1


def test_iteration_budget_gives_the_same_designs_on_any_number_of_workers(lab):
    size = "instances.tiny.sizes=[{machines:30,parts:60}]"
    for cores in (1, 2):
        terms = ["methods=[heuristic]", "seeds=3", "iterations=2", f"cluster.cores={cores}"]
        lab.run(*UNTRACKED, size, *terms, f"output=out{cores}")
    first, second = (
        {solve["key"]: solve["result"]["design"] for solve in lab.solves(study)} for study in ("out1", "out2")
    )
    assert first == second
    assert len(first) == 3


def test_users_names_stay_text(lab):
    cellmodels.write(cellmodels.generate("grouping", name="=SUM(1) <script>%_[red]'"), lab.folder / "a.json")
    lab.run("files=a.json", "methods=[mine.solve]", "output=100% 'sure'?/out")
    assert lab.rows("100% 'sure'?/out")[0]["instance"] == "'=SUM(1) <script>%_[red]'"
    stored = lab.query("select value from params where key = 'instance'", "100% 'sure'?/mlflow.db")
    assert stored == [("=SUM(1) <script>%_[red]'",)]


def test_dry_run_counts_and_starts_nothing(lab):
    done = lab.run(*UNTRACKED, "instances.tiny.replicates=50", "seeds=3", "time_limit=120", "--dry-run")
    assert "300 solves" in done.stdout
    assert "10.0 core hours" in done.stdout
    assert not (lab.folder / "out").exists()
