"""What passes between the bridge and a solver's adapter."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from cellmodels.core import Run


@dataclass(frozen=True)
class Outcome:
    """In terms of the objective of the model that was solved."""

    objective: float | None = None
    bound: float | None = None
    finished: bool = False
    """The solver ended by itself: at the gap, with no solution, or in numerical trouble."""
    infeasible: bool = False


INFEASIBLE = Outcome(finished=True, infeasible=True)


class Terms(NamedTuple):
    run: Run
    gap: float
    on_solution: Callable[[], object] | None = None
    on_bound: Callable[[float], object] | None = None
    warm_start: bool = False
    options: Mapping[str, Any] = {}


def solver_seed(run: Run) -> int:
    return run.seed % 2_000_000_000
