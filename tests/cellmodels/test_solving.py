"""How what a method does becomes a result."""

import sys
import time

import numpy as np
import pytest
from pydantic import BaseModel

import cellmodels


class Settings(BaseModel):
    pass


class Design(BaseModel):
    cost: float


def evaluate(instance, design, goals):
    if design.cost < 0:
        raise cellmodels.InvalidDesign("the cost is negative")
    return cellmodels.Evaluation(design.cost)


MODEL = cellmodels.Model(settings=Settings, design=Design, evaluate=evaluate, methods={})


def solve(method, **terms):
    plant = cellmodels.generate("grouping").to_dict()
    return cellmodels.solve(cellmodels.Instance.from_dict(plant, model=f"{__name__}.MODEL"), method, **terms)


def reporting(*costs, bound=None):
    def method(instance, run):
        for cost in costs:
            run.report({"cost": cost})
        if bound is not None:
            run.bound(bound)

    return method


@pytest.mark.parametrize(
    ("method", "expected"),
    [
        (reporting(), ("unsolved", None, None, None)),
        (reporting(bound=3), ("unsolved", None, 3, None)),
        (reporting(9, 8, 10), ("feasible", 8, None, None)),
        (reporting(8, bound=6), ("feasible", 8, 6, 0.25)),
        (reporting(8, bound=float("-inf")), ("feasible", 8, None, None)),
        (reporting(1e6, bound=1e6 - 2), ("feasible", 1e6, 1e6 - 2, 2e-6)),
        (reporting(8, bound=8 + 1e-9), ("optimal", 8, 8, 0)),
        (reporting(0, bound=0), ("optimal", 0, 0, 0)),
        (reporting(0, bound=-1), ("feasible", 0, -1, None)),
        (reporting(8, bound=9), ("invalid", None, None, None)),
        (reporting(8, -1), ("invalid", None, None, None)),
        (reporting(float("nan")), ("invalid", None, None, None)),
    ],
)
def test_status_objective_bound_and_gap(method, expected):
    result = solve(method)
    assert (result.status, result.objective, result.bound, result.gap) == expected


def test_only_improvements_are_recorded():
    assert [cost for _, cost in solve(reporting(9, 9, 10, 7)).improvements] == [9, 7]


def test_design_changed_after_its_report_keeps_its_score():
    def method(instance, run):
        design = Design(cost=5)
        run.report(design)
        design.cost = 1

    assert solve(method).design.cost == 5


@pytest.mark.parametrize(("terms", "cost"), [({"iterations": 4}, 97), ({"target": 90}, 90)])
def test_steps_end_with_the_budget_or_the_target(terms, cost):
    def method(instance, run):
        for step in run.steps():
            run.report({"cost": 100 - step})

    assert solve(method, **terms).objective == cost


def test_model_too_large_is_refused_with_the_estimate():
    result = solve(lambda instance, run: run.require_memory(5e9))
    assert (result.status, result.stop) == ("unsolved", "memory")
    assert "about 5.0GB" in result.message


@pytest.mark.parametrize(("folder", "excluded"), [("site-packages", True), ("project", False)])
def test_only_libraries_load_off_the_clock(tmp_path, monkeypatch, folder, excluded):
    (tmp_path / folder).mkdir()
    (tmp_path / folder / "sluggish.py").write_text("import time\ntime.sleep(0.5)")
    monkeypatch.syspath_prepend(tmp_path / folder)

    def method(instance, run):
        before = run.time_left
        import sluggish  # noqa: F401

        return {"cost": before - run.time_left}

    result = solve(method)
    del sys.modules["sluggish"]
    assert (result.objective < 0.5, result.excluded_seconds >= 0.5) == (excluded, excluded)


def test_what_comes_after_the_limit_does_not_count():
    def method(instance, run, infeasible: bool = False):
        run.bound(1)
        run.expire()  # moves the method's deadline, not the limit
        if not infeasible:
            run.report({"cost": 9})
        time.sleep(0.45)
        if infeasible:
            raise cellmodels.Infeasible
        run.report({"cost": 5})
        run.prove()

    result = solve(method, time_limit=0.3)
    assert (result.status, result.objective, result.bound, len(result.improvements)) == ("feasible", 9, 1, 1)
    assert (result.late.objective, result.to_dict()["late"]["design"]) == (5, {"cost": 5})
    assert solve(method, time_limit=0.3, params={"infeasible": True}).status == "unsolved"


def test_metrics_are_numbers_and_the_last_counts():
    def method(instance, run):
        run.log(steps=1, heat=np.float32(0.5), lost=1.0)
        run.log(steps=np.int64(2), lost=float("nan"))
        run.log(name="text")

    result = solve(method)
    assert (result.metrics, result.status) == ({"steps": 2, "heat": 0.5}, "error")
    assert "name is 'text'" in result.message
