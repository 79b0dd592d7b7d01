"""A race with no rounds to wait for: whenever a core is free, it names the next solve.

All candidates meet the same sequence of steps, each an instance with a seed. After each result, a candidate
is dropped if a paired t-test shows it to be worse than one that has come as far. The others run up to a
horizon that recedes as the budget is spent, and where only a few elites stay. New candidates take the cores
that are left, until the rest of the budget is needed to tell the survivors apart.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from statistics import fmean

import scipy

from runner.config.fields import Values
from runner.journal.lines import Record
from runner.tune.losses import Losses

#: Steps that a candidate runs before its first test.
FIRST_TEST = 3
#: Of the one-sided test. Lenient, because a candidate is cheap to replace.
LEVEL = 0.1
#: It is not in a space so small that the budget has this many solves for every setting.
AMPLE, STRICT_LEVEL = 10, 0.01
#: The horizon, as a multiple of the square root of the finished solves.
HORIZON = 0.6
ELITES = 4
#: The share of the budget that is kept for the survivors.
FINAL = 0.15


@dataclass(eq=False)
class Candidate:
    label: str
    values: Values
    steps: set[int] = field(default_factory=set)
    """Those that are finished or under way."""
    drop: Record | None = None
    """The decision that dropped it."""


class Race:
    """Its whole state follows from its results, in any order, and its drops, which are plain data."""

    def __init__(self, budget: int, losses: Losses, settings: float = math.inf) -> None:
        """`settings` is the size of the space."""
        self.budget, self.losses, self._solves_each = budget, losses, budget / settings
        self.level = LEVEL if self._solves_each < AMPLE else STRICT_LEVEL
        self.candidates: dict[str, Candidate] = {}
        self.alive: dict[str, Candidate] = {}
        self.started = self.finished = 0

    def enter(self, label: str, values: Values) -> None:
        self.candidates[label] = self.alive[label] = Candidate(label, values)

    def take(self, label: str, step: int, instance: str, result: Record) -> None:
        self._start(self.candidates[label], step)
        self.losses.add(label, instance, step, result)
        self.finished += 1

    def drop(self, decision: Record) -> None:
        self.candidates[decision["dropped"]].drop = decision
        self.alive.pop(decision["dropped"], None)

    def next_solve(self, recruit: Callable[[], bool]) -> tuple[Candidate, int] | None:
        """A candidate and its step. `recruit` enters a new candidate, if there is one."""
        if self.started >= self.budget:
            return None
        horizon, alive = self._horizon(), self.alive.values()
        recruiting = self.started + FIRST_TEST <= (1 - FINAL) * self.budget or len(alive) < 2
        if due := [each for each in alive if len(each.steps) < min(horizon, self._allowance(each.label))]:
            candidate = max(due, key=lambda each: len(each.steps))
        elif (recruiting and recruit()) or len(alive) > 1:
            candidate = min(alive, key=lambda each: len(each.steps))
        else:
            return None
        step = next(step for step in range(len(candidate.steps) + 1) if step not in candidate.steps)
        self._start(candidate, step)
        return candidate, step

    def judge(self, label: str) -> list[Record]:
        """Make the drops that follow from a candidate's new result."""
        drops, done = [], self.losses.count
        for other in list(self.alive):
            for worse, better in ((label, other), (other, label)):
                if worse != better and {worse, better} <= self.alive.keys() and done(better) >= done(worse):
                    p = p_worse(self.losses.differences(worse, better))
                    if p < self.level:
                        drops.append({"dropped": worse, "by": better, "p": p})
                        self.drop(drops[-1])
        horizon = max(self._horizon(), self._solves_each / 2)
        arrived = self._ranked([each for each in self.alive if done(each) >= horizon])
        for outranked in arrived[ELITES:]:
            drops.append({"dropped": outranked, "by": arrived[0], "p": None})
            self.drop(drops[-1])
        return drops

    def leader(self) -> Candidate:
        """The best of the survivors that have come about as far as any."""
        done, field = self.losses.count, self.alive or self.candidates
        most = max(map(done, field))
        return field[self._ranked([label for label in field if done(label) >= 0.75 * most])[0]]

    def scores(self) -> dict[str, float]:
        """How far each tested or dropped candidate is behind the leader, on the steps that both have run."""
        if not self.finished:
            return {}
        leader = self.leader().label
        differences = {label: self.losses.differences(label, leader) for label in self.candidates}
        return {label: fmean(each) for label, each in differences.items() if len(each) >= FIRST_TEST}

    def _start(self, candidate: Candidate, step: int) -> None:
        self.started += step not in candidate.steps
        candidate.steps.add(step)

    def _horizon(self) -> int:
        return max(FIRST_TEST + 1, int(HORIZON * math.sqrt(self.finished)))

    def _allowance(self, label: str) -> int:
        """Steps that may be started before more results are in; a drop wastes those that are under way."""
        done = self.losses.count(label)
        return max(FIRST_TEST, done + 1, int(1.3 * done))

    def _ranked(self, labels: list[str]) -> list[str]:
        """Best first, on the steps that all have finished; of equals, the older."""
        losses = [self.losses.of(label) for label in labels]
        common = set.intersection(*map(set, losses)) if labels else set()
        return sorted(labels, key=lambda label: math.fsum(self.losses.of(label)[step] for step in common))


def p_worse(differences: list[float]) -> float:
    """The p-value of the one-sided paired t-test that the mean difference is above zero."""
    count = len(differences)
    if count < FIRST_TEST or max(differences) < 1e-12:  # rounding is no difference
        return 1.0
    mean = fmean(differences)
    error = math.sqrt(math.fsum((each - mean) ** 2 for each in differences) / (count - 1) / count)
    return float(scipy.special.stdtr(count - 1, -mean / error)) if error else 0.0
