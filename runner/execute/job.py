"""What the driver sends to a worker."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from cellmodels.core import Goals, Limits, kill_time
from runner.plan.programs import Program

#: Imports and compilation are off the clock, but not for longer than this many seconds.
PREPARATION_ALLOWANCE = 600.0
#: No model needs more solves than this for its goals.
MOST_GOAL_SOLVES = 4


@dataclass(frozen=True)
class Solve:
    method: str
    limits: Limits
    seed: int = 0
    params: Mapping[str, Any] = field(default_factory=dict)
    goals: Goals = field(default_factory=Goals)
    program: Program | None = None
    pinned: tuple[str, ...] = ()
    """The names of the method's programs and declared files."""


@dataclass(frozen=True)
class FixGoals:
    limits: Limits


@dataclass(frozen=True)
class Job:
    instance: bytes
    """As `pack` gives it."""
    work: Solve | FixGoals
    label: Mapping[str, Any] = field(default_factory=dict)
    """A solve's `key` and `row`, for whoever shows what is running."""
    hash_seed: int | None = None
    """Of the interpreter that runs it, if any of its code is the user's."""
    users_model: bool = False

    @property
    def longest(self) -> float:
        """Seconds after which the job's worker must be stuck."""
        solves = MOST_GOAL_SOLVES if isinstance(self.work, FixGoals) else 1
        return solves * kill_time(self.work.limits) + 2 * PREPARATION_ALLOWANCE
