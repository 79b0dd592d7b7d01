"""Code that works in a script works as a method, and its seed decides its result."""

import gzip
import json
import os
import sys
from pathlib import Path

import pytest

STUDY = ["files=plant.json", "output=out", "tracking=none"]
HABITS = """
methods:
  - {name: habits.exits, grid: {hard: [false, true]}}
  - {name: habits.takes_options, params: {population: 50}}
  - habits.uses_its_thread
  - habits.spawns
  - habits.children_report
  - habits.leaves_files_open
  - habits.has_a_helper
  - habits.alters_the_instance
  - habits.looks_around
"""


def solve(lab, method, *more):
    return json.loads(lab.run("solve", "plant.json", f"method={method}", "--json", *more).stdout)


def test_host_loads_no_library_that_a_solve_can_do_without(lab):
    loaded = lab.spawn(
        [sys.executable, "-P", "-c", "import sys, runner.execute.host; print(*sys.modules)"]
    ).ends()
    assert {"hydra", "numba", "pandas", "pyomo", "rich", "scipy", "yaml"}.isdisjoint(loaded.stdout.split())


def test_ordinary_code_works(project):
    (project.folder / "habits.yaml").write_text(HABITS)
    project.run("study=habits.yaml", *STUDY, "params.generations=7")
    rows = {row["method"].removeprefix("habits."): row for row in project.rows()}
    assert [(row["status"], row["stop"]) for row in rows.values()] == [("feasible", "finished")] * 10
    assert (rows["takes_options"]["metrics.population"], rows["takes_options"]["metrics.generations"]) == (
        "50",
        "7",
    )
    assert (rows["spawns"]["metrics.total"], rows["has_a_helper"]["metrics.ours"]) == ("14", "1")
    assert rows["children_report"]["objective"] == rows["children_report"]["metrics.better"]
    altered = rows["alters_the_instance"]
    assert altered["objective"] == altered["metrics.before"] == altered["metrics.after"]
    assert (project.folder / "open.txt").read_text() == "all of it"
    assert gzip.decompress((project.folder / "open.gz").read_bytes()) == b"all of it"
    assert (project.folder / "farewell").exists()
    assert (rows["looks_around"]["metrics.cores"], rows["looks_around"]["metrics.in_scratch"]) == ("1", "0")
    assert not Path((project.folder / "scratch.txt").read_text()).exists()
    (log,) = (each["result"]["log"] for each in project.solves() if "looks" in each["function"])
    assert (log[:11], log[-11:], len(log) < 17_000) == ("first words", "last words\n", True)
    assert not project.processes()


def test_seed_decides_every_generator_in_a_study_as_in_solve(project):
    (project.folder / "sets.py").write_text("def solve(instance, run): run.log(order=hash('M1') % 10**9)")
    project.run(*STUDY, "methods=[habits.draws,sets.solve]", "seeds=[0,1,7]")
    metrics = {
        (each["function"], each["row"]["seed"]): each["result"]["metrics"] for each in project.solves()
    }
    for method in ("habits.draws", "sets.solve"):
        for name in metrics[method, 0]:
            assert len({metrics[method, seed][name] for seed in (0, 1, 7)}) == 3, name
        assert solve(project, method, "seed=7")["metrics"] == metrics[method, 7]


@pytest.mark.slow
def test_compiled_code_is_seeded_and_may_start_threads_at_import(project):
    (project.folder / "fast.py").write_text(
        "import numba, numpy as np\n"
        "@numba.njit(parallel=True)\n"
        "def total(values): return values.sum()\n"
        "@numba.njit\n"
        "def draw(): return np.random.random()\n"
        "total(np.ones(4)); FIRST = draw()\n"
        "def solve(instance, run): run.log(total=total(np.ones(9)), first=FIRST, drawn=draw())\n"
    )
    first, again, other = (solve(project, "fast.solve", f"seed={seed}") for seed in (1, 1, 2))
    assert first["metrics"] == again["metrics"]
    assert [name for name, value in first["metrics"].items() if other["metrics"][name] == value] == ["total"]
    assert first["excluded_seconds"] > first["seconds"]


def test_late_design_is_kept_apart_and_own_imports_are_on_the_clock(project):
    result = solve(project, "habits.is_late", "time_limit=1.5")
    assert (result["status"], result["stop"], result["bound"]) == ("feasible", "time_limit", None)
    assert (result["objective"], result["late"]["objective"]) == tuple(result["metrics"].values())
    assert "too late" in result["message"]
    (project.folder / "script.py").write_text("import time\ntime.sleep(0.4)\nfrom mine import solve")
    result = solve(project, "script.solve", "time_limit=0.1")
    assert (result["status"], result["seconds"] >= 0.4) == ("unsolved", True)


@pytest.mark.skipif(len(os.sched_getaffinity(0)) < 2, reason="needs two cores")
def test_solves_share_no_core_while_another_is_free(tmp_path, monkeypatch):
    from runner.execute import cores

    monkeypatch.setattr(cores, "CLAIMS", str(tmp_path / "claims"))
    monkeypatch.setattr(cores, "REVIEW", 0)
    two, solves = sorted(os.sched_getaffinity(0))[:2], []

    def start():
        """A process that claims a core, and then answers each question with where it is."""
        (questions, ask), (answers, answer) = os.pipe(), os.pipe()
        if (pid := os.fork()) == 0:
            try:
                os.sched_setaffinity(0, two)
                claimed = cores.Cores(1)
                claimed.confine()
                while os.read(questions, 1):
                    claimed.review(os.getpid())
                    os.write(answer, json.dumps(list(os.sched_getaffinity(0))).encode())
            finally:
                os._exit(0)
        solves.append(pid)
        return lambda: os.write(ask, b"?") and json.loads(os.read(answers, 100))

    def end(pid):
        os.kill(pid, 9)
        os.waitpid(pid, 0)
        solves.remove(pid)

    try:
        asked = [(where := start(), where()) for _ in range(3)]
        assert sorted(asked[0][1] + asked[1][1]) == two
        shared = int(asked[2][1] == asked[1][1])
        end(solves[1 - shared])
        assert sorted(asked[shared][0]() + asked[2][0]()) == two
    finally:
        for pid in list(solves):
            end(pid)
