"""Results as losses: less is better, a failure is worst, and an instance's scale does not matter."""

import math
from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise

from cellmodels.core import FAILED, Limits, Sense, Status, signed
from cellmodels.core.result import ROUNDING, contradicts
from runner.config.tune import Criterion
from runner.journal.lines import Record

#: In time limits: what a solve without a proof is charged, before its gap, and one that failed.
UNPROVEN, FAILURE = 2.0, 10.0


@dataclass(frozen=True, slots=True)
class _Outcome:
    instance: str
    sense: Sense
    status: str
    objective: float | None
    bound: float | None
    gap: float | None
    seconds: float
    improvements: list[list[float]]


class Losses:
    """Losses by label and seed. A seed belongs to one instance, so equal seeds make a pair."""

    def __init__(self, criterion: Criterion, limits: Limits) -> None:
        self._criterion, self._limits = criterion, limits
        self._outcomes: dict[str, dict[int, _Outcome]] = defaultdict(dict)
        self._ranges: dict[str, tuple[float, float]] = {}
        """Each instance's best and worst objective, on a scale where less is better."""
        self._known: dict[str, dict[int, float]] = {}

    def add(self, label: str, instance: str, seed: int, result: Record) -> None:
        trusted = {} if result["status"] in FAILED else result
        outcome = self._outcomes[label][seed] = _Outcome(
            instance=instance,
            sense=result["sense"],
            status=result["status"],
            objective=trusted.get("objective"),
            bound=trusted.get("bound"),
            gap=trusted.get("gap"),
            seconds=result["seconds"] or 0.0,
            improvements=result["improvements"] if self._criterion == "primal_integral" else [],
        )
        self._known.pop(label, None)
        if outcome.objective is not None:
            value, before = signed(outcome.sense, outcome.objective), self._ranges.get(instance)
            self._ranges[instance] = min([value, *(before or ())]), max([value, *(before or ())])
            if self._ranges[instance] != before:
                self._known.clear()

    def of(self, label: str) -> dict[int, float]:
        if label not in self._known:
            self._known[label] = {seed: self._loss(each) for seed, each in self._outcomes[label].items()}
        return self._known[label]

    def count(self, label: str) -> int:
        return len(self._outcomes[label])

    def instance(self, label: str, seed: int) -> str:
        return self._outcomes[label][seed].instance

    def failures(self, label: str) -> int:
        """The solves that count as the worst result."""
        return sum(map(self._failed, self._outcomes[label].values()))

    def differences(self, label: str, other: str) -> list[float]:
        """Positive where `label` did worse, for each seed that both have met."""
        theirs = self.of(other)
        return [loss - theirs[seed] for seed, loss in self.of(label).items() if seed in theirs]

    def shown(self, loss: float) -> float:
        """A mean loss in the user's terms: a share, or for proofs a shifted geometric mean in seconds."""
        return max(0.0, math.exp(loss) - self._shift) if self._criterion == "time_to_proof" else loss

    def shown_difference(self, difference: float) -> float:
        """A mean difference as a share: of the objective, or for proofs of the time."""
        return math.expm1(difference) if self._criterion == "time_to_proof" else difference

    @property
    def _shift(self) -> float:
        """Added to each time, so that very short ones do not rule the mean."""
        return min(1.0, self._limits.time_limit / 100)

    def _failed(self, outcome: _Outcome) -> bool:
        known = self._ranges.get(outcome.instance)
        if outcome.objective is None or known is None:
            return outcome.status != Status.INFEASIBLE or known is not None
        # A setting must not win by claiming a proof that another solve's design refutes.
        claim = outcome.objective if outcome.status == Status.OPTIMAL else outcome.bound
        return claim is not None and contradicts(outcome.sense, signed(outcome.sense, known[0]), claim)

    def _loss(self, outcome: _Outcome) -> float:
        if self._criterion == "time_to_proof":
            return math.log(self._charged_seconds(outcome) + self._shift)
        if self._failed(outcome):
            return 1.0
        if outcome.objective is None:
            return 0.0
        if self._criterion == "quality":
            return self._gap(outcome, outcome.objective)
        limit = self._limits.time_limit
        times = [0.0, *(min(seconds, limit) for seconds, _ in outcome.improvements), limit]
        gaps = [1.0, *(self._gap(outcome, objective) for _, objective in outcome.improvements)]
        return (
            sum(gap * (end - start) for gap, (start, end) in zip(gaps, pairwise(times), strict=True)) / limit
        )

    def _gap(self, outcome: _Outcome, objective: float) -> float:
        """The primal gap; but where that would be 1 for a design, as for a failure, one that stays below."""
        best, worst = self._ranges[outcome.instance]
        distance, scale = max(0.0, signed(outcome.sense, objective) - best), max(abs(best), abs(worst))
        if best * worst > ROUNDING * scale**2:
            return min(1.0, distance / max(abs(objective), abs(best)))
        return distance / (distance + scale) if scale else float(distance > 0)

    def _charged_seconds(self, outcome: _Outcome) -> float:
        limit, gap = self._limits.time_limit, 1.0 if outcome.gap is None else min(1.0, outcome.gap)
        if self._failed(outcome):
            return FAILURE * limit
        closed = outcome.gap is not None and outcome.gap <= self._limits.gap
        if closed or outcome.status in (Status.OPTIMAL, Status.INFEASIBLE):
            return min(outcome.seconds, limit)
        return (UNPROVEN + gap) * limit
