"""The sets of instances on which methods are compared: each model as a whole, and each of its sizes."""

import re
import statistics
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from cellmodels.core import some
from cellmodels.views.wording import counted
from runner.report.analysis.measures import seconds_to_best, seconds_to_proof
from runner.report.solves import Case, Solve

ALL_SIZES = "all"


class Score(NamedTuple):
    """One method on one instance, over its seeds."""

    gap: float
    """The mean primal gap."""
    to_best: float
    """The median seconds to the best known value: infinite unless most seeds reach it."""
    to_proof: float
    charged: float
    """The median seconds to the best known value, where a miss costs the time limit."""

    @property
    def quality(self) -> float:
        """The gap, without the last bits in which equal designs may differ."""
        return round(self.gap, 9)

    @staticmethod
    def of(solves: Sequence[Solve]) -> "Score":
        times = [seconds_to_best(solve) for solve in solves]
        return Score(
            statistics.fmean(solve.case.primal_gap(solve.objective) for solve in solves),
            statistics.median(times),
            statistics.median(map(seconds_to_proof, solves)),
            statistics.median(min(time, solves[0].case.horizon) for time in times),
        )


@dataclass(frozen=True, eq=False)
class Scope:
    model: str
    size: str
    cases: list[Case]
    methods: list[str]
    scores: dict[Case, dict[str, Score]]
    parts: Sequence["Scope"] = ()
    """A scope for each size, if there are several."""

    @cached_property
    def rivals(self) -> list[str]:
        """The methods that are ranked: the most that have met on half of the contested instances."""
        line_ups = Counter(frozenset(case.solves) for case in self.cases if len(case.solves) > 1)

        def merit(line_up: frozenset[str]) -> tuple[int, int]:
            meetings = sum(count for other, count in line_ups.items() if other >= line_up)
            return len(line_up) if 2 * meetings >= line_ups.total() else 0, meetings

        met = max(line_ups, key=merit, default=frozenset(self.methods))
        return [method for method in self.methods if method in met]

    @cached_property
    def common(self) -> list[Case]:
        """The instances that all rivals have run."""
        return [case for case in self.cases if all(method in case.solves for method in self.rivals)]

    @cached_property
    def rated(self) -> list[Case]:
        """Those of them for which a design is known."""
        return [case for case in self.common if case.best_known is not None]

    def basis(self, cases: list[Case]) -> str:
        """Says how many instances a comparison rests on, and why not on all."""
        reasons = {
            "not run by every method": len(self.cases) - len(self.common),
            "without any known design": len(self.common) - len(cases),
        }
        left_out = " and ".join(f"{count:,} {reason}" for reason, count in reasons.items() if count)
        basis = counted(len(cases), "instance") + (f", leaving out {left_out}" if left_out else "")
        absent = [method for method in self.methods if method not in self.rivals]
        return basis + (f"; {some(absent)} ran on too few of them to be compared" if absent else "")


def _place(case: Case) -> tuple[str, int, int, str]:
    """Numbers in names are padded, so that r2 comes before r10."""
    name = re.sub(r"(?<![\d.])\d+", lambda number: number[0].zfill(12), case.name)
    return case.model, case.machines * case.parts, case.machines, name


def scopes_of(cases: Sequence[Case], order: Sequence[str]) -> list[Scope]:
    """One for each model. Methods keep the given order, and sizes grow."""
    scores = {case: {method: Score.of(each) for method, each in case.solves.items()} for case in cases}
    models: dict[str, dict[str, list[Case]]] = defaultdict(lambda: defaultdict(list))
    for case in sorted(cases, key=_place):
        models[case.model][case.size].append(case)

    def scope(size: str, members: list[Case], parts: Sequence[Scope] = ()) -> Scope:
        used = {method for case in members for method in case.solves}
        return Scope(members[0].model, size, members, [m for m in order if m in used], scores, parts)

    wholes = []
    for sizes in models.values():
        parts = [scope(size, members) for size, members in sizes.items()]
        members = [case for part in parts for case in part.cases]
        wholes.append(scope(ALL_SIZES, members, parts) if len(parts) > 1 else parts[0])
    return wholes
