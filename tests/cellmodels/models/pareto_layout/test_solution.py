import pytest

import cellmodels
from cellmodels import InputError, Instance, InvalidDesign
from cellmodels.models.pareto_layout.solution import Design
from cellmodels.models.pareto_layout.view import view


def route(machines):
    return [{name: {} for name in operation} for operation in machines.split()]


def plant(**settings):
    parts = [
        {"name": "p", "demand": 25, "batch": 10, "routes": [route("a c d a")]},
        {"name": "q", "demand": 40, "batch": 10, "routes": [route("d e"), route("ab e")]},
    ]
    data = {"machines": [{"name": name} for name in "abcde"], "parts": parts}
    settings = {"cells": 2, "cell_distance": [[9, 2], [5, 9]]} | settings
    return Instance.from_dict(data, model="pareto_layout", settings=settings)


def design(first="abc", second="de", families=("p", "q"), routes=None):
    cells = [
        {"machines": list(machines), "parts": list(parts)}
        for machines, parts in zip((first, second), families, strict=True)
    ]
    return {"cells": cells, "routes": {"q": ["b", "e"]} if routes is None else routes}


def test_components_of_a_worked_example():
    """p makes 3 trips: two positions, then 2 out and 5 back. q makes 4 trips of distance 2."""
    score = cellmodels.evaluate(plant(reference={"grouping": 3, "handling": 100}), design())
    assert score.components == pytest.approx(
        {
            "exceptional": 2,
            "voids": 2,
            "grouping": 2.0,
            "inter_handling": 0.7 * (3 * 7 + 4 * 2),
            "intra_handling": 0.3 * 3 * 2,
            "handling": 22.1,
        }
    )
    assert score.objective == pytest.approx((3 - 2) * (100 - 22.1))


@pytest.mark.parametrize(
    ("exceptional", "voids", "printed"),
    [(5, 6, 5.3), (3, 10, 5.1), (9, 17, 11.4), (9, 18, 11.7), (11, 15, 12.2), (12, 14, 12.6), (11, 21, 14)],
)
def test_grouping_objective_of_the_papers_counts(exceptional, voids, printed):
    routes = [route("a b")] * exceptional + [route("")] * voids
    parts = [{"name": f"P{n}", "demand": 1, "batch": 1, "routes": [each]} for n, each in enumerate(routes)]
    data = {"machines": [{"name": "a"}, {"name": "b"}], "parts": parts}
    instance = Instance.from_dict(data, model="pareto_layout", settings={"cells": 2})
    score = cellmodels.evaluate(instance, design("a", "b", ([part["name"] for part in parts], []), {}))
    assert (score.components["exceptional"], score.components["voids"]) == (exceptional, voids)
    assert score.components["grouping"] == pytest.approx(printed)


@pytest.mark.parametrize(
    ("within", "between", "printed"),
    [
        (218, 91, 129.1),
        (270, 75, 133.5),
        (324, 314, 317),
        (384, 274, 307),
        (370, 255, 289.5),
        (328, 255, 276.9),
        (358, 240, 275.4),
    ],
)
def test_handling_objective_of_the_papers_distances(within, between, printed):
    data = plant().to_dict() | {"settings": {"cells": 2}}
    data["parts"] = [
        {"name": "p", "demand": within, "batch": 1, "routes": [route("a b")]},
        {"name": "q", "demand": between, "batch": 1, "routes": [route("b e")]},
    ]
    assert cellmodels.evaluate(Instance.from_dict(data), design()).components["handling"] == pytest.approx(
        printed
    )


def test_design_beyond_the_reference_point_has_no_area():
    assert cellmodels.evaluate(plant(reference={"grouping": 1, "handling": 1}), design()).objective == 0


@pytest.mark.parametrize(
    ("broken", "reason"),
    [
        (design("abcd", "e"), "cell 1 has 4 machines and only 3 positions"),
        (design("ab"), "leaves out machine 'c'"),
        (design(second="dea"), "places machine 'a' more than once"),
        (design(second="dez"), "no machine 'z'"),
        (design(families=("p", "")), "leaves out part 'q'"),
        (design(families=("pq", "q")), "places part 'q' more than once"),
        (design(routes={}), "part 'q' has a choice of routes"),
        (design(routes={"q": ["c", "e"]}), "part 'q' has no route through"),
        (design(routes={"q": ["d"]}), "part 'q' has no route through"),
        (design(routes={"q": ["d", "e"], "r": []}), "'r', which is no part"),
        ({"cells": [*design()["cells"], {}]}, "3 cells, of 2 allowed"),
    ],
)
def test_broken_design_is_refused(broken, reason):
    with pytest.raises(InvalidDesign, match=reason):
        cellmodels.evaluate(plant(), broken)


@pytest.mark.parametrize(
    ("settings", "reason"),
    [
        ({"cells": 3}, "cell_distance needs 3 rows of 3"),
        ({"cell_distance": [[0, 1], [1]]}, "cell_distance needs 2 rows of 2"),
        ({"inter_cost": -1}, "settings.inter_cost"),
        ({"weights": {"void": 1}}, "did you mean 'voids'"),
        ({"reference": {"handling": 0}}, "settings.reference.handling"),
    ],
)
def test_bad_settings_are_refused(settings, reason):
    with pytest.raises(InputError, match=reason):
        plant(**settings)


def test_too_many_choices_of_machines_are_refused():
    data = plant().to_dict()
    data["parts"][0]["routes"] = [route("abcde " * 30)]
    with pytest.raises(InputError, match=r"parts\['p'\].routes: each choice of machines counts as a route"):
        Instance.from_dict(data)


def test_too_few_positions_are_infeasible():
    result = cellmodels.solve(plant(max_cell_size=2), "heuristic")
    assert result.status == "infeasible"
    assert "too few positions: 5 machines" in result.message


def test_view_shows_the_chosen_routes():
    shown = view(plant(), Design.model_validate(design()))
    names = [spot.machine for spot in shown.floor.spots]
    flows = {names[start] + names[end]: trips for (start, end), trips in shown.floor.flows.items()}
    assert flows == {"ac": 3, "cd": 3, "da": 3, "be": 4}
    assert {machine + part for machine, part in shown.matrix.entries} == {"ap", "cp", "dp", "bq", "eq"}
