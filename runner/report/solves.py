"""The solves of one or more studies, gathered by instance, without their designs."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from cellmodels.core import OPTIMAL_GAP, Sense, signed
from runner.results.table import Results

#: Berthold's gap tells designs apart no further than this.
SATURATED = 0.999


class Late(NamedTuple):
    """A design that was found after the time limit, and does not count."""

    objective: float
    seconds: float


@dataclass(eq=False)
class Solve:
    case: "Case"
    study: Results
    offset: int
    label: str
    """The method as its study calls it."""
    method: str
    base_method: str
    seed: int
    swept: dict[str, Any]
    time_limit: float
    threads: int
    targeted: bool
    """Whether it was told to stop at some objective."""
    function: str
    version: str
    terms: str
    """Differs between solves whose methods or limits differ."""
    used: dict[str, str]
    """The digests of the user's files that it was seen to use, by name."""
    host: str
    processor: str
    status: str
    stop: str
    objective: float | None
    bound: float | None
    gap: float | None
    seconds: float | None
    cpu_seconds: float | None
    excluded_seconds: float | None
    improvements: list[list[float]]
    front: list[list[float]]
    message: str
    has_log: bool
    metrics: dict[str, float]
    late: Late | None
    keeps_late_apart: bool
    """False for the solves of release 0.1.0."""

    @property
    def loss(self) -> float:
        """The objective on a scale where less is better, and no design is worst."""
        return math.inf if self.objective is None else signed(self.case.sense, self.objective)

    @cached_property
    def gaps(self) -> list[float]:
        """The primal gap at the start, and after each improvement."""
        return [1.0, *(self.case.primal_gap(objective) for _, objective in self.improvements)]


@dataclass(eq=False)
class Case:
    """An instance with its goals: all its solves have one objective."""

    name: str
    base: str
    """The name without the swept values."""
    model: str
    digest: str
    machines: int
    parts: int
    sense: Sense
    listed: float | None
    """The value in the user's table of best known values."""
    listed_target: float | None
    """The worst objective that rounds to it."""
    goals: dict[str, float] = field(default_factory=dict)
    goals_proven: bool = True
    solves: dict[str, list[Solve]] = field(default_factory=dict)
    """By method."""
    repeats: list[Solve] = field(default_factory=list)
    """Solves that another study has too, which counts instead."""

    @property
    def size(self) -> str:
        return f"{self.machines}×{self.parts}"

    @property
    def problem(self) -> object:
        return self.digest, self.sense, tuple(sorted(self.goals.items()))

    def __iter__(self) -> Iterator[Solve]:
        return (solve for solves in self.solves.values() for solve in solves)

    @cached_property
    def best(self) -> Solve | None:
        designs = (solve for solve in self if solve.objective is not None)
        return min(designs, key=lambda solve: (solve.loss, solve.status != "optimal"), default=None)

    def meets_table(self, solve: Solve | None) -> bool:
        if solve is None or self.listed_target is None:
            return False
        return solve.loss <= signed(self.sense, self.listed_target)

    @cached_property
    def best_known(self) -> float | None:
        """The best objective found, unless the user's table has a better one."""
        found = self.listed is None or self.meets_table(self.best)
        return self.best.objective if self.best and found else self.listed

    @cached_property
    def record(self) -> bool:
        """Whether the best design beats the user's table by more than the table's rounding."""
        if self.best is None or self.listed is None or self.listed_target is None:
            return False
        return self.best.loss < signed(self.sense, self.listed) - abs(self.listed_target - self.listed)

    @cached_property
    def best_found_loss(self) -> float:
        """The greatest loss that equals the best design's, in any unit."""
        return self.best.loss + OPTIMAL_GAP * abs(self.best.loss) if self.best else -math.inf

    @cached_property
    def best_loss(self) -> float:
        """The greatest loss that counts as the best known value.

        A table's rounding does not make different designs equal, unless solves were stopped within it."""
        if self.listed_target is None or self.record:
            return self.best_found_loss
        threshold = signed(self.sense, self.listed_target)
        if self.meets_table(self.best) and not any(solve.targeted for solve in self):
            return min(threshold, self.best_found_loss)
        return threshold

    @cached_property
    def gap_unit(self) -> float | None:
        """None where Berthold's gap orders the solves. It cannot at a best value of about 0, or across 0."""
        best = self.best_known
        misses = [s.objective for s in self if s.objective is not None and not self.is_best(s.objective)]
        if best is None or all(_berthold(objective, best) < SATURATED for objective in misses):
            return None
        return max(abs(best), min(abs(objective - best) for objective in misses))

    @cached_property
    def horizon(self) -> float:
        return max(solve.time_limit for solve in self)

    def is_best(self, objective: float | None) -> bool:
        return objective is not None and signed(self.sense, objective) <= self.best_loss

    def primal_gap(self, objective: float | None) -> float:
        """0 at the best known value, 1 without a design, and never above 1."""
        best = self.best_known
        if self.is_best(objective):
            return 0.0
        if objective is None or best is None:
            return 1.0
        if self.gap_unit is None:
            return _berthold(objective, best)
        # Close to Berthold's for a near miss, and still rising at any distance.
        distance = math.log1p(min(abs(objective - best) / self.gap_unit, 1e300))
        return distance / (1 + distance)


def _berthold(objective: float, best: float) -> float:
    return min(1.0, abs(objective - best) / max(abs(objective), abs(best)))


def solves_of(cases: Iterable[Case], method: str) -> list[Solve]:
    return [solve for case in cases for solve in case.solves.get(method, ())]
