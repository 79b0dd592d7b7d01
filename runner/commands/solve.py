"""`cellrun solve`: one instance, under the same supervision as in a study."""

import json
import os
import pickle
import re
import tempfile
from argparse import Namespace
from contextlib import closing
from pathlib import Path
from typing import Any

from cellmodels import InputError, Instance, Result
from cellmodels.core import FAILED, Verdict, find_model, goal_limits, parse, verdict_of, without_attempt
from cellmodels.formats import write_design
from cellmodels.solving import require_solver
from cellmodels.views.drawing import draw
from cellmodels.views.words import describe
from runner.commands.arguments import instance_named, library_of, prints_aside, split
from runner.config.schema import OneSolve
from runner.execute.gauge import Gauge
from runner.execute.hosts import Host
from runner.execute.job import Job
from runner.execute.supervisor import Supervisor
from runner.plan.methods import Variant, list_variants, model_code, refuse_unused
from runner.plan.packing import pack
from runner.plan.plan import snapshot_for
from runner.plan.snapshot import Snapshot
from runner.study.goals import goals_without_solving
from runner.study.jobs import goals_job, solve_job, solve_of
from runner.system.environment import thread_limits
from runner.system.files import replacing
from runner.system.terminal import say, warn


def main(given: Namespace) -> int:
    (file,), overrides = split(given, "FILE")
    config = parse(OneSolve, overrides)
    os.environ.update(thread_limits(config.threads))
    instance = instance_named(file, config)
    require_solver(config.solver)
    with prints_aside():
        variants = list_variants(instance.model, [library_of(given).expand(config.method)], config.params, {})
        refuse_unused(variants, config.params, {})
        if len(variants) > 1:
            raise InputError(f"method={config.method.name} has a grid, which takes a study")
        if config.output:
            Path(config.output).mkdir(parents=True, exist_ok=True)
        result = _solve(instance, variants[0], config)
    labels = {"instance": instance.name, "model": instance.model, "method": variants[0].label}
    data = labels | {"seed": config.seed} | result.to_dict()
    if given.json:
        print(json.dumps(data))
    else:
        say(describe(instance, result))
        if result.metrics:
            say("\nMetrics: " + ", ".join(f"{name} {value:.6g}" for name, value in result.metrics.items()))
        if (result.excluded_seconds or 0) >= 0.5:
            say(f"\nOff the clock: {result.excluded_seconds:.1f} s of importing and compiling")
    if config.output or not given.json:
        _save(instance, result, data, config.output, quiet=given.json)
    return int(result.status in FAILED)


def _solve(instance: Instance[Any], variant: Variant, config: OneSolve) -> Result:
    limits = goal_limits(config.limits, config.goal_time_limit)
    snapshot = snapshot_for([instance.model], [variant])
    try:
        if model_code(instance.model):
            goals = goals_without_solving(instance) or _in_host(
                goals_job(instance.model, pack(instance), limits), snapshot
            )
        else:
            goals = Supervisor().fix_goals(instance, limits)
    except Exception as error:
        goals = verdict_of(error)
    if isinstance(goals, Verdict):
        return without_attempt(instance, goals)
    solve = solve_of(variant, config.limits, config.seed, goals)
    if not snapshot:
        return Supervisor(attended=True).solve(instance, solve)
    answer = _in_host(solve_job(instance.model, pack(instance), variant, solve, {}), snapshot)
    return without_attempt(instance, answer, goals) if isinstance(answer, Verdict) else answer


def _in_host(job: Job, snapshot: Snapshot) -> Any:
    """This process has imported the user's code, so it is no place to fork that code's solves from."""
    with (
        tempfile.TemporaryDirectory(prefix="cellrun-") as folder,
        closing(Host(job.work.limits.threads, Gauge(), job.hash_seed or 0, attended=True)) as host,
    ):
        host.call(snapshot.lay_out(Path(folder)))
        try:
            return host.call(job)
        except KeyboardInterrupt as stop:
            host.interrupt()
            try:
                return pickle.loads(host.ask())
            except RuntimeError:
                raise stop from None


def _save(instance: Instance[Any], result: Result, data: object, output: str | None, *, quiet: bool) -> None:
    if result.design is None and output is None:
        return
    name = re.sub(r"[^\w.-]+", "_", instance.name).strip(".")[:100] or "instance"
    folder = Path(output) if output else Path("designs", name)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with replacing(folder / "result.json") as file:
            json.dump(data, file, indent=1)
        written = [folder / "result.json"]
        if result.design is not None:
            written.append(folder / "design.xlsx")
            write_design(instance, result, written[-1])
            written += draw(instance, result.design).save(folder) if find_model(instance.model).view else []
    except OSError as error:
        if output:
            raise
        warn(f"{folder}: nothing is saved: {error.strerror}; give output=DIR")
        return
    if not quiet:
        say(f"\nSaved in {folder}: {', '.join(path.name for path in written)}")
