import pytest

import cellmodels
from cellmodels.models.grouping.arrays import Problem


def test_each_part_uses_as_many_machines_as_it_has_operations():
    matrix = Problem.of(cellmodels.generate("grouping", machines=9, parts=60, operations=(3, 5))).matrix
    assert matrix.shape == (9, 60)
    assert set(matrix.sum(axis=0)) == {3, 4, 5}


def test_planted_cells_without_noise_are_perfect_blocks():
    instance = cellmodels.generate(
        "grouping", machines=12, parts=20, operations=(3, 3), planted_cells=4, noise=0.0
    )
    result = cellmodels.solve(instance, "heuristic", iterations=20)
    assert (result.objective, result.components["cells"]) == (1, 4)


@pytest.mark.parametrize(("parts", "tightness", "size"), [(30, 1.0, 6), (30, 0.5, 11), (2, 1.0, 8)])
def test_the_cell_size_follows_the_tightness_and_leaves_a_design(parts, tightness, size):
    instance = cellmodels.generate("grouping", machines=16, parts=parts, cells=3, tightness=tightness)
    assert (instance.settings.cells, instance.settings.max_cell_size) == (3, size)
    assert cellmodels.solve(instance, "heuristic", iterations=1).design is not None
