"""What a study crosses, and what stays the same when it grows."""

import cellmodels
from cellmodels.core.schema import parse
from runner.config.library import Library
from runner.config.schema import Study
from runner.plan.plan import Plan

SMALL, LARGE = {"machines": 5, "parts": 6}, {"machines": 7, "parts": 9}


def plan(**keys):
    return Plan(parse(Study, {"methods": ["rank_order"]} | keys), Library())


def digests(**block):
    return {
        each.name: each.make().digest for each in plan(instances={"g": {"model": "grouping"} | block}).entries
    }


def test_sizes_grids_replicates_methods_and_seeds_are_crossed():
    block = {"model": "location", "sizes": [SMALL, LARGE], "grid": {"tightness": [0.5, 0.9]}, "replicates": 3}
    methods = ["exact", {"name": "iterative", "grid": {"restarts": [0, 1]}}]
    crossed = plan(instances={"g": block}, examples=["szwarc-3.?"], methods=methods, seeds=2)
    slots = [planned.slot for window in crossed.windows() for planned in window]
    assert len(set(slots)) == len(slots) == crossed.solves == (2 * 2 * 3 + 4) * 3 * 2
    assert ("g-7x9-r2[tightness=0.9]", "iterative[restarts=1]", 1) in slots
    assert slots != sorted(slots)


def test_more_sizes_and_replicates_leave_the_other_instances_as_they_were():
    few, many = digests(sizes=[SMALL], replicates=2), digests(sizes=[LARGE, SMALL], replicates=4)
    assert few.items() < many.items()
    assert len(set(many.values())) == 8
    assert not set(few.values()) & set(digests(sizes=[SMALL], replicates=2, seed=1).values())


def test_identity_ignores_order_folder_and_spelling():
    first = plan(examples=["szwarc-3.1", "szwarc-3.3"], methods=["exact", "iterative"], time_limit=5)
    methods = [{"name": "iterative", "params": {"restarts": 4}}, "exact"]
    second = plan(examples=["szwarc-3.3", "szwarc-3.1"], methods=methods, time_limit=5.0, output="elsewhere")
    assert first.id == second.id


def test_files_of_one_name_are_kept_apart(tmp_path):
    for seed in (1, 2):
        cellmodels.write(cellmodels.generate("grouping", seed=seed, name="plant"), tmp_path / f"{seed}.json")
    assert len({entry.name for entry in plan(files=str(tmp_path / "*.json")).entries}) == 2
