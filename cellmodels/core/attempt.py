"""Calls a method, and fixes the goals that it needs."""

import copy
import pickle
import traceback
from collections.abc import Callable, Mapping
from typing import Any

from cellmodels.core.clock import Clock
from cellmodels.core.errors import Infeasible, InvalidDesign, TooLarge, Unsolved
from cellmodels.core.instance import Instance
from cellmodels.core.ledger import Event, Ledger, Verdict
from cellmodels.core.limits import Limits
from cellmodels.core.method import Method
from cellmodels.core.model import find_model
from cellmodels.core.objective import Goals
from cellmodels.core.result import Result, Status, Stop
from cellmodels.core.run import Run
from cellmodels.core.seeding import seed_globals


def attempt(
    ledger: Ledger,
    method: Method,
    parameters: Mapping[str, Any],
    run: Run,
    clock: Clock,
    listener: Callable[[Event], None] = lambda event: None,
) -> Stop:
    """Call the method, and turn whatever it raises into a verdict."""
    instance = ledger.instance
    if not method.built_in:
        with clock.paused():
            instance = _copy_of(
                instance
            )  # whatever the method does to it, designs are scored on the original
            seed_globals(run.seed)
    try:
        if reason := find_model(ledger.instance.model).impossible(ledger.instance):
            raise Infeasible(reason)
        with clock.excluding_preparation():
            design = method.function(instance, run, **parameters)
        if design is not None:
            run.report(design)
    except SystemExit as end:
        if end.code:
            raise
    except Exception as error:
        verdict = verdict_of(error)
        ledger.record(verdict)
        listener(verdict)
        if isinstance(error, TooLarge | MemoryError):
            return Stop.MEMORY
        if verdict.status is Status.ERROR:
            return Stop.CRASH
    return Stop.TIME_LIMIT if run.time_left == 0 else Stop.FINISHED


def _copy_of(instance: Instance[Any]) -> Instance[Any]:
    try:
        return pickle.loads(pickle.dumps(instance))  # several times as fast
    except (pickle.PicklingError, AttributeError, TypeError):
        return copy.deepcopy(instance)


def verdict_of(error: Exception) -> Verdict:
    match error:
        case Infeasible():
            return Verdict(Status.INFEASIBLE, str(error) or "the search proved that no design exists")
        case InvalidDesign():
            return Verdict(Status.INVALID, str(error))
        case Unsolved() | MemoryError():
            return Verdict(Status.UNSOLVED, str(error) or "out of memory")
    message = f"{type(error).__name__}: {error}".partition("\n")[0][:500]
    return Verdict(Status.ERROR, message, "".join(traceback.format_exception(error)))


def goal_limits(limits: Limits, time_limit: float | None = None) -> Limits:
    """The terms for a solve that fixes a goal. A short limit for the methods must not spoil it."""
    return Limits(
        time_limit=time_limit or max(limits.time_limit, Limits().time_limit),
        memory_limit=limits.memory_limit,
        solver=limits.solver,
    )


def fix_goals(instance: Instance[Any], solver: Callable[..., Result]) -> Goals:
    """The instance's goals, by calls of `solver(instance, goals=...)`.

    Raises `Infeasible` or `Unsolved` if a solve that they need has no design.
    """

    def solve_for_goal(crisp: Instance[Any]) -> Result:
        result = solver(crisp, goals=fix_goals(crisp, solver))
        if result.design is not None:
            return result
        why = f"the solve that fixes the goals ended {result.status}: {result.message or result.stop}"
        if result.status is Status.INFEASIBLE:
            raise Infeasible(why)
        if result.status is Status.UNSOLVED:
            raise Unsolved(why)
        raise RuntimeError(f"{why}\n{result.log}")

    model = find_model(instance.model)
    if reason := model.impossible(instance):
        raise Infeasible(reason)
    return model.goals(instance, solve_for_goal)
