import pytest

import cellmodels


def generate(**parameters):
    return cellmodels.generate("pareto_layout", **parameters)


@pytest.mark.parametrize(
    ("cells", "machines", "parts", "routes"),
    [(2, 6, 8, 10), (3, 10, 14, 20), (4, 14, 20, 30), (5, 17, 25, 40)],
)
def test_the_papers_rules_give_its_sizes(cells, machines, parts, routes):
    instance = generate(cells=cells, parts=parts, routes=routes)
    settings = instance.settings
    assert (len(instance.machines), settings.max_cell_size) == (machines, 4)
    assert sum(len(part.routes) for part in instance.parts) == routes
    assert all(100 <= part.demand <= 1000 and 50 <= part.batch <= 100 for part in instance.parts)
    assert (settings.inter_cost, settings.intra_cost) == (0.7, 0.3)
    assert (settings.weights.exceptional, settings.weights.voids) == (0.7, 0.3)


def test_planted_cells_without_noise_need_no_move_between_cells():
    instance = generate(machines=9, parts=12, planted_cells=3, noise=0, operations=(3, 3))
    result = cellmodels.solve(instance, "exact")
    assert result.components["grouping"] == result.components["inter_handling"] == 0


def test_every_part_needs_a_route():
    with pytest.raises(cellmodels.InputError, match=r"routes must be at least parts \(8\)"):
        generate(parts=8, routes=7)
