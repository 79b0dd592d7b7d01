"""`cellrun solve`: one instance, under the same supervision as in a study."""

import json
import os
import re
from argparse import Namespace
from pathlib import Path
from typing import Any

from cellmodels import InputError, Instance, Result
from cellmodels.core import FAILED, find_model, goal_limits, parse, verdict_of, without_attempt
from cellmodels.formats import write_design
from cellmodels.solving import require_solver
from cellmodels.views.drawing import draw
from cellmodels.views.words import describe
from runner.commands.arguments import instance_named, library_of, prints_aside, split
from runner.config.schema import OneSolve
from runner.execute.job import Solve
from runner.execute.supervisor import Supervisor
from runner.plan.methods import Variant, list_variants, refuse_unused
from runner.system.files import replacing
from runner.system.terminal import say, warn


def main(given: Namespace) -> int:
    (file,), overrides = split(given, "FILE")
    config = parse(OneSolve, overrides)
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
    if config.output or not given.json:
        _save(instance, result, data, config.output, quiet=given.json)
    return int(result.status in FAILED)


def _solve(instance: Instance[Any], variant: Variant, config: OneSolve) -> Result:
    try:
        goals = Supervisor().fix_goals(instance, goal_limits(config.limits, config.goal_time_limit))
    except Exception as error:
        return without_attempt(instance, verdict_of(error))
    supervisor = Supervisor(echo=lambda output: os.write(2, output), keep_on_interrupt=True)
    return supervisor.solve(instance, Solve(variant.name, config.limits, config.seed, variant.given, goals))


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
