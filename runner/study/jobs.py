"""Makes the jobs of a plan, and says which of them need a host for users' code."""

from collections.abc import Mapping
from typing import Any

from cellmodels.core import Goals, Limits
from runner.execute.job import FixGoals, Job, Solve
from runner.plan.methods import Variant, model_code


def goals_job(model: str, instance: bytes, limits: Limits) -> Job:
    users_model = bool(model_code(model))
    return Job(instance, FixGoals(limits), hash_seed=0 if users_model else None, users_model=users_model)


def solve_of(variant: Variant, limits: Limits, seed: int, goals: Goals) -> Solve:
    return Solve(
        variant.name, limits, seed, variant.given, goals, variant.program, tuple(variant.code.pinned)
    )


def solve_job(model: str, instance: bytes, variant: Variant, solve: Solve, label: Mapping[str, Any]) -> Job:
    codes = model_code(model), variant.code
    hash_seed = solve.seed % 2**32 if any(code.sees_hash_order for code in codes) else 0
    return Job(instance, solve, label, hash_seed if any(codes) or variant.program else None, bool(codes[0]))
