"""The manual's walk from a log to a decision."""

import re
import shlex
from pathlib import Path

import pytest

PAGE = (Path(__file__).parents[4] / "docs" / "models" / "flow.md").read_text(encoding="utf-8")


@pytest.mark.slow
def test_the_walk_gives_what_the_manual_says(lab, monkeypatch):
    monkeypatch.chdir(lab.folder)
    exec(re.search(r"```python\n(.*?)```", PAGE, re.DOTALL)[1], {})
    commands = re.findall(r"^cellrun (.*)", PAGE, re.MULTILINE)
    first, _, last = (lab.run(*shlex.split(command)).stdout for command in commands)
    assert 'settings.shared=["Inspection"]' in first
    traffic = {
        int(re.findall(r"\d+", row["instance"])[-1]): float(row["objective"])
        for row in lab.rows("studies/flow_cell_size")
    }
    stated = re.search(r"\| Trips between cells \|(.*)\|", PAGE)[1].replace(",", "").split("|")
    assert [traffic[size] for size in sorted(traffic)] == list(map(float, stated))
    assert re.search(r"```text\n(.*?)```", PAGE, re.DOTALL)[1] in last
