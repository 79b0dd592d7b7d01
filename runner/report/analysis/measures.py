"""How good and how quick one solve was, and means that hide nothing."""

import math
from collections.abc import Iterable
from itertools import pairwise

from cellmodels.core import Status
from runner.report.exhibits import Mean
from runner.report.solves import Solve

#: Seconds added before a geometric mean, so that very short times do not rule it.
SHIFT = 1.0
#: Shorter times are not told apart.
INSTANT = 1e-3
#: Times within this factor of each other are not called different.
NOISE = 1.2

PROOFS = (Status.OPTIMAL, Status.INFEASIBLE)
FAILURES = (Status.UNSOLVED, Status.INVALID, Status.ERROR)


def mean_of(values: Iterable[float | None]) -> Mean:
    listed = list(values)
    known = [value for value in listed if value is not None]
    return Mean(math.fsum(known) / len(known) if known else None, len(known), len(listed))


def shifted_geometric_mean(times: Iterable[float | None]) -> Mean:
    mean = mean_of(None if time is None else math.log1p(time / SHIFT) for time in times)
    return mean if mean.value is None else mean._replace(value=SHIFT * math.expm1(mean.value))


def gap_to_best(solve: Solve) -> float | None:
    """Relative to the best known value. None without a design, or if that value is zero and missed."""
    best = solve.case.best_known
    if solve.case.is_best(solve.objective):
        return 0.0
    return abs(solve.objective - best) / abs(best) if best and solve.objective is not None else None


def primal_integral(solve: Solve) -> float | None:
    """The primal gap integrated from the start to the time limit, in seconds."""
    case = solve.case
    if case.best_known is None:
        return None
    times = [0.0, *(min(seconds, case.horizon) for seconds, _ in solve.improvements), case.horizon]
    return sum(gap * (end - start) for gap, (start, end) in zip(solve.gaps, pairwise(times), strict=True))


def charged_seconds(solve: Solve) -> float | None:
    """A solve that ends without an answer costs the whole limit, however soon it failed."""
    return max(solve.seconds or 0.0, solve.time_limit) if solve.status in FAILURES else solve.seconds


def seconds_to_best(solve: Solve) -> float:
    """Infinite if the solve never reached the best known value."""
    if not solve.case.is_best(solve.objective):
        return math.inf
    reached = (seconds for seconds, objective in solve.improvements if solve.case.is_best(objective))
    return max(INSTANT, next(reached, solve.seconds or 0.0))


def seconds_to_proof(solve: Solve) -> float:
    return max(INSTANT, solve.seconds or 0.0) if solve.status in PROOFS else math.inf
