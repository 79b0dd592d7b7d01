"""Runs a method in this process. Limits are the method's to honour; the runner enforces them."""

import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from cellmodels.core import (
    Evaluation,
    Goals,
    Infeasible,
    Instance,
    Ledger,
    Limits,
    Result,
    Run,
    Unsolved,
    checked,
    find_method,
    fix_goals,
    goal_limits,
    parse,
    verdict_of,
    without_attempt,
)
from cellmodels.core.attempt import attempt
from cellmodels.core.clock import Clock
from cellmodels.core.limits import cutoff_time


def solve(
    instance: Instance[Any],
    method: str | Callable[..., Any] = "exact",
    *,
    seed: int = 0,
    params: Mapping[str, Any] | None = None,
    goals: Goals | None = None,
    **limits: Any,
) -> Result:
    """Solve an instance. `limits` are `time_limit`, `iterations`, `target`, `threads`, `gap`, `solver`
    and `memory_limit`. Pass one result's `goals` to the next solve to compare on equal terms."""
    found = find_method(instance.model, method)
    parameters = found.parameters(params or {})
    terms = parse(Limits, limits)
    found.require()
    require_solver(terms.solver)
    try:
        ledger = Ledger(
            instance, goals or _goals_in_process(instance, goal_limits(terms)), cutoff_time(terms)
        )
    except (Infeasible, Unsolved) as error:
        return without_attempt(instance, verdict_of(error))
    clock, cpu = Clock(), time.process_time()
    stop = attempt(ledger, found, parameters, Run(ledger, seed, terms, clock), clock)
    return replace(
        ledger.conclude(stop, clock.seconds),
        cpu_seconds=time.process_time() - cpu - clock.paused_cpu_seconds,
        excluded_seconds=clock.paused_seconds,
    )


def evaluate(instance: Instance[Any], design: object, goals: Goals | None = None) -> Evaluation:
    """Check a design and score it. Fuzzy goals that are not given are solved for first."""
    return checked(instance, design, goals or _goals_in_process(instance, Limits()))[1]


def require_solver(name: str) -> None:
    if name != "highs":
        from cellmodels import bridge

        bridge.require_solver(name)


def _goals_in_process(instance: Instance[Any], limits: Limits) -> Goals:
    return fix_goals(instance, partial(solve, **limits.model_dump()))
