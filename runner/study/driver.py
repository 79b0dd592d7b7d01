"""Runs a planned study: config -> plan -> execute -> journal -> MLflow, report."""

import contextlib
import json
import shlex
from pathlib import Path

from cellmodels import InputError
from cellmodels.core import FAILED
from cellmodels.views.wording import counted
from runner.journal.journal import Journal
from runner.journal.lines import FILE, Record, place_of
from runner.plan.plan import Plan
from runner.results.table import RESULTS, Results
from runner.study.progress import Display, tell_of_failure
from runner.study.schedule import Schedule
from runner.study.summary import show_summary
from runner.system.errors import Halted
from runner.system.provenance import hardware, versions
from runner.system.terminal import say, warn
from runner.tracking.follower import REPORT
from runner.tracking.store import resolve_uri, without_passwords
from runner.tracking.tracker import Tracker


def tracking_uri(plan: Plan, folder: Path) -> str | None:
    tracking = plan.study.tracking
    return resolve_uri(tracking.uri, folder.absolute().parent) if tracking.enabled else None


def run_study(plan: Plan, folder: Path, arguments: list[str]) -> int:
    """The exit status. If the study is stopped, results.csv is still brought up to date."""
    uri = tracking_uri(plan, folder)
    tracker = Tracker(folder, uri) if uri else None
    with contextlib.closing(Journal(folder)) as journal:
        for offset in journal.index.damaged:
            file, byte = place_of(folder, offset)
            warn(f"{file}: the line at byte {byte} is damaged; what it held is done again")
        journal.begin(_plan_record(plan, uri, arguments))
        try:
            schedule = Schedule(plan, journal, tell_of_failure)
            done = f", {plan.solves - schedule.left:,} done before" if schedule.left < plan.solves else ""
            say(f"{plan.study.name}: {counted(plan.solves, 'solve')}{done}")
            if schedule.needs_workers():
                _execute(plan, schedule, tracker)
            journal.sync()
            _conclude(Results(folder, journal.index), tracker, uri)
        except (KeyboardInterrupt, Halted):
            with contextlib.suppress(OSError):
                Results(folder).write_csv()
            safe = len(journal.index.current)
            say(f"Stopped with {safe:,} of {counted(plan.solves, 'solve')} safe in {folder}")
            raise
        finally:
            if tracker:
                tracker.stop()
    for name, cause in schedule.unusable.items():
        raise InputError(f"{counted(len(schedule.unusable), 'instance')} left out; {name}: {cause}")
    return int(any(schedule.counts[status] for status in FAILED))


def _plan_record(plan: Plan, uri: str | None, arguments: list[str]) -> Record:
    config = plan.study.model_dump(mode="json")
    if plan.study.tracking.uri and uri:
        config["tracking"]["uri"] = without_passwords(uri)
    record = {
        "id": plan.id,
        "name": plan.study.name,
        "solves": plan.solves,
        "methods": list(dict.fromkeys(variant.label for variant in plan.variants)),
        "config": config,
        "command": without_passwords(shlex.join(["cellrun", *arguments])),
        "best_known": dict(plan.best_known.values),
        "versions": versions(),
        "hardware": hardware(),
    }
    return json.loads(json.dumps(record), parse_constant=str)


def _execute(plan: Plan, schedule: Schedule, tracker: Tracker | None) -> None:
    from runner.cluster.connect import connected

    cluster = plan.study.cluster
    if tracker:
        tracker.start()
    with Display(plan.solves, schedule.counts) as display, connected(cluster, warn) as check_ray:
        from runner.execute.pool import Pool  # imports Ray, which `connected` had to configure first

        shared = bool(cluster.address or cluster.slurm)
        pool = Pool(plan.limits, plan.code, same_code=shared, node_patience=cluster.wait, warn=warn)

        def tick() -> None:
            check_ray()
            display.update(pool.running)
            if tracker:
                tracker.tend()

        pool.run(schedule, tick)
        pool.close()


def _conclude(results: Results, tracker: Tracker | None, uri: str | None) -> None:
    from runner.report.contradictions import find_contradictions

    folder = results.folder
    try:
        results.write_csv()
    except OSError as error:
        raise Halted(f"{folder / RESULTS}: cannot write: {error.strerror}") from None
    show_summary(results)
    for contradiction in find_contradictions(results):
        warn(contradiction)
    say(f"\nResults  {folder / RESULTS}")
    if _refresh_report(folder):
        say(f"Report   {folder / REPORT}")
    if tracker and uri and tracker.finish():
        ui = shlex.join(["cellrun", "ui", str(folder)])
        say(f"MLflow   {without_passwords(uri) if uri.startswith('http') else ui}")


def _refresh_report(folder: Path) -> bool:
    page = folder / REPORT
    if page.exists() and page.stat().st_mtime_ns > (folder / FILE).stat().st_mtime_ns:
        return True
    try:
        from runner.report import write_report

        write_report([folder], folder, paper=False)
    except Exception as error:  # the results are safe, and must not look lost
        warn(f"no report: {type(error).__name__}: {error}")
        return False
    return True
