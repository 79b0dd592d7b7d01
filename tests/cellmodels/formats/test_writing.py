import os

import openpyxl
import pytest

import cellmodels
from cellmodels.core.model import find_model
from cellmodels.core.registry import model_names
from cellmodels.core.schema import Amount, Count, Schema
from cellmodels.formats import write_design, write_template
from tests import known
from tests.cellmodels.formats.desk import PLANT, refused, sheets_of

#: Names that a spreadsheet would take for a formula, a number, a date or an error.
AWKWARD = ["=1+1", "+A1", "@SUM(A1)", "007", "1e3", "3-4", "TRUE", "#NULL", "<b>&amp;", "旋盤 'a' \"b\""]


class OwnSettings(Schema):
    teams: Count
    walking_distance: tuple[tuple[Amount, ...], ...]


class OwnDesign(Schema):
    teams: dict[str, list[int]]


OWN = cellmodels.Model(
    settings=OwnSettings,
    design=OwnDesign,
    evaluate=lambda instance, design, goals: cellmodels.Evaluation(1.0),
    methods={"only": lambda instance, run: {"teams": {"M1": [4, 5]}}},
    needs=cellmodels.Needs(machine=("staff",)),
)


def awkward():
    return cellmodels.Instance.from_dict(
        {
            "name": '=HYPERLINK("x")',
            "model": "grouping",
            "machines": [{"name": name} for name in AWKWARD],
            "parts": [{"name": name, "routes": [[{name: {}}]]} for name in AWKWARD],
        }
    )


def texts_of(path):
    cells = [cell for sheet in openpyxl.load_workbook(path) for row in sheet for cell in row]
    assert {cell.data_type for cell in cells if isinstance(cell.value, str)} == {"s"}
    return {cell.value for cell in cells}


@pytest.mark.parametrize("suffix", [".json", ".yaml", ".xlsx"])
@pytest.mark.parametrize(
    "name",
    ["szwarc-4.4-fuzzy", "kara-fuzzy", "mahdavi-fuzzy-1100", "tavakkoli-2", "pareto-layout-6x8", "awkward"],
)
def test_an_instance_reads_back(tmp_path, caplog, name, suffix):
    instance = awkward() if name == "awkward" else known.load(name)
    cellmodels.write(instance, tmp_path / f"a{suffix}")
    copy = cellmodels.read(tmp_path / f"a{suffix}")
    assert (copy.digest, copy.name, copy.source) == (instance.digest, instance.name, instance.source)
    assert not caplog.text


def test_own_fields_and_unlimited_capacities_read_back(tmp_path):
    machines = [{"name": "Lathe", "capacity": 0.1 + 0.2, "hall": "12"}, {"name": "Mill", "tools": [1, "a"]}]
    instance = cellmodels.Instance.from_dict(PLANT | {"machines": [*machines, {"name": "Saw"}]})
    cellmodels.write(instance, tmp_path / "a.xlsx")
    assert cellmodels.read(tmp_path / "a.xlsx").machines == instance.machines


def test_a_failed_write_leaves_the_old_file(tmp_path):
    path = tmp_path / "a.xlsx"
    path.write_text("old")
    twins = cellmodels.Instance.from_dict(PLANT | {"machines": [*PLANT["machines"], {"name": "SAW"}]})
    with refused("a workbook cannot hold this instance exactly"):
        cellmodels.write(twins, path)
    with refused("an instance is written as .json, .yaml or .xlsx"):
        cellmodels.write(twins, tmp_path / "a.csv")
    with refused("cannot be written"):
        cellmodels.write(twins, path / "a.json")
    assert (os.listdir(tmp_path), path.read_text()) == (["a.xlsx"], "old")


@pytest.mark.parametrize("model", [*model_names(), f"{__name__}.OWN"])
def test_a_template_reads_back_and_explains_what_is_required(tmp_path, caplog, model):
    write_template(model, tmp_path / "plant.xlsx")
    instance = cellmodels.read(tmp_path / "plant.xlsx")
    assert (instance.model, instance.name, caplog.text) == (model, "plant", "")
    sheets = sheets_of(tmp_path / "plant.xlsx")
    needs = find_model(model).needs
    required = {column for _, column, note in sheets["notes"] if note.startswith("Required") and column}
    assert required == {*needs.machine, *needs.part, *needs.option}
    assert required <= {heading for rows in sheets.values() for heading in rows[0]}


def test_a_design_keeps_users_text_as_text(tmp_path):
    instance = awkward()
    cells = [{"machines": [name], "parts": [name]} for name in AWKWARD]
    result = cellmodels.solve(instance, lambda instance, run: {"cells": cells})
    write_design(instance, result, tmp_path / "a.xlsx")
    assert texts_of(tmp_path / "a.xlsx") >= {*AWKWARD, instance.name}
    sheets = sheets_of(tmp_path / "a.xlsx")
    assert dict(sheets["summary"])["objective"] == 1
    assert sheets["cells"][1:3] == [["Cell 1", "machine", "=1+1"], ["Cell 1", "part", "=1+1"]]


def test_a_front_has_numbered_designs(tmp_path):
    instance = cellmodels.generate("pareto_layout", machines=3, parts=3)
    result = cellmodels.solve(instance, "milp")
    write_design(instance, result, tmp_path / "a.xlsx")
    headings, *rows = sheets_of(tmp_path / "a.xlsx")["components"]
    scores = [dict(zip(headings, row, strict=True)) for row in rows]
    assert [score["design"] for score in scores] == list(range(1, len(result.front) + 1))
    assert [(score["grouping"], score["handling"]) for score in scores] == result.front


def test_a_design_of_a_model_without_a_view(tmp_path):
    write_template(f"{__name__}.OWN", tmp_path / "plant.xlsx")
    instance = cellmodels.read(tmp_path / "plant.xlsx")
    write_design(instance, cellmodels.solve(instance, "only"), tmp_path / "a.xlsx")
    assert sheets_of(tmp_path / "a.xlsx")["design"][1:] == [["teams.M1.1", 4], ["teams.M1.2", 5]]


def test_a_result_without_a_design(tmp_path):
    instance = awkward().with_settings(cells=1, max_cell_size=1)
    write_design(instance, cellmodels.solve(instance, "rank_order"), tmp_path / "a.xlsx")
    (summary,) = map(dict, sheets_of(tmp_path / "a.xlsx").values())
    assert summary["status"] == "infeasible"
    assert "objective" not in summary
