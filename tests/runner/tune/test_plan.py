import json
from collections import Counter

import pytest
import yaml

from cellmodels import InputError, generate
from runner.config.library import Library
from runner.config.schema import MethodEntry
from runner.tune.preset import write_preset
from tests.runner.tune.bench import PLANTS, SIZES, SPACE, plan_of, solve

METHOD = f"{solve.__module__}.solve"


def names(entries):
    return [entry.name for entry in entries]


def size(entry):
    return entry.name.split("-")[1]


def test_the_split_is_even_over_sizes_and_decided_by_the_seed():
    plans = [plan_of({"seed": seed}) for seed in (0, 0, 1, 2, 3)]
    assert names(plans[0].train) == names(plans[1].train)
    assert len({tuple(names(plan.test)) for plan in plans}) == 4
    for plan in plans:
        assert len(set(names(plan.train + plan.test))) == len(plan.train + plan.test) == 24
        assert sorted(Counter(map(size, plan.test)).values()) == [2, 3, 3]
        assert len(set(map(size, plan.train[:4]))) == 3
        assert plan.race_solves + 2 * len(plan.held_out(plan.default)) == 200


def test_a_plant_stays_on_one_side_under_any_name_or_setting():
    block = {"model": "grouping", "sizes": SIZES[:1], "replicates": 6}
    plan = plan_of(instances={"one": block, "copy": block}, sweep={"cells": [2, 3]})
    train, test = ({entry.base[-1] for entry in side} for side in (plan.train, plan.test))
    assert (len(train), len(test), train & test) == (4, 2, set())


def test_the_sets_can_be_named(tmp_path):
    for seed, name in enumerate(("old-a", "old-b", "new-c")):
        (tmp_path / f"{name}.json").write_text(
            json.dumps(generate("grouping", seed=seed, name=name[-1]).to_dict())
        )
    plan = plan_of({"test": f"{tmp_path}/new*"}, instances={}, files=f"{tmp_path}/*.json")
    assert (sorted(names(plan.train)), names(plan.test)) == (["a", "b"], ["c"])
    instances = PLANTS | {"mine": {"model": "grouping", "replicates": 2}}
    plan = plan_of({"test": "mine"}, instances=instances)
    assert (len(plan.train), names(plan.test)) == (24, ["mine-8x12-r0", "mine-8x12-r1"])
    plan = plan_of({"train": ["*-4x5-*"], "test": "plants-6x9-r1"}, instances=instances)
    assert (set(map(size, plan.train)), names(plan.test)) == ({"4x5"}, ["plants-6x9-r1"])


@pytest.mark.parametrize(
    ("name", "domain", "kind"),
    [
        ("heat", {"low": 1, "high": 9}, "float"),
        ("heat", {"low": 1, "high": 9, "type": "int"}, "int"),
        ("tries", {"low": 1.0, "high": 1e3}, "int"),
        ("idle", {"low": 0, "high": 1}, "float"),
        ("tag", {"low": 0, "high": 5}, "int"),
        ("tag", {"low": 0, "high": 5.0}, "float"),
    ],
)
def test_a_range_has_the_parameters_type(name, domain, kind):
    assert plan_of({"space": {name: domain}}).method.space.domains[name].type == kind


def test_defaults_come_from_the_entry_and_the_study_or_else_the_space():
    methods = [{"name": METHOD, "label": "mine", "params": {"heat": 2, "tries": 5}}, "exact"]
    plan = plan_of({"method": "mine"}, methods=methods, params={"move": "shift"})
    assert plan.method.defaults == {"heat": 2.0, "move": "shift"}
    assert plan.winner({"heat": 1.0, "move": "swap"}).given == {"heat": 1.0, "tries": 5, "move": "swap"}
    assert (
        plan_of({"space": {"heat": [1, 2]}}, "needy", params={"move": "swap"}).default.given["move"] == "swap"
    )
    assert plan_of(function="needy").default.given == {"heat": 0.1, "move": "swap"}


@pytest.mark.parametrize(
    ("tune", "study", "cause"),
    [
        ({"space": {"heet": [1, 2]}}, {}, "did you mean 'heat'"),
        ({"space": {"heat": 3}}, {}, "tune.space.heat: give a list"),
        ({"space": {"heat": {"low": 2, "high": 1}}}, {}, "low must be below high"),
        ({"space": {"heat": {"low": 0, "high": 1, "log": True}}}, {}, "above 0"),
        ({"space": {"heat": {"low": 0, "high": float("inf")}}}, {}, "tune.space.heat.high"),
        ({"space": {"heat": [1, "warm"]}}, {}, "tune.space.heat: .*'warm'"),
        ({"space": {"heat": [1, 1.0]}}, {}, "nothing to search"),
        ({"space": {"tries": {"low": 1, "high": 2.5}}}, {}, "tune.space.tries: .*integer"),
        ({"space": {"heat": [1, float("inf")]}}, {}, "must be finite"),
        ({"solves": 5}, {}, "too few for a race"),
        ({"test": "plant"}, {}, "did you mean 'plants'"),
        ({"test": "*"}, {}, "leaves none"),
        ({"train": "*r1", "test": "*4x5*"}, {}, "must not share .* plants-4x5-r1"),
        ({}, {"methods": ["exact", METHOD]}, "say which method"),
        ({}, {"grid": {"tries": [1, 2]}}, "move 'tries' to tune.space"),
        ({}, {"params": {"trys": 1}}, "did you mean 'tries'"),
        ({}, {"rerun": METHOD}, "another output"),
        ({}, {"shard": "1/2"}, "one driver"),
        ({}, {"instances": {"one": {"model": "grouping"}}}, "at least two"),
        ({}, {"instances": PLANTS | {"other": {"model": "location"}}}, "one model"),
    ],
)
def test_bad_input_is_refused_with_its_cause(tune, study, cause):
    with pytest.raises(InputError, match=cause):
        plan_of(tune, **study)


def test_tuned_yaml_gives_back_the_very_values(tmp_path):
    texts = ["1e3", "08", "no", "null", "a: b\n# c", "Fräse", ""]
    plan = plan_of({"space": SPACE | {"tag": [texts, None]}})
    winner = plan.winner({"heat": 1e-05, "move": "on", "tag": texts})
    file = write_preset(tmp_path, plan.method.entry, winner, ["two\nlines: 1"])
    entry = Library().expand(MethodEntry(name=str(file)))
    assert (entry.name, entry.label, entry.params) == (METHOD, "tuned", winner.given)
    assert yaml.safe_load(file.read_text()) == {"name": METHOD, "params": winner.given}
    winner = plan.winner({"tag": ["${x}", "\\${y} \\"]})
    write_preset(tmp_path, plan.method.entry, winner, [])
    assert Library().expand(MethodEntry(name=str(file))).params == winner.given
