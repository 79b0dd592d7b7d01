import random
from collections import Counter, defaultdict

import pytest

from cellmodels.core import Limits
from runner.config.tune import MOST_SOLVES
from runner.journal.index import Index
from runner.report.tuning import tuning_section
from runner.report.tuning.verdict import Verdict
from runner.results.table import Results
from runner.tune.losses import Losses
from runner.tune.race import Race
from tests.runner.report.journals import failed, found
from tests.runner.tune.bench import SPACE, Bench, bowl, excess, plan_of


def is_complete(folder):
    index = Index.read(folder)
    return len(index.current) == index.plan["solves"]


def test_a_race_finds_the_best_setting_and_the_report_finds_why(tmp_path):
    plan, bench = plan_of({"space": SPACE | {"idle": {"low": 0, "high": 1}}, "solves": 250}), Bench(tmp_path)
    history = bench.run(plan, cores=3, pick=random.Random(0).choice)
    assert excess(history.winner) < 0.02
    assert len(bench.solved) == len(set(bench.solved)) == 250

    raced, steps = [solve for solve in bench.solved if solve[2] < MOST_SOLVES], defaultdict(list)
    assert len({(instance, seed) for instance, _, seed in raced}) == len({seed for *_, seed in raced})
    for _, label, seed in raced:
        steps[label].append(seed)
    assert all(sorted(seeds) == list(range(len(seeds))) for seeds in steps.values())
    poor = [len(steps[label]) for label, each in history.race.candidates.items() if excess(each.values) > 0.2]
    assert max(poor) <= 6 < max(map(len, steps.values()))
    held_out = {instance for instance, _, seed in bench.solved if seed >= MOST_SOLVES}
    assert held_out == {entry.name for entry in plan.test}
    assert not held_out & {instance for instance, *_ in raced}

    section = tuning_section(Results(tmp_path))
    assert section.headline.startswith("Tuning helped")
    assert "8 better, 0 equal and 0 worse" in section.remarks[4]
    assert "p = 0.0078" in section.remarks[4]  # 2 of 2^8 patterns of signs
    importance = {row[0]: row[-1] for row in section.tables[1].rows}
    assert importance["heat"] > 0.7 > 0.1 > importance["idle"]
    _, curve, _ = section.charts[0].series
    assert 0.001 < min(zip(curve.y, curve.x, strict=True))[1] < 0.1


def test_a_slow_solve_keeps_no_other_core_waiting(tmp_path):
    bench = Bench(tmp_path)
    bench.run(plan_of({"solves": 120}), cores=4, pick=lambda running: running[len(running) > 1])
    # The very first solve ends only when nothing else is left: all but the winner's 16 were done beside it.
    assert min(bench.idle) >= 120 - 16 - 4
    assert is_complete(tmp_path)


def test_any_stop_repeats_nothing_and_a_greater_budget_goes_on(tmp_path):
    def answer(params, row):
        return failed().to_dict() if params["move"] == "shift" else bowl(params, row)

    bench, drops = Bench(tmp_path, answer), {}
    for stop in (1, 2, 9, 30, 31, 60, 85, 90, 110, 1000, 1000):
        history = bench.run(plan_of({"solves": 120}), 5, stop, random.Random(stop).choice)
        now = {label: each.drop for label, each in history.race.candidates.items() if each.drop}
        assert drops.items() <= now.items()
        drops = now
        assert ("not finished" in tuning_section(Results(tmp_path)).headline) == (stop < 120)
    assert len(bench.solved) == len(set(bench.solved)) == bench.schedule.counts.total() == 120
    assert bench.schedule.counts["error"] > 0
    assert history.winner["move"] != "shift"

    longer = bench.run(plan_of({"solves": 150}))
    raced = Counter(solve for solve in bench.solved if solve[2] < MOST_SOLVES)
    assert raced.total() == len(raced) == longer.race.finished == 150 - 32
    assert is_complete(tmp_path)


def test_on_one_core_the_seed_decides_all(tmp_path):
    benches = [Bench(tmp_path / name) for name in "abc"]
    for bench, seed in zip(benches, (0, 0, 1), strict=True):
        bench.run(plan_of({"solves": 80, "seed": seed}))
    assert benches[0].solved == benches[1].solved != benches[2].solved


def test_a_small_space_is_searched_whole_and_ends_early(tmp_path):
    bench = Bench(tmp_path)
    history = bench.run(plan_of({"space": {"heat": [0.01, 1, 50], "move": SPACE["move"]}}), cores=2)
    assert len(history.race.candidates) == 9
    assert history.winner == {"heat": 0.01, "move": "insert"}
    assert len(bench.solved) < 120
    assert is_complete(tmp_path)


def test_a_small_space_does_not_lose_its_best_setting_to_luck():
    def winner(seed):
        rng, race = random.Random(seed), Race(300, Losses("quality", Limits()), settings=3)
        for label in "abc":
            race.enter(label, {})
        while solve := race.next_solve(lambda: False):
            label, step = solve[0].label, solve[1]
            race.take(label, step, "plant", found(rng.gauss(99.5 if label == "c" else 100, 1)))
            race.judge(label)
        return race.leader().label

    assert Counter(map(winner, range(50)))["c"] >= 46


def test_goals_are_fixed_before_the_budget_is_spent(tmp_path):
    plan, bench = plan_of({"solves": 150}, instances={}, examples="szwarc-*-fuzzy"), Bench(tmp_path)
    started = []

    def pick(running):
        if not bench.goals_fixed:
            started.append(bench.schedule._race.started)
        return running[-1]

    bench.run(plan, cores=8, pick=pick)
    assert (bench.goals_fixed, max(started) <= 30, is_complete(tmp_path)) == (3, True, True)


def overfitted(params, row):
    better = params["heat"] < 50 if row["seed"] < MOST_SOLVES else params["heat"] == 50
    return found(1.0 if better else 2.0)


def brittle(params, row):
    return failed("invalid").to_dict() if row["method"] == "tuned" else bowl(params, row)


def fragile(params, row):
    if row["seed"] == MOST_SOLVES and row["method"] == "tuned":
        return failed().to_dict()
    return found(1.0 if params["heat"] < 50 else 1.01)


@pytest.mark.parametrize(
    ("answer", "tune", "words"),
    [
        (lambda params, row: found(1.0), {}, "did not help: the defaults won"),
        (lambda params, row: failed().to_dict(), {}, "did not help: every solve of the race failed"),
        (brittle, {}, "did not help: the winner failed in every held-out solve"),
        (lambda params, row: found(1 + random.Random(repr(row)).random()), {}, "did not help"),
        (overfitted, {}, "did not help: the winner is worse"),
        (fragile, {"test_share": 0.7, "test_seeds": 1}, "did not help: the winner is usually better"),
        (bowl, {"test": "*4x5-r[01]", "test_seeds": 2}, "too few held-out solves differ"),
        (bowl, {"test": "*4x5-r[01]", "test_seeds": 4}, "holds for these only"),
    ],
)
def test_the_verdict_is_plain(tmp_path, answer, tune, words):
    verdict = Verdict(Bench(tmp_path, answer).run(plan_of({"solves": 80} | tune)))
    assert words in " ".join([verdict.headline, *verdict.remarks])
    assert is_complete(tmp_path)


def test_noise_is_not_shown_as_an_effect(tmp_path):
    Bench(tmp_path, lambda params, row: found(1 + random.Random(repr(row)).random())).run(plan_of())
    section = tuning_section(Results(tmp_path))
    assert "No parameter shows an effect" in section.remarks[-1]
    assert [row[-1] for row in section.tables[1].rows] == [None, None]
