"""Disjoint shares of a study, which report as one."""

import pytest

from cellmodels import InputError
from runner.cluster.shards import Share
from runner.config.compose import compose_study
from runner.config.library import Library
from runner.plan.plan import Plan
from tests.runner.cluster.machines import solves_in
from tests.runner.lab import TINY


def plan_of(*words):
    return Plan(compose_study(list(words), Library()), Library())


def slots(plan):
    return [planned.slot for window in plan.windows() for planned in window]


@pytest.mark.parametrize("shards", [1, 2, 7, 40])
def test_shares_are_disjoint_complete_and_even(shards):
    plan = plan_of(*TINY, "instances.tiny.replicates=5", "methods=[heuristic,rank_order]", "seeds=3")
    shares = [Share(plan, shard, shards, []) for shard in range(1, shards + 1)]
    assert sorted(slot for share in shares for slot in slots(share)) == sorted(slots(plan))
    assert {share.solves for share in shares} <= {30 // shards, 30 // shards + 1}
    assert {share.id for share in shares} == {plan.id}


def test_instances_with_goal_solves_stay_whole():
    plan = plan_of(*TINY, "instances.tiny.replicates=4", "methods=[rank_order]", "seeds=3")
    names = [entry.name for entry in plan.entries]
    assert [len({slot[0] for slot in slots(Share(plan, shard, 2, names))}) for shard in (1, 2)] == [2, 2]


@pytest.mark.parametrize("text", ["0/8", "9/8", "2", "a/b", "1/1001"])
def test_a_shard_that_cannot_be_is_refused(text):
    with pytest.raises(InputError, match="is not K/N"):
        plan_of(*TINY, f"shard={text}")


def test_shards_run_side_by_side_and_make_one_table_and_one_experiment(lab):
    command = [*TINY, "methods=[mine.gated]", "seeds=12", "cluster.cores=1", "time_limit=600"]
    shards = [lab.start(*command, f"shard={number}/2") for number in (1, 2)]
    shards[0].wait_for(lambda: len(lab.waiting()) == 2)
    lab.open_gate()
    assert [each.ends().warnings for each in shards] == [[], []]
    shares = [solves_in(lab.folder / f"out/journal-{number}.jsonl") for number in (1, 2)]
    assert [len(share) for share in shares] == [6, 6]
    assert [int(row["seed"]) for row in lab.rows()] == list(range(12))
    runs = lab.query("select experiment_id, status from runs where lifecycle_stage = 'active'")
    assert runs == [(1, "FINISHED")] * 12
    assert (lab.folder / "out/report.html").exists()
    assert "12 solves, 12 done before" in lab.run(*command, "tracking=none").stdout
