"""The terms under which a method runs."""

from typing import Annotated

from pydantic import AfterValidator, ByteSize, Field

from cellmodels.core.schema import Count, Positive, Schema, Share


def _plausible(size: ByteSize) -> ByteSize:
    if size < 10**6:
        raise ValueError(f"{int(size)} bytes is too little; write a size such as 2GB")
    return size


Memory = Annotated[ByteSize, AfterValidator(_plausible)]


class Limits(Schema):
    time_limit: Positive = 60.0
    """Seconds of wall time."""
    memory_limit: Memory = ByteSize(2 * 10**9)
    """Bytes, or a size such as 2GB."""
    iterations: Count | None = None
    """A budget of steps for heuristics, which makes their result independent of the clock."""
    target: Annotated[float, Field(strict=True, allow_inf_nan=False)] | None = None
    """Stop on reaching this objective."""
    threads: Count = 1
    """Cores per solve."""
    gap: Share = 0.0
    """Stop on reaching this relative gap."""
    solver: str = "highs"
    """The MILP solver: highs, scip, cbc, glpk, gurobi, cplex, xpress or mosek."""


def in_words(size: float) -> str:
    """A number of bytes, such as 2.0GB."""
    return ByteSize(size).human_readable(decimal=True)


def cutoff_time(limits: Limits) -> float:
    """Until when a design counts: a method that stops at the limit still needs a moment to report."""
    limit = limits.time_limit
    return limit + min(0.1 + 0.1 * limit, max(0.4, 0.01 * limit))


def kill_time(limits: Limits) -> float:
    """When a solve that overruns its limit is killed."""
    return limits.time_limit + max(2.0, 0.05 * limits.time_limit)
