"""The files and commands that the manual's page on data shows."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import cellmodels

PAGE = (Path(__file__).parents[3] / "docs" / "data.md").read_text(encoding="utf-8")


def test_the_examples_work(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    files = dict(re.findall(r"(?:as in|Here is) `(\w+\.\w+)`.*?```\w+\n(.*?)```", PAGE, re.DOTALL))
    for name, text in files.items():
        Path(name).write_text(text, encoding="utf-8")
    for command in re.findall(r"^cellrun (.*)", PAGE, re.MULTILINE):
        subprocess.run([sys.executable, "-m", "runner", *shlex.split(command)], check=True)
    names = files.keys() - {"machines.csv", "distances.csv"} | {"mine.json", "plant.xlsx"}
    assert {name: cellmodels.read(name).model for name in names} == {
        "routing.csv": "grouping",
        "routes.csv": "grouping",
        "steps.csv": "grouping",
        "log.csv": "flow",
        "matrix.csv": "grouping",
        "lists.txt": "grouping",
        "small.yaml": "incidence",
        "tiny.dat": "location",
        "mine.json": "location",
        "plant.xlsx": "location",
    }
