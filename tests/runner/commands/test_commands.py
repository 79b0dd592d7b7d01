"""The commands that need neither Ray nor MLflow."""

import json
import signal
import sys

import pytest

import cellmodels
from tests.known import optima
from tests.runner.lab import CELLRUN


def test_help_imports_nothing_heavy(lab):
    done = lab.spawn([sys.executable, "-X", "importtime", *CELLRUN[1:], "--help"]).ends()
    assert "cellrun study=NAME" in done.stdout
    assert not any(name in done.stderr for name in ("numpy", "hydra", "pydantic", "cellmodels"))


def test_solve_prints_json_that_check_accepts(lab):
    result = json.loads(lab.run("solve", "szwarc-3.1", "method=exact", "--json").stdout)
    assert (result["instance"], result["method"], result["status"]) == ("szwarc-3.1", "exact", "optimal")
    assert result["objective"] == pytest.approx(optima()["szwarc-3.1"])
    (lab.folder / "result.json").write_text(json.dumps(result))
    assert "valid, with objective 85855.11" in lab.run("check", "szwarc-3.1", "result.json").stdout


def test_goals_that_need_a_fuzzy_solve_of_their_own_equal_those_of_the_library(lab):
    """Without tolerances, the payoff table is itself a fuzzy programme."""
    plant = cellmodels.generate("line_layout", machines=5, parts=7, settings={"objective": "satisfaction"})
    cellmodels.write(plant, lab.folder / "plant.json")
    result, expected = json.loads(lab.run("solve", "plant.json", "--json").stdout), cellmodels.solve(plant)
    assert result["goals"]["handling_tolerance"] > 0
    assert (result["status"], result["goals"]) == ("optimal", expected.goals.values)


def test_generate_solve_and_check_a_spoilt_design(lab):
    lab.run("generate", "grouping", "machines=5", "seed=2", "output=plant.json")
    assert "exists already" in lab.refuses("generate", "grouping", "output=plant.json")
    assert "Saved in kept" in lab.run("solve", "plant.json", "method=mine.solve", "output=kept").stdout
    assert {file.suffix for file in (lab.folder / "kept").iterdir()} >= {".json", ".svg", ".xlsx"}
    done = lab.run("check", "plant.json", "kept/result.json", "settings.cells=1", status=1)
    assert "The design is invalid" in done.stdout


def test_solve_enforces_limits_and_keeps_its_design_on_ctrl_c(lab):
    lab.run("generate", "grouping", "output=plant.json")
    command = ["solve", "plant.json", "method=mine.hangs", "--json"]
    results = [json.loads(lab.run(*command, "time_limit=0.5").stdout)]
    solve = lab.start(*command).wait_for(lambda: any(each.name() == "sleep" for each in lab.processes()))
    solve.process.send_signal(signal.SIGINT)
    results.append(json.loads(solve.ends().stdout))
    assert [(result["status"], result["stop"]) for result in results] == [("feasible", "killed")] * 2
    assert not lab.processes()


@pytest.mark.parametrize(
    ("topic", "expected"),
    [((), "szwarc-3.1"), (("keys",), "cluster.slurm.time"), (("location",), "restarts")],
)
def test_list(lab, topic, expected):
    assert expected in lab.run("list", *topic).stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["slove", "a.json"], "did you mean 'solve'?"),
        (["solve"], "missing FILE"),
        (["solve", "absent.json"], "absent.json"),
        (["solve", "szwarc-3.1", "time_limt=1"], "did you mean 'time_limit'?"),
        (["status", "logs"], "not a study folder"),
        (["ui"], "run a study first"),
        (["output=mine.py/out", "examples=szwarc-3.1", "methods=[mine.solve]"], "cannot write there"),
        (["tracking.uri=mlruns", "examples=szwarc-3.1", "methods=[mine.solve]"], "give sqlite:///FILE"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(lab, arguments, message):
    assert message in lab.refuses(*arguments)


def test_solve_resolves_overrides_as_a_study_does(lab):
    lab.run("generate", "grouping", "output=plant.json")
    (lab.folder / "mine.yaml").write_text("name: mine.solve\nparams: {tries: '${oc.decode:${oc.env:TRIES}}'}")
    words = ["solve", "plant.json", "method=mine.yaml", "seed='${oc.decode:${oc.env:SEED}}'", "--json"]
    result = json.loads(lab.run(*words, env={"SEED": "4", "TRIES": "0"}).stdout)
    assert (result["method"], result["seed"], result["status"]) == ("mine", 4, "unsolved")
    assert "SEED" in lab.refuses(*words)


def test_printed_config_is_the_same_study(lab):
    printed = lab.run("-m", "study=default", "seed=3,4", "--cfg", "job").stdout
    (lab.folder / "again.yaml").write_text(printed)
    assert "seeds:\n- 3\n- 4" in printed
    assert lab.run("study=again.yaml", "--cfg", "job").stdout == printed
