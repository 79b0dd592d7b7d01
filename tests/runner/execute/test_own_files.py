"""What ran is what is recorded: modules are frozen, used files are noticed, and both travel."""

import pickle
import shutil
import sys

import pytest

from runner.execute.actor import Actor

MODULES = {"lazy": "lazy", "dynamic": "dynamic", "far": "lib/far", "runpy": "runme", "child": "inner"}
WAYS = [*MODULES, "table", "program", "nothing"]
STUDY = [
    "files=plant.json",
    "output=out",
    "tracking=none",
    "methods=[loads.solve]",
    f"grid.way=[{','.join(WAYS)}]",
]


def write(folder, value, ways=WAYS):
    (folder / "lib").mkdir(exist_ok=True)
    files = {way: (f"{module}.py", f"VALUE = {value}") for way, module in MODULES.items()}
    files |= {"table": ("table.txt", str(value)), "program": ("lib/program.sh", f"echo {value}")}
    for way in files.keys() & ways:
        (folder / files[way][0]).write_text(files[way][1])


def values(lab):
    return {row["params.way"]: float(row["metrics.value"]) for row in lab.rows()}


def test_edits_during_and_after_a_study(project):
    gate = project.folder / "gate"
    write(project.folder, 1)
    study = project.start(*STUDY, env={"GATE": str(gate)}).wait_for(gate.with_name("gate-reached").exists)
    write(project.folder, 2, MODULES)
    gate.touch()
    assert study.ends().warnings == []
    assert values(project) == dict.fromkeys(WAYS, 1)

    write(project.folder, 1, MODULES)
    (project.folder / "unused.py").write_text("VALUE = 3")
    assert "8 done before" in project.run(*STUDY).stdout

    write(project.folder, 2, set(WAYS) - {"lazy"})
    done = project.run(*STUDY, "rerun=['loads.solve[way=lazy]']")
    assert "Solving 6 solves again, after changes to dynamic.py" in done.stdout
    assert values(project) == dict.fromkeys(WAYS, 2) | {"lazy": 1, "nothing": 1}
    assert len(project.solves()) == 8 + 7

    write(project.folder, 1)
    assert "8 done before" in project.run(*STUDY).stdout
    assert values(project) == dict.fromkeys(WAYS, 1)

    done = project.run(*STUDY, "grid.way=[nothing]")
    assert "earlier solves of loads.solve" in done.stdout
    assert "grid.way=[lazy," in done.stdout


PACK = """
import pickle, sys
from pathlib import Path
from runner.config.compose import compose_study
from runner.config.library import Library
from runner.journal.journal import Journal
from runner.plan import snapshot
from runner.plan.plan import Plan
from runner.study.schedule import Schedule
snapshot.MOST_OTHERS = 10**5
plan = Plan(compose_study(sys.argv[1:], Library()), Library())
tasks = iter(Schedule(plan, Journal(Path("out")), print).next_task, None)
jobs = {task.job.label["row"]["method"]: pickle.dumps(task.job) for task in tasks}
Path("../parcel").write_bytes(pickle.dumps((pickle.dumps((plan.code, "")), jobs)))
"""


@pytest.mark.parametrize("declared", [False, True])
def test_files_travel_to_a_node_that_does_not_see_the_project(project, declared):
    folder = project.folder / "project"
    folder.mkdir()
    for name in ("mine.py", "loads.py", "plant.json"):
        shutil.copy(project.folder / name, folder)
    write(folder, 5)
    (folder / "table.txt").write_text("5" + "\n" * 10**6)
    more = ["methods=[{name:loads.solve,uses:['t*.txt']}]", "grid.way=[table]"] if declared else []
    project.spawn(
        [sys.executable, "-c", PACK, *STUDY, "cluster.address=127.0.0.1:1", *more], cwd=folder
    ).ends()
    shutil.rmtree(folder)
    setting, jobs = pickle.loads((project.folder / "parcel").read_bytes())
    actor = Actor()
    actor.start(1, setting)
    answers = {label: pickle.loads(actor.run(job)) for label, job in jobs.items()}
    if not declared:
        assert answers.pop("loads.solve[way=table]")["used"]["table.txt"] == "not sent"
        assert answers.pop("loads.solve[way=nothing]")["metrics"] == {"value": 1}
    assert [answer["metrics"] for answer in answers.values()] == [{"value": 5}] * (1 if declared else 6)
