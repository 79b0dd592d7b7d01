"""Proofs and bounds by versions of built-in methods that are known to have claimed false ones."""

from collections import Counter
from collections.abc import Iterable
from functools import cache

from cellmodels.core import Status, find_method, find_model, model_names
from cellmodels.views.wording import counted
from runner.report.solves import Case, Solve


def doubts_among(cases: Iterable[Case]) -> list[str]:
    """One sentence for each model and method."""
    counts = Counter(
        (case.model, solve.method)
        for case in cases
        if case.model in model_names()
        for solve in case
        if (solve.bound is not None or solve.status == Status.INFEASIBLE) and _unsound(solve)
    )
    return [
        f"{method} on {model}: {counted(count, 'solve')} with a proof or a bound by a version that is known "
        "to have claimed false ones. Run the study again to solve them anew."
        for (model, method), count in counts.items()
    ]


def _unsound(solve: Solve) -> bool:
    package, _, name = solve.function.rpartition(".")
    built_in = package == f"cellmodels.{solve.case.model}.methods" and solve.version.isdigit()
    return built_in and int(solve.version) < _sound_since(solve.case.model, name)


@cache
def _sound_since(model: str, name: str) -> int:
    return find_method(model, name).sound_since if name in find_model(model).methods else 0
