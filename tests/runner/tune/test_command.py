import sys
from pathlib import Path

import pytest
import yaml

from tests.runner.cluster.test_slurm import Slurm
from tests.runner.lab import wait_for
from tests.test_docs import run_examples

PROGRAM = """
import json, os, sys, time
instance, seed, cells, mode = json.load(open(sys.argv[1])), int(sys.argv[2]), int(sys.argv[3]), sys.argv[4]
while seed >= 4 and not os.path.exists(os.environ["LAB"] + "/open"):
    time.sleep(0.05)
if mode == "crash":
    sys.exit(3)
machines, parts = ([row["name"] for row in instance[kind]] for kind in ("machines", "parts"))
design = [{"machines": machines[k::cells], "parts": parts[k::cells]} for k in range(cells)]
print(json.dumps({"cells": design[1:] if mode == "invalid" else design}))
"""
OURS = """
import os, time

def solve(instance, run, tries: int = 1):
    while run.seed >= 3 and not os.path.exists("open"):
        open(f"waiting-{os.getpid()}", "w").close()
        time.sleep(0.05)
    names = [[row.name for row in rows] for rows in (instance.machines, instance.parts)]
    for _ in range(tries):
        machines, parts = (run.rng.permutation(each).tolist() for each in names)
        run.report({"cells": [{"machines": machines[k::2], "parts": parts[k::2]} for k in (0, 1)]})

def reads(instance, run, tries: int = 1):
    solve(instance, run, tries * int(open("factor.txt").read()))
"""
PLANTS = ["instances.tiny.model=grouping", "instances.tiny.replicates=6", "output=out"]


def test_the_manuals_example(lab):
    run_examples(lab, Path(__file__).parents[3] / "docs" / "tuning.md")
    lab.assert_each_once(120 + 2, "studies/walk", "studies/next", database="studies/mlflow.db")
    preset = (lab.folder / "studies/walk/tuned.yaml").read_text()
    assert preset.startswith("# Tuning helped")
    assert "Tuning helped" in (lab.folder / "studies/walk/report.html").read_text()
    assert "0.333 core hours" in (lab.folder / "logs/1.out").read_text()
    (tuned,) = (solve for solve in lab.solves("studies/next") if solve["row"]["method"] == "tuned")
    assert tuned["params"] == yaml.safe_load(preset)["params"]


@pytest.mark.slow
def test_a_program_is_tuned_through_a_kill(lab):
    (lab.folder / "solver.py").write_text(PROGRAM)
    command = f"{sys.executable} -S solver.py {{instance}} {{seed}} {{cells}} {{mode}}"
    space = {"cells": {"low": 2, "high": 7}, "mode": ["crash", "invalid", "sound"]}
    study = {"methods": [{"name": "outside", "command": command}], "tune": {"space": space, "solves": 80}}
    (lab.folder / "outside.yaml").write_text(yaml.safe_dump(study))
    words = ["tune", "study=outside.yaml", *PLANTS]
    started = lab.start(*words)
    wait_for(lambda: len(lab.solves()) >= 12)
    started.kill_tree()
    before = lab.solves()
    lab.open_gate()
    lab.run(*words, status=1)
    after = lab.solves()
    assert after[: len(before)] == before
    lab.assert_each_once(len(after), database=None)
    preset = yaml.safe_load((lab.folder / "out/tuned.yaml").read_text())
    assert (preset["command"], preset["params"]["mode"]) == (command, "sound")
    assert "Tuning helped" in lab.run(*words, status=1).stdout
    assert lab.solves() == after


@pytest.mark.slow
def test_changed_data_starts_a_new_race(lab):
    (lab.folder / "ours.py").write_text(OURS)
    lab.open_gate()
    words = [
        "tune",
        *PLANTS,
        "tracking=none",
        "methods=ours.reads",
        "tune.space.tries=[1,9]",
        "tune.solves=20",
    ]
    counts = []
    for factor, news in (("1", False), ("2", True), ("2", False)):
        (lab.folder / "factor.txt").write_text(factor)
        assert ("a new race, after changes to factor.txt" in lab.run(*words).stdout) == news
        counts.append(len(lab.solves()))
    assert counts[2] == counts[1] == counts[0] + len(lab.rows())


@pytest.mark.slow
def test_a_slurm_job_tunes_what_was_submitted_and_goes_on_when_requeued(lab):
    slurm = Slurm(lab, nodes=1)
    (lab.folder / "ours.py").write_text(OURS)
    words = ["tune", *PLANTS, "tracking=none", "methods=ours.solve", "tune.solves=60"]
    job = ["cluster=slurm", "cluster.slurm.partition=night", "cluster.slurm.options=--hold"]
    lab.run(*words, "tune.space.tries={low:1,high:40}", *job, through=slurm.through)
    (lab.folder / "ours.py").unlink()
    number = slurm.ask("squeue", "--noheader", "--format=%i")
    slurm.ask("scontrol", "release", number)
    slurm.wait_for(lab.waiting)
    slurm.ask("scancel", "--batch", "--signal=USR1", number)
    slurm.wait_for(lambda: slurm.state() == "PENDING")
    lab.open_gate()
    slurm.wait_for(lambda: slurm.state() == "COMPLETED")
    lab.assert_each_once(len(lab.solves()))
    assert len({solve["version"] for solve in lab.solves()}) == 1
    assert yaml.safe_load((lab.folder / "out/tuned.yaml").read_text())["params"]["tries"] > 1
