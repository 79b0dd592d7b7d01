"""What the driver sends to a worker."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from cellmodels.core import Goals, Limits, kill_time
from runner.plan.methods import Variant, model_code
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

    @classmethod
    def of(cls, variant: Variant, limits: Limits, seed: int, goals: Goals) -> "Solve":
        return cls(
            variant.name, limits, seed, variant.given, goals, variant.program, tuple(variant.code.pinned)
        )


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

    @classmethod
    def of(
        cls,
        model: str,
        instance: bytes,
        work: "Solve | FixGoals",
        variant: Variant | None = None,
        **label: Any,
    ) -> "Job":
        """A solve's job needs its variant."""
        users_model, seed = bool(model_code(model)), work.seed if isinstance(work, Solve) else 0
        codes = [model_code(model), *([variant.code] if variant else [])]
        hash_seed = seed % 2**32 if any(code.sees_hash_order for code in codes) else 0
        users_code = any(codes) or (variant and variant.program)
        return cls(instance, work, label, hash_seed if users_code else None, users_model)

    @property
    def longest(self) -> float:
        """Seconds after which the job's worker must be stuck."""
        solves = MOST_GOAL_SOLVES if isinstance(self.work, FixGoals) else 1
        return solves * kill_time(self.work.limits) + 2 * PREPARATION_ALLOWANCE
