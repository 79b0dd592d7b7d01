"""Each instance's goals: fixed once, kept in the journal, and the same for all its solves."""

from collections.abc import Iterator
from typing import Any, NoReturn

from cellmodels import Goals, Instance
from cellmodels.core import Method, Status, Verdict, find_method, fix_goals, verdict_of
from runner.journal.index import Index
from runner.journal.lines import Record
from runner.plan.methods import model_version
from runner.plan.plan import Plan


class _NeedsSolve(Exception):
    pass


def _refuse(instance: Instance[Any], goals: Goals) -> NoReturn:
    raise _NeedsSolve


def goals_without_solving(instance: Instance[Any]) -> Goals | Verdict | None:
    """The goals, or why there are none; None if that takes a solve."""
    try:
        return fix_goals(instance, _refuse)
    except _NeedsSolve:
        return None
    except Exception as error:
        return verdict_of(error)


def instances_with_goal_solves(plan: Plan) -> Iterator[str]:
    """Their names. Of generated replicates, the first stands for all."""
    needs: dict[str, bool] = {}
    for entry in plan.entries:
        family = entry.recipe.partition("/")[0]
        if family not in needs:
            needs[family] = goals_without_solving(entry.make()) is None
        if needs[family]:
            yield entry.name


def _exact(model: str) -> Method:
    return find_method(model, "exact")


def is_sound(record: Record, model: str) -> bool:
    """Whether goals were fixed by a version of `exact` that is not known to have claimed false proofs."""
    return record.get("exact", 1) >= _exact(model).sound_since


def goals_record(instance: Instance[Any], plan: Plan, answer: Goals | Verdict) -> Record:
    goals = answer if isinstance(answer, Goals) else Goals(proven=answer.status is Status.INFEASIBLE)
    return {
        "digest": instance.digest,
        "version": model_version(instance.model),
        "exact": _exact(instance.model).version,
        "limits": plan.goal_limits.model_dump(),
        "values": dict(goals.values),
        "proven": goals.proven,
        "verdict": None if isinstance(answer, Goals) else [answer.status, answer.message],
    }


def recorded_goals(instance: Instance[Any], plan: Plan, index: Index) -> Goals | Verdict | None:
    """Those fixed under the same limits, or else proven ones."""
    version = model_version(instance.model)
    records = [
        record
        for record in index.goals.get(instance.digest, ())
        if record["version"] == version and is_sound(record, instance.model)
    ]
    alike = [record for record in records if record["limits"] == plan.goal_limits.model_dump()]
    for record in alike + [record for record in records if record["proven"]]:
        if record["verdict"]:
            return Verdict(Status(record["verdict"][0]), record["verdict"][1])
        return Goals(record["values"], record["proven"])
    return None
