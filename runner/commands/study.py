"""`cellrun KEY=VALUE ...`: run a study here, or hand it to Slurm."""

import shlex
import signal
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path

from cellmodels import InputError
from cellmodels.views.wording import counted
from runner.cluster import slurm, submission
from runner.cluster.discovery import warn_of_passing_folder, with_environment
from runner.cluster.resources import granted_cores, memory_for_solves, no_room, places
from runner.commands.arguments import library_of, prints_aside
from runner.config.cluster import Slurm
from runner.config.compose import compose_study
from runner.execute.job import MOST_GOAL_SOLVES
from runner.journal.locks import refuse_overlap
from runner.plan.plan import Plan
from runner.study.driver import run_study, shard_of, share_of, tracking_uri
from runner.study.goals import instances_with_goal_solves
from runner.system.errors import Halted, Interrupted
from runner.system.terminal import say

Run = Callable[[Plan, Path, list[str]], int]


def main(given: Namespace) -> int:
    if slurm.inside_job() and given.words and given.words[0].startswith(f"{submission.KEY}="):
        return _run_submitted(Path(given.words[0].partition("=")[2]))
    library = library_of(given)
    study = compose_study(given.words + ["dry_run=true"] * given.dry_run, library)
    with prints_aside():
        plan = Plan(study, library)
    return launch(plan, given.arguments)


def launch(plan: Plan, arguments: list[str], run: Run = run_study, makeup: str = "") -> int:
    """Check, and then estimate, submit or run. `makeup` says in a few words what the solves are."""
    study = plan.study = plan.study.model_copy(update={"cluster": with_environment(plan.study.cluster)})
    folder, job = Path(study.output or ""), study.cluster.slurm
    if job and job.shards and (study.shard or run is not run_study):
        raise InputError("cluster.slurm.shards goes with neither shard nor tune")
    tracking_uri(plan, folder)
    _refuse_what_cannot_fit(plan)
    if study.dry_run:
        _estimate(plan, makeup)
        return 0
    if job and not slurm.inside_job():
        _submit(plan, folder, job, arguments, run)
        return 0
    warn_of_passing_folder(folder)
    return _run(plan, arguments, run)


def _run_submitted(file: Path) -> int:
    with submission.loaded(file) as (plan, arguments, run):
        shard = slurm.shard_in_array(plan.study.cluster.slurm) or plan.study.shard
        plan.study = plan.study.model_copy(update={"shard": shard})
        return _run(plan, arguments, run)


def _run(plan: Plan, arguments: list[str], run: Run) -> int:
    job = plan.study.cluster.slurm
    try:
        return run(plan, Path(plan.study.output or ""), arguments)
    except (Interrupted, Halted) as stop:
        cancelled = isinstance(stop, Interrupted) and stop.number != signal.SIGUSR1
        if job and not cancelled and slurm.may_requeue(job):
            why = stop if isinstance(stop, Halted) else "time is up"
            say(f"Requeueing the job, which goes on from here: {why}")
            slurm.requeue()
        elif isinstance(stop, Interrupted):
            say("Run the same command again to go on.")
        raise


def _refuse_what_cannot_fit(plan: Plan) -> None:
    cluster, limits = plan.study.cluster, plan.limits
    if available := slurm.time_available(cluster.slurm):
        longest = limits
        if plan.goal_limits.time_limit > limits.time_limit and any(instances_with_goal_solves(plan)):
            longest = plan.goal_limits
        slurm.refuse_short_job(*available, longest)
    if cluster.slurm and cluster.slurm.cores < limits.threads:
        raise InputError(f"threads={limits.threads} needs at least as many cluster.slurm.cores")
    if cluster.cores and cluster.cores < limits.threads:
        raise InputError(
            f"no node can hold a solve with threads={limits.threads}: cluster.cores={cluster.cores}"
        )
    if not (cluster.address or cluster.slurm or plan.study.dry_run):
        cores, memory = granted_cores(cluster.cores), memory_for_solves()
        if not places(limits, cores, memory):
            raise InputError(no_room(limits, cores, memory))


def _estimate(plan: Plan, makeup: str) -> None:
    limits, methods = plan.limits, len({variant.label for variant in plan.variants})
    makeup = makeup or (
        f"{counted(len(plan.entries), 'instance')}, {counted(methods, 'method')}, "
        f"{counted(len(plan.study.seed_list), 'seed')}"
    )
    say(f"{plan.study.name}: {counted(plan.solves, 'solve')} ({makeup})")
    if plan.study.shard:
        say(f"Shard {plan.study.shard} has {share_of(plan).solves:,} of them")
    say(f"Worst case: {_hours(plan.solves * limits.time_limit * limits.threads)} core hours")
    if fuzzy := sum(1 for _ in instances_with_goal_solves(plan)):
        seconds = fuzzy * MOST_GOAL_SOLVES * plan.goal_limits.time_limit * limits.threads
        say(f"Fixing the goals of {counted(fuzzy, 'instance')} adds at most {_hours(seconds)} core hours")


def _hours(seconds: float) -> str:
    hours = seconds / 3600
    return f"{hours:,.1f}" if hours >= 10 else f"{hours:.3g}"


def _submit(plan: Plan, folder: Path, job: Slurm, arguments: list[str], run: Run) -> None:
    shard, shards = shard_of(plan)
    refuse_overlap(folder, shard, shards)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        saved = submission.save(folder, plan, arguments, run)
        job_file = slurm.write_job(
            folder, plan.study.name or "", job, plan.limits, f"{submission.KEY}={saved}", shard
        )
    except OSError as error:
        raise InputError(f"{folder}: cannot write there: {error.strerror}") from None
    what = counted(share_of(plan).solves, "solve") + (
        f" in {counted(job.shards, 'shard')}" if job.shards else ""
    )
    say(f"Submitted {job_file} as job {slurm.submit(job_file)}: {what}")
    say(f"Follow it with: cellrun status {shlex.quote(str(folder))}")
