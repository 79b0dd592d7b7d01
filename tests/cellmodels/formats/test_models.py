"""One routing sheet feeds every model."""

import pytest

import cellmodels
from cellmodels.core.registry import model_names
from cellmodels.formats import read_best_known
from tests.cellmodels.formats.desk import PLANT, ROUTING, refused
from tests.known import public_data

HEAD, *ROWS = ROUTING.splitlines()
FULL_ROUTING = f"{HEAD},batch,forward batch,backward batch,move cost\n" + "".join(
    f"{row},20,5,4,9\n" for row in ROWS
)
FULL_MACHINES = "machine,capacity,copies,fixed cost,operating cost,purchase cost\n" + "".join(
    f"{name},9000,2,100,3,500\n" for name in ("Lathe", "Mill", "Saw")
)
SETTINGS = {
    "flow": {},
    "grouping": {},
    "location": {},
    "incidence": {"cells": 2},
    "line_layout": {"cells": 2, "inter_cost": 30, "forward_cost": 4, "backward_cost": 10},
    "pareto_layout": {"cells": 3},
    "utilization": {"cells": 2},
}


@pytest.mark.parametrize("model", model_names())
def test_the_same_tables_feed_each_model(desk, model):
    instance = desk.plant(FULL_ROUTING, FULL_MACHINES, model=model, settings=SETTINGS[model])
    part = {"batch": 20, "forward_batch": 5, "backward_batch": 4, "move_cost": 9}
    machine = {"capacity": 9000, "copies": 2, "fixed_cost": 100, "operating_cost": 3, "purchase_cost": 500}
    matrix = PLANT["settings"]["distance"]
    distances = {"location": PLANT["settings"], "pareto_layout": {"cell_distance": matrix}}
    distances["flow"] = distances["pareto_layout"]
    expected = {
        "model": model,
        "machines": [row | machine for row in PLANT["machines"]],
        "parts": [row | part for row in PLANT["parts"]],
        "settings": SETTINGS[model] | distances.get(model, {}),
    }
    assert instance.digest == cellmodels.Instance.from_dict(expected).digest


@pytest.mark.parametrize(
    ("model", "words"),
    [
        ("location", ["settings.distance", "distance_table=FILE", "no capacity", "machine_table=FILE"]),
        ("incidence", ["machine capacity", "part demand", "operation time", "settings.cells"]),
        ("line_layout", ["fixed_cost", "backward_batch", "settings.inter_cost", "settings.backward_cost"]),
        ("pareto_layout", ["part batch", "on the routing sheet", "settings.cells=VALUE"]),
        ("utilization", ["purchase_cost", "move_cost", "settings.cells", "machine_table=FILE"]),
    ],
)
def test_one_message_names_all_that_is_missing(desk, model, words):
    with refused("missing the column 'operation'") as raised:
        desk.read("part,machine,Menge\nA,X,5\n", model=model)
    assert [word for word in [*words, "not read: column 'Menge'"] if word not in str(raised.value)] == []


def test_a_default_for_a_whole_column_is_told(desk, caplog):
    desk.plant(ROUTING.replace("demand", "Menge"), machines=None)
    assert "no demand (taken as 1), no capacity (taken as unlimited)" in caplog.text
    assert "not read: column 'Menge'" in caplog.text


def test_needless_distances_are_told(desk, caplog):
    desk.plant(model="grouping")
    assert "ignored, as the grouping model uses no distances" in caplog.text


def test_the_public_samples():
    samples = public_data("samples")
    szwarc = cellmodels.example("szwarc-3.1")
    sheet = cellmodels.read(
        samples / "routing.csv",
        machines=samples / "machines.csv",
        model="location",
        settings=szwarc.to_dict()["settings"],
    )
    assert sheet.digest == szwarc.digest
    classic = public_data("benchmarks/grouping")
    for sample, same in [("matrix.csv", "8x12_*"), ("machine-lists-crlf.txt", "20x20_*")]:
        assert cellmodels.read(samples / sample).digest == cellmodels.read(next(classic.glob(same))).digest


@pytest.mark.parametrize(
    ("kind", "files", "column"), [("grouping", "*.txt", "efficacy"), ("qaplib", "*.dat", None)]
)
def test_the_public_benchmarks(kind, files, column):
    folder = public_data(f"benchmarks/{kind}")
    names = {cellmodels.read(path).name for path in folder.glob(files)}
    assert set() < read_best_known(folder / "best_known.csv", column).keys() <= names
