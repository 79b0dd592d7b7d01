"""Files as users stored them. They are never rewritten: every release must open them whole."""

import csv
import json
import shutil
from pathlib import Path

import pytest

import cellmodels
import runner
from runner.report import write_report
from runner.results.table import Results

STORED = Path(__file__).parent / "data/format-1"


@pytest.mark.parametrize("file", sorted(STORED.glob("*.json")), ids=lambda file: file.stem)
def test_instance_keeps_all_its_data(file):
    assert cellmodels.read(file).to_dict() == json.loads(file.read_text())


def test_journal_gives_the_table_that_it_gave_and_a_report(tmp_path):
    shutil.copy(STORED / "journal.jsonl", tmp_path)
    Results(tmp_path).write_csv()
    then, now = (
        list(csv.DictReader((at / "results.csv").read_text().splitlines())) for at in (STORED, tmp_path)
    )
    assert len(then) == len(runner.load(tmp_path))
    assert all(old.items() <= new.items() for old, new in zip(then, now, strict=True))
    assert "szwarc-3.2" in write_report([tmp_path], tmp_path, paper=False).read_text()


def test_designs_score_as_they_did():
    results = Results(STORED)
    solves = [solve for solve in results.solves() if solve["result"]["design"]]
    assert len({solve["row"]["model"] for solve in solves}) == 6
    for solve in solves:
        result, instance = solve["result"], cellmodels.Instance.from_dict(results.instance_data(solve["row"]))
        assert instance.digest == solve["row"]["digest"], "a stored study would be solved again"
        scored = cellmodels.evaluate(instance, result["design"], cellmodels.Goals(result["goals"]))
        if result["front"]:
            assert set(result["front"][0]) <= set(scored.components.values())
        else:
            assert scored.objective == pytest.approx(result["objective"])
