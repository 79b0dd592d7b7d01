"""The answer in words and pictures."""

import re
import shlex
from xml.etree import ElementTree

import pytest

import cellmodels
from cellmodels.formats import write_design
from cellmodels.views import svg
from cellmodels.views.words import describe
from runner.config.overrides import as_data
from tests.cellmodels.formats.desk import ROUTING, sheets_of
from tests.cellmodels.models.flow.oracle import awkward, plant

SHOP = plant(
    {"AB": [90, 0], "CD": [60, 0], "AC": [10, 50], "BD": [0, 40]},
    relocation_cost=2,
    current=[["A", "D"], ["B", "C"]],
)
DESIGN = {"periods": [{"cells": [["A", "B"], ["C", "D"]]}, {"cells": [["A", "C"], ["B", "D"]]}]}


def words(instance, design):
    return re.sub(" +", " ", describe(instance, cellmodels.solve(instance, lambda instance, run: design)))


def test_the_findings():
    told = words(SHOP, DESIGN)
    for line in (
        "A cell has 2 to 2 machines",
        "96 % of the flow stays within cells: 10 of 250 trips cross.",
        " A → C 10 100 %",
        " Period 1, cell 1 2 190 90 0 10 190\n",
        " From today to Period 1, 2 machines: B from cell 2 to 1, D from cell 1 to 2",
        " For Period 2, 2 machines: B from cell 1 to 2, C from cell 2 to 1",
        "Keeping today's cells would cost 250. The saving against them is 232 (92.8 %)",
    ):
        assert line in told


def test_the_pictures():
    pictures = {
        name: ElementTree.fromstring(text) for name, text in cellmodels.draw(SHOP, DESIGN).pictures.items()
    }
    squares = [
        (each.findtext("{*}title"), each.get("fill"), float(each.get("width")))
        for each in pictures["flows"].iterfind(".//{*}rect")
    ]
    area = {(tip, fill): width**2 for tip, fill, width in squares}
    assert area["A → C: 60 trips", svg.VERMILION] / area["A → B: 90 trips", svg.BLUE] == pytest.approx(
        1 / 9, rel=0.01
    )
    stays = [tip.text for tip in pictures["periods"].iterfind(".//{*}title") if tip.text.startswith("B")]
    assert stays == ["B: cell 2 from Today", "B: cell 1 from Period 1", "B: cell 2 from Period 2"]


@pytest.mark.parametrize("name", ["Q", 'it\'s "Q", <b> $x\\', 'a\\b\\"c'])
def test_the_setting_for_machines_that_all_visit_can_be_pasted(name):
    parts = [{"name": other, "routes": [[{other: {}}, {name: {}}]]} for other in "ABCDEF"]
    data = {"machines": [{"name": each} for each in (*"ABCDEF", name)], "parts": parts}
    instance = cellmodels.Instance.from_dict(data, model="flow")
    result = cellmodels.solve(instance)
    (line,) = (line for line in describe(instance, result).splitlines() if "settings.shared" in line)
    assert as_data(shlex.split(line)) == {"settings": {"shared": [name]}}
    assert name in "".join(
        ElementTree.fromstring(cellmodels.draw(instance, result.design).pictures["flows"]).itertext()
    )
    shared = instance.with_settings(shared=[name])
    assert "settings.shared" not in describe(shared, cellmodels.solve(shared))


def test_awkward_plants_are_described_drawn_and_saved(tmp_path):
    for seed in range(40):
        instance = awkward(seed)
        if (result := cellmodels.solve(instance, "heuristic", iterations=2)).design:
            assert "Breakdown" in describe(instance, result)
            assert all(
                ElementTree.fromstring(text) is not None
                for text in cellmodels.draw(instance, result.design).pictures.values()
            )
    write_design(SHOP, cellmodels.solve(SHOP, lambda instance, run: DESIGN), tmp_path / "a.xlsx")
    assert sheets_of(tmp_path / "a.xlsx")["Relocations"][1] == ["Period 1", "B", 2, 1]


def test_grouping_points_to_flow_only_where_there_are_sequences_and_volumes(tmp_path):
    for text, points in ((ROUTING, True), (ROUTING.replace("demand", "weight"), False)):
        (tmp_path / "a.csv").write_text(text)
        instance = cellmodels.read(tmp_path / "a.csv")
        assert describe(instance, cellmodels.solve(instance, "rank_order")).count("model=flow") == points
