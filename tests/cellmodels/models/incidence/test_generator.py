import pytest

import cellmodels


@pytest.mark.parametrize("stretch", [1, 1.4])
@pytest.mark.parametrize("seed", range(3))
def test_the_tightest_instances_are_feasible(seed, stretch):
    instance = cellmodels.generate("incidence", seed=seed, tightness=1, stretch=stretch)
    assert cellmodels.solve(instance).status == "optimal"
    machine = instance.machines[0]
    assert (machine.max_capacity or machine.capacity) / machine.capacity == pytest.approx(stretch, rel=1e-3)


def test_ranges_are_kept():
    instance = cellmodels.generate("incidence", parts=40, demand=(5, 6), time=(2, 3), operations=(1, 2))
    assert {part.demand for part in instance.parts} == {5, 6}
    assert {len(part.route) for part in instance.parts} == {1, 2}
    assert {each.time for part in instance.parts for step in part.route for each in step.values()} == {2, 3}


def test_planted_cells_without_noise_are_found():
    instance = cellmodels.generate(
        "incidence", machines=12, parts=40, planted_cells=3, noise=0, settings={"clustering": "min_sev"}
    )
    assert cellmodels.solve(instance, "heuristic", iterations=2).components["nev"] == 0


def test_more_cells_than_machines_are_refused():
    with pytest.raises(cellmodels.InputError, match="4 cells need as many machines"):
        cellmodels.generate("incidence", machines=3, cells=4)
