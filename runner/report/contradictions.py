"""Claims that another solve's checked design, or the table of best known values, proves wrong."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from cellmodels.core import Status, signed
from cellmodels.core.result import contradicts
from runner.report.solves import Case, Solve, read_cases
from runner.results.table import Results


def find_contradictions(results: Results) -> list[str]:
    return contradictions_among(read_cases([results]))


def contradictions_among(cases: Iterable[Case]) -> list[str]:
    """One sentence for each instance and method at fault. Equal data under two names is one problem."""
    problems: dict[object, list[Case]] = defaultdict(list)
    for case in cases:
        problems[case.problem].append(case)
    found = []
    for alike in problems.values():
        designs = [case.best for case in alike if case.best]
        best = min(designs, key=lambda solve: solve.loss, default=None)
        found += [sentence for case in alike for sentence in _refuted(case, best)]
    return found


def _refuted(case: Case, best: Solve | None) -> Iterator[str]:
    witnesses = []
    if best and best.objective is not None:
        design = f"{best.method} (seed {best.seed}) has a checked design of {best.objective:.10g}"
        witnesses.append((best.objective, design))
    if case.listed_target is not None:
        witnesses.append((case.listed_target, f"the table of best known values has {case.listed:.10g}"))
    for method, solves in case.solves.items():
        claims = (
            f"{case.name}: {method} (seed {solve.seed}) {claim}, but {witness}"
            for value, witness in sorted(witnesses, key=lambda each: signed(case.sense, each[0]))
            for solve in solves
            if (claim := _claim_against(solve, value))
        )
        if sentence := next(claims, None):
            yield sentence


def _claim_against(solve: Solve, value: float) -> str | None:
    if solve.status == Status.INFEASIBLE:
        return "claims that no design exists"
    if solve.bound is not None and contradicts(solve.case.sense, value, solve.bound):
        return f"claims the bound {solve.bound:.10g}"
    return None
