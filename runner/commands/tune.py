"""`cellrun tune`: search a method's parameters, and test the winner on instances that were held out."""

from argparse import Namespace
from collections.abc import Callable
from functools import partial
from pathlib import Path

from cellmodels.core import some
from cellmodels.views.wording import counted
from runner.commands.arguments import library_of, prints_aside
from runner.commands.study import launch
from runner.config.compose import compose_study
from runner.execute.retries import Task
from runner.journal.index import Index
from runner.journal.journal import Journal
from runner.journal.lines import FILE, Record, record_at
from runner.plan.plan import Plan
from runner.report.tuning.verdict import Verdict
from runner.study.dispatch import Dispatcher
from runner.study.driver import run_study
from runner.study.staleness import Staleness
from runner.system.terminal import say
from runner.tune.history import History, plans_of
from runner.tune.plan import TuningPlan
from runner.tune.preset import write_preset
from runner.tune.schedule import TuningSchedule
from runner.tune.space import in_words


def main(given: Namespace) -> int:
    library = library_of(given)
    study = compose_study(given.words + ["dry_run=true"] * given.dry_run, library)
    with prints_aside():
        plan = TuningPlan(study, library)
    makeup = (
        f"a race of {plan.race_solves:,} on {counted(len(plan.train), 'instance')}, then a test on "
        f"{len(plan.test):,} held out with {counted(plan.test_seeds, 'seed')} each"
    )
    status = launch(plan, given.arguments, _run, makeup)
    if study.dry_run:
        for name, domain in plan.method.space.domains.items():
            say(f"{name}: {in_words(domain)}")
    return status


def _run(plan: Plan, folder: Path, arguments: list[str]) -> int:
    assert isinstance(plan, TuningPlan)
    if plan.code and (folder / FILE).is_file():
        _leave_stale_race(plan, Index.read(folder))
    status = run_study(plan, folder, arguments, schedule_for=schedule_for, about=plan.record())
    history = History(Index.read(folder))
    assert history.winner is not None
    verdict = Verdict(history)
    findings = [f"{verdict.headline}.", *verdict.remarks]
    file = write_preset(folder, plan.method.entry, plan.winner(history.winner), findings)
    say(f"Tuned    {file}\n")
    for sentence in findings:
        say(sentence)
    return status


def _leave_stale_race(plan: TuningPlan, index: Index) -> None:
    """Its drops rest on results that are no longer those of the user's files."""
    staleness, changed = Staleness(plan.code), set[str]()
    while plans := plans_of(index, plan.race):
        keys = {filled.key for each in plans for filled in index.slots.get(each, {}).values()}
        solves = (record_at(index.folder, index.solves[key].offset) for key in keys)
        changed = {name for solve in solves for name in staleness.changed_files(solve)}
        if not changed:
            return
        plan.start_anew()
    if changed:
        say(f"Starting a new race, after changes to {some(sorted(changed))}")


def schedule_for(
    plan: TuningPlan, journal: Journal, on_solve: Callable[[Record], None]
) -> TuningSchedule[Task]:
    return TuningSchedule(plan, journal, partial(Dispatcher, plan, journal, on_solve))
