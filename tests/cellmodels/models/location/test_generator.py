from pathlib import Path

import numpy as np
import pytest
import yaml

import cellmodels
from cellmodels.models.location.generator import Parameters


@pytest.mark.parametrize("seed", range(5))
def test_tightest_plant_is_feasible(seed):
    instance = cellmodels.generate("location", seed=seed, tightness=1, fixed_machines=2, spare_locations=1)
    assert (len(instance.settings.fixed), len(instance.settings.distance)) == (2, 7)
    assert cellmodels.solve(instance).status == "optimal"


def test_values_keep_to_their_ranges():
    ranges = {
        "demand": (5, 9),
        "time": (2, 3),
        "cost": (1, 1.5),
        "operations": (3, 3),
        "alternatives": (2, 2),
    }
    for part in cellmodels.generate("location", **ranges).parts:
        assert 5 <= part.demand <= 9
        assert [len(step) for step in part.route] == [2, 2, 2]
        assert all(2 <= o.time <= 3 and 1 <= o.cost <= 1.5 for step in part.route for o in step.values())


def test_floor_of_eight_is_that_of_the_thesis():
    floors = (cellmodels.generate("location", machines=8), cellmodels.example("szwarc-3.1"))
    assert np.array_equal(*(instance.settings.distance for instance in floors))


def test_planted_cells_are_found():
    instance = cellmodels.generate("location", machines=8, parts=20, planted_cells=2, noise=0)
    assert cellmodels.solve(instance).components["inter_cell_handling"] == 0


def test_config_holds_every_default():
    path = Path(cellmodels.__file__).parents[1] / "conf" / "instances" / "location.yaml"
    block = yaml.safe_load(path.read_text())["location"]
    assert block["sizes"][0] | block["params"] == Parameters().model_dump(mode="json")
