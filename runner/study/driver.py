"""Runs a planned study: config -> plan -> execute -> journal -> MLflow, report."""

import contextlib
import json
import shlex
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from cellmodels import InputError
from cellmodels.core import FAILED
from cellmodels.views.wording import counted
from runner.cluster.shards import Share
from runner.config.cluster import shard_numbers
from runner.config.overrides import key_of
from runner.journal.journal import Journal
from runner.journal.lines import Record, journal_files, place_of, running_driver
from runner.journal.locks import in_turn
from runner.journal.running import write_running
from runner.plan.plan import Plan
from runner.results.table import RESULTS, Results
from runner.study.goals import instances_with_goal_solves
from runner.study.progress import Display, tell_of_failure
from runner.study.schedule import Schedule
from runner.study.summary import show_summary
from runner.system.errors import Halted
from runner.system.provenance import hardware, versions
from runner.system.terminal import say, warn
from runner.tracking.follower import REPORT
from runner.tracking.tracker import Tracker
from runner.tracking.uris import from_folder, resolve_uri, without_passwords

#: Shards write results.csv and the report in turn, so that the last one has every solve.
VIEWS_LOCK = ".views.lock"


def tracking_uri(plan: Plan, folder: Path) -> str | None:
    tracking = plan.study.tracking
    return resolve_uri(tracking.uri, folder.absolute().parent) if tracking.enabled else None


def shard_of(plan: Plan) -> tuple[int, int]:
    """Zeros for the whole study."""
    return shard_numbers(plan.study.shard) if plan.study.shard else (0, 0)


def share_of(plan: Plan) -> Plan:
    shard, shards = shard_of(plan)
    return Share(plan, shard, shards, list(instances_with_goal_solves(plan))) if shard else plan


def run_study(
    plan: Plan,
    folder: Path,
    arguments: list[str],
    *,
    schedule_for: Callable[..., Any] = Schedule,
    about: Record | None = None,
) -> int:
    """The exit status. If the study is stopped, results.csv is still brought up to date.

    `schedule_for` makes something with the public members of `Schedule`; `about` goes into the plan's record.
    """
    uri = tracking_uri(plan, folder)
    tracker = Tracker(folder, uri) if uri else None
    share, (shard, shards) = share_of(plan), shard_of(plan)
    with contextlib.closing(Journal(folder, shard, shards)) as journal:
        for offset in journal.index.damaged:
            file, byte = place_of(folder, offset)
            warn(f"{file}: the line at byte {byte} is damaged; what it held is done again")
        journal.index.share = share.slots if isinstance(share, Share) else None
        journal.begin(_plan_record(plan, folder, uri, arguments) | (about or {}))
        try:
            schedule = schedule_for(share, journal, tell_of_failure)
            name = f"{plan.study.name}, shard {shard}/{shards}" if shard else plan.study.name
            done = f", {share.solves - schedule.left:,} done before" if schedule.left < share.solves else ""
            say(f"{name}: {counted(share.solves, 'solve')}{done}")
            if schedule.needs_workers():
                _execute(share, schedule, journal, tracker)
            journal.sync()
            _conclude(journal, tracker, uri)
        except (KeyboardInterrupt, Halted):
            with contextlib.suppress(Halted):
                journal.sync()
            results = Results(folder)
            with contextlib.suppress(OSError):
                results.write_csv()
            safe = len(results.index.current)
            say(f"Stopped with {safe:,} of {counted(plan.solves, 'solve')} safe in {folder}")
            raise
        finally:
            if tracker:
                tracker.stop()
    for name, cause in schedule.unusable.items():
        raise InputError(f"{counted(len(schedule.unusable), 'instance')} left out; {name}: {cause}")
    return int(any(schedule.counts[status] for status in FAILED))


def _plan_record(plan: Plan, folder: Path, uri: str | None, arguments: list[str]) -> Record:
    """All shards write the same: that of the whole study."""
    config = plan.study.model_dump(mode="json", exclude={"shard"})
    arguments = [word for word in arguments if key_of(word) != "shard"]
    if plan.study.tracking.uri and uri:
        config["tracking"]["uri"] = without_passwords(uri)
    record = {
        "id": plan.id,
        "name": plan.study.name,
        "solves": plan.solves,
        "methods": list(dict.fromkeys(variant.label for variant in plan.variants)),
        "config": config,
        "tracking_file": from_folder(plan.study.tracking.uri or "", folder),
        "command": without_passwords(shlex.join(["cellrun", *arguments])),
        **plan.best_known.to_record(),
        "versions": versions(),
        "hardware": hardware(),
    }
    return json.loads(json.dumps(record), parse_constant=str)


def _execute(plan: Plan, schedule: Schedule, journal: Journal, tracker: Tracker | None) -> None:
    from runner.cluster.connect import connected

    cluster, folder, written = plan.study.cluster, journal.index.folder, 0.0
    if tracker:
        tracker.start()
    with Display(plan.solves, schedule.counts, journal) as display, connected(cluster, warn) as check_ray:
        from runner.execute.pool import Pool  # imports Ray, which `connected` had to configure first

        pool = Pool(plan.limits, plan.code, cluster, warn)

        def tick() -> None:
            nonlocal written
            check_ray()
            display.update(pool.running, pool.waiting)
            if time.monotonic() - written > 0.9:
                written = time.monotonic()
                write_running(folder, journal.shard, pool.state())
            if tracker:
                tracker.tend()

        pool.run(schedule, tick)
        pool.close()
        write_running(folder, journal.shard)


def _conclude(journal: Journal, tracker: Tracker | None, uri: str | None) -> None:
    folder = journal.index.folder
    try:
        with in_turn(folder / VIEWS_LOCK):
            journal.index.share = None
            journal.refresh()
            results = Results(folder, journal.index)
            results.write_csv()
            if journal.shard:
                journal.close()
            # The shard that ends last writes the report.
            last = not (journal.shard and running_driver(folder))
            if last:
                show_summary(results)
            done, total = len(results.index.current), results.plan["solves"]
            if journal.shard and done < total:
                say(f"This shard is done; the whole study has {done:,} of {counted(total, 'solve')} so far")
            say(f"\nResults  {folder / RESULTS}")
            if last and _refresh_report(folder):
                say(f"Report   {folder / REPORT}")
    except OSError as error:
        raise Halted(f"{folder / RESULTS}: cannot write: {error.strerror}") from None
    if tracker and uri and tracker.finish():
        ui = shlex.join(["cellrun", "ui", str(folder)])
        say(f"MLflow   {without_passwords(uri) if uri.startswith('http') else ui}")


def _refresh_report(folder: Path) -> bool:
    page = folder / REPORT
    if page.exists() and all(
        page.stat().st_mtime_ns > file.stat().st_mtime_ns for file in journal_files(folder)
    ):
        return True
    try:
        from runner.report import write_report

        write_report([folder], folder, paper=False)
    except Exception as error:  # the results are safe, and must not look lost
        warn(f"no report: {type(error).__name__}: {error}")
        return False
    return True
