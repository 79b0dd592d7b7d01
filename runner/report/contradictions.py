"""Claims that another solve's checked design, or the table of best known values, proves wrong."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from cellmodels.core import OPTIMAL_GAP, Status, signed
from cellmodels.core.result import ROUNDING
from runner.report.solves import Case, Solve


def contradictions_among(cases: Iterable[Case]) -> list[str]:
    """One sentence for each instance and method at fault. Equal data under two names is one problem."""
    problems: dict[object, list[Case]] = defaultdict(list)
    for case in cases:
        problems[case.problem].append(case)
    found = []
    for alike in problems.values():
        design = _best_design(alike)
        found += [sentence for case in alike for sentence in _refuted(case, design)]
    return found


def _best_design(cases: list[Case]) -> list[tuple[float, str]]:
    """Its objective and whose it is, if there is one. Late and repeated designs are checked too."""
    designs = [
        (objective, solve)
        for case in cases
        for solve in (*case, *case.repeats)
        for objective in (solve.objective, solve.late and solve.late.objective)
        if objective is not None
    ]
    if not designs:
        return []
    objective, solve = min(designs, key=lambda each: signed(cases[0].sense, each[0]))
    return [(objective, f"{solve.method} (seed {solve.seed}) has a checked design of {objective:.10g}")]


def _refuted(case: Case, design: list[tuple[float, str]]) -> Iterator[str]:
    witnesses = list(design)
    if case.listed_target is not None:
        witnesses.append((case.listed_target, f"the table of best known values has {case.listed:.10g}"))
    for method, counted in case.solves.items():
        solves = counted + [solve for solve in case.repeats if solve.method == method]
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
    # Relative, so that the unit decides nothing. Beside 0, only the solve's own design gives a scale.
    tolerance = 2 * OPTIMAL_GAP * abs(value) or ROUNDING * abs(solve.objective or 0.0)
    if solve.bound is not None and signed(solve.case.sense, solve.bound - value) > tolerance:
        return f"claims the bound {solve.bound:.10g}"
    return None
