"""Every method of every model, against brute force on seeded tiny instances.

Each model's test folder has an `oracle.py` with `tiny(seed)` and `awkward(seed)`, `EXACT` (the methods
that must prove the optimum), and `brute_force(instance, goals)`: the optimum, the sorted front, or None
if infeasible. It may add `noise(instance, goals)`, the rounding error of an objective that is a
difference, and `leniently(instance, goals)`, the optimum where the evaluator's allowance matters.
"""

import importlib
import itertools
import json
from functools import cache

import pytest

import cellmodels
from cellmodels.core.attempt import fix_goals
from cellmodels.core.clock import Clock
from cellmodels.core.errors import Infeasible
from cellmodels.core.front import hypervolume, reference_of
from cellmodels.core.model import find_model
from cellmodels.core.registry import model_names
from cellmodels.core.result import signed
from cellmodels.search.heuristic import HeuristicDriver
from tests.known import DATA

#: Awkward instances per model: in every run, and in the slow one.
QUICK, THOROUGH, BATCH = 60, 2000, 20


def oracle(model):
    return importlib.import_module(f"tests.cellmodels.models.{model}.oracle")


def methods(model):
    return [name for name in find_model(model).methods if name not in ("exact", "heuristic")]


class Case:
    def __init__(self, instance):
        self.instance, self.oracle = instance, oracle(instance.model)
        try:
            self.goals = fix_goals(instance, cellmodels.solve)
        except Infeasible:
            self.goals = None
        self.front = self.truth = self.oracle.brute_force(instance, self.goals)
        if (axes := find_model(instance.model).axes) and self.front:
            self.truth = hypervolume(self.front, reference_of(axes, self.goals))
        lenient = getattr(self.oracle, "leniently", None)
        self.best = lenient(instance, self.goals) if lenient else self.truth
        self.noise = getattr(self.oracle, "noise", lambda instance, goals: 0)(instance, self.goals)

    def no_better(self, sense, value, other):
        return signed(sense, value - other) >= -1.1e-6 * abs(other) - self.noise

    def check(self, method, *, whole=True, **terms):
        """With `whole`, an exact method must give its proof. Every claim must be true in any case."""
        claims, bound = [], cellmodels.Run.bound
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(
                cellmodels.Run, "bound", lambda run, value: (claims.append(value), bound(run, value))
            )
            result = cellmodels.solve(self.instance, method, goals=self.goals, **{"iterations": 3} | terms)
        told = f"{method} {terms}: {result.status} {result.objective}, not {self.truth}; {result.message}"
        told += f"\n{result.log}{json.dumps(self.instance.to_dict())}"
        assert result.status not in ("error", "invalid"), told
        if whole and method in self.oracle.EXACT:
            assert result.status in ("optimal", "infeasible"), told
        if result.objective is not None:
            assert self.best is not None, told
            assert self.no_better(result.sense, result.objective, self.best), told
        if self.truth is None:
            return result
        assert result.status != "infeasible", told
        if "tolerances" in result.message:  # what the solver claimed may have been withdrawn
            claims = [bound for _, bound in result.bounds]
        assert all(self.no_better(result.sense, self.truth, claim) for claim in claims), told
        if result.status == "optimal":
            assert self.no_better(result.sense, self.truth, result.objective), told
        if result.status == "optimal" and result.front:
            for point in self.front:
                assert any(
                    all(a <= b * (1 + 1e-6) for a, b in zip(own, point, strict=True)) for own in result.front
                ), told
        return result


@cache
def tiny(model, seed):
    return Case(oracle(model).tiny(seed))


def check_awkward(model, seed):
    case = Case(oracle(model).awkward(seed))
    for method in methods(model):
        case.check(method, seed=seed, time_limit=300)
        if method not in case.oracle.EXACT:
            continue
        with pytest.MonkeyPatch.context() as patch:
            # On plants so small a heuristic finds the optimum, which would hide a tree that loses it.
            patch.setattr(HeuristicDriver, "step", lambda driver: False)
            if method != "published":  # it has no warm start
                case.check(method, seed=seed, time_limit=300)
            # A clock that ticks at each look runs out at any point of a method, and repeats itself.
            looks = itertools.count()
            patch.setattr(Clock, "seconds", property(lambda clock, looks=looks: 10.0 * next(looks)))
            case.check(method, whole=False, seed=seed, time_limit=5 + 10 * (seed * 7 % 40))
        case.check(method, whole=False, seed=seed, time_limit=1e-4 * 2 ** (seed % 8))


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize(
    ("model", "method"), [(model, name) for model in model_names() for name in methods(model)]
)
def test_method_keeps_the_contract(model, method, seed):
    case = tiny(model, seed)
    result = case.check(method, seed=seed)
    if result.front and method in case.oracle.EXACT:
        assert result.front == [pytest.approx(tuple(point)) for point in case.front]


@pytest.mark.parametrize(
    "first",
    [pytest.param(first, marks=[pytest.mark.slow] * (first >= QUICK)) for first in range(0, THOROUGH, BATCH)],
)
@pytest.mark.parametrize("model", model_names())
def test_no_claim_is_false_on_awkward_plants(model, first):
    for seed in range(first, first + BATCH):
        check_awkward(model, seed)


@pytest.mark.parametrize(
    ("model", "seed"),
    [("incidence", 302), ("line_layout", 821), *(("utilization", seed) for seed in (82, 246, 947))],
)
def test_a_load_within_a_tolerance_of_its_limit_misleads_no_method(model, seed):
    check_awkward(model, seed)


@pytest.mark.parametrize(
    ("name", "optimum", "seed"),
    [
        ("line-layout-idle-copies", 1, 0),
        ("location-fuzzy-false-infeasible", 1, 10125),
        ("incidence-tiny-objective", 0, 0),
        ("utilization-milp-huge-cost", 2.7e20, 3375),
        ("location-lp-unknown", None, 10813),
    ],
)
def test_plants_that_have_drawn_false_claims(name, optimum, seed):
    instance = cellmodels.read(DATA / "awkward" / f"{name}.json")
    for method in oracle(instance.model).EXACT:
        result = cellmodels.solve(instance, method, seed=seed)
        expected = (
            ("infeasible", None) if optimum is None else ("optimal", pytest.approx(optimum, rel=1e-9, abs=0))
        )
        assert (result.status, result.objective) == expected, method


@pytest.mark.parametrize("model", model_names())
def test_heuristic_is_decided_by_seed_and_iterations(model):
    instance = cellmodels.generate(model, seed=1)
    first, second = (cellmodels.solve(instance, "heuristic", seed=3, iterations=8) for _ in range(2))
    assert first.design is not None
    assert (first.design, first.designs) == (second.design, second.designs)


@pytest.mark.parametrize("model", model_names())
def test_generated_instance_is_seeded_and_survives_its_file(model, tmp_path):
    instance = cellmodels.generate(model, seed=1, planted_cells=2)
    cellmodels.write(instance, tmp_path / "plant.json")
    assert cellmodels.read(tmp_path / "plant.json").digest == instance.digest
    assert cellmodels.generate(model, seed=1, planted_cells=2).digest == instance.digest
    assert cellmodels.generate(model, seed=2, planted_cells=2).digest != instance.digest
