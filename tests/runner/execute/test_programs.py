"""A program as a method."""

import json

import pytest

from cellmodels import InputError
from runner.plan.programs import Program

SOLVER = r"""#!/bin/sh
echo "words: $# $2"
case $1 in
  claims) cat design.json; echo '{"bound": 0.9, "metrics": {"nodes": 3}}'; printf '{not json';;
  hangs) exec sed -n p design.json never;;
  fails) cat design.json; echo 'no licence' >&2; exit 3;;
  cheats) echo '{"cells": []}';;
  gives_up) echo '{"infeasible": true}';;
esac
"""
ENDINGS = {
    "claims": ("feasible", "finished"),
    "hangs": ("feasible", "killed"),
    "fails": ("error", "crash"),
    "cheats": ("invalid", "finished"),
    "gives_up": ("infeasible", "finished"),
    "is_silent": ("unsolved", "finished"),
}
TEXT = "a b; touch harm $(touch harm) {seed}"


def test_designs_claims_failures_and_a_new_build(project):
    folder = project.folder
    plant = json.loads((folder / "plant.json").read_text())
    cell = {kind: [row["name"] for row in plant[kind]] for kind in ("machines", "parts")}
    (folder / "design.json").write_text(json.dumps({"cells": [cell]}) + "\n")
    project.spawn(["mkfifo", "never"]).ends()
    (folder / "solver").write_text(SOLVER)
    (folder / "solver").chmod(0o755)
    method = {"name": "outside", "command": "./solver {mode} {text} {instance}", "params": {"text": TEXT}}
    study = {"files": "plant.json", "methods": [method], "grid": {"mode": list(ENDINGS)}, "time_limit": 1.5}
    (folder / "study.yaml").write_text(json.dumps(study))
    command = ["study=study.yaml", "output=out", "tracking=none"]
    project.run(*command, status=1)
    results = {solve["params"]["mode"]: solve["result"] for solve in project.solves()}
    assert {mode: (result["status"], result["stop"]) for mode, result in results.items()} == ENDINGS
    assert (results["claims"]["bound"], results["claims"]["metrics"]) == (0.9, {"nodes": 3})
    assert results["claims"]["log"] == f"words: 3 {TEXT}\n{{not json\n"
    assert (results["fails"]["exit_code"], "no licence" in results["fails"]["log"]) == (3, True)
    assert not (folder / "harm").exists()

    assert "1 done before" in project.run(*command, "grid.mode=[claims]").stdout
    (folder / "solver").write_text(SOLVER.replace("0.9", "0.8"))
    project.run(*command, "grid.mode=[claims]")
    assert [row["bound"] for row in project.rows()] == ["0.8"]
    assert not project.processes()


def test_placeholders_stay_within_their_words():
    program = Program.parse("""echo --n={n} '{a} {{a}}' '{"k": 1}' {flag} {limit}""")
    values = {"n": 3, "a": "{n}", "flag": True, "limit": 10.0}
    assert program.filled(values) == ["echo", "--n=3", "{n} {a}", '{"k": 1}', "true", "10"]


@pytest.mark.parametrize(
    ("command", "params", "message"),
    [
        ("./absent", {}, "no such program"),
        (__file__, {}, "chmod"),
        ("echo 'open", {}, "no closing quotation"),
        ("echo > out", {}, "no shell reads it"),
        ("echo {instanse}", {}, "did you mean 'instance'"),
        ("echo", {"heat": 1}, "no placeholder {heat}"),
    ],
)
def test_bad_command_is_refused(command, params, message):
    with pytest.raises(InputError, match=message):
        Program.parse(command).parameters(params)
