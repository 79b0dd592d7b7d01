"""The generator keeps its ranges, and its instances have a design."""

from pathlib import Path

import pytest
import yaml

import cellmodels
from cellmodels.models.line_layout.generator import Parameters


def test_numbers_stay_in_their_ranges():
    instance = cellmodels.generate("line_layout", parts=40, demand=(5, 9), time=(1, 2), copies=(1, 3))
    times = [each.time for part in instance.parts for step in part.route for each in step.values()]
    assert {part.demand for part in instance.parts} == {5, 6, 7, 8, 9}
    assert 1 <= min(times) < max(times) <= 2
    assert {machine.copies for machine in instance.machines} <= {1, 2, 3}


@pytest.mark.parametrize("seed", range(6))
def test_the_tightest_instance_is_feasible(seed):
    instance = cellmodels.generate("line_layout", seed=seed, tightness=1, settings={"objective": "machines"})
    assert cellmodels.solve(instance).status == "optimal"


def test_planted_cells_without_noise_need_no_move_between_cells():
    instance = cellmodels.generate(
        "line_layout", planted_cells=2, noise=0, tightness=0.1, settings={"inter_cost": 10**4}
    )
    assert cellmodels.solve(instance).components["inter_cell"] == 0


def test_cells_too_small_for_the_machines_are_refused():
    with pytest.raises(cellmodels.InputError, match="cannot hold 6 machines"):
        cellmodels.generate("line_layout", cells=2, max_cell_size=2)


def test_config_lists_every_default():
    path = Path(cellmodels.__file__).parents[1] / "conf/instances/line_layout.yaml"
    block = yaml.safe_load(path.read_text())["line_layout"]
    assert block["sizes"][0] | block["params"] == Parameters().model_dump(mode="json")
