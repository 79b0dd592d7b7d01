"""The solves of one or more studies, gathered by instance, without their designs."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from cellmodels.core import OPTIMAL_GAP, Sense, signed
from cellmodels.core.result import ROUNDING
from runner.journal.lines import Record
from runner.results.best_known import BestKnown
from runner.results.table import Results

#: Only the end of a longer log is kept.
LOG_LENGTH = 6000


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
    function: str
    version: str
    terms: str
    """Differs between solves whose methods or limits differ."""
    host: str
    status: str
    stop: str
    objective: float | None
    bound: float | None
    gap: float | None
    seconds: float | None
    improvements: list[list[float]]
    front: list[list[float]]
    message: str
    log: str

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

    @cached_property
    def best_known(self) -> float | None:
        """The best objective found, unless the user's table has a better one."""
        if self.listed_target is None:
            return self.best.objective if self.best else None
        reached = self.best and self.best.loss <= signed(self.sense, self.listed_target)
        return self.best.objective if self.best and reached else self.listed

    @cached_property
    def record(self) -> bool:
        """Whether the best design beats the user's table by more than the table's rounding."""
        if self.best is None or self.listed is None or self.listed_target is None:
            return False
        return self.best.loss < signed(self.sense, self.listed) - abs(self.listed_target - self.listed)

    @cached_property
    def best_loss(self) -> float:
        """The greatest loss that counts as the best known value: solvers and the user's table both round."""
        if self.listed_target is not None and not self.record:
            return signed(self.sense, self.listed_target)
        if self.best is None:
            return -math.inf
        return self.best.loss + max(ROUNDING, OPTIMAL_GAP * abs(self.best.loss))

    @cached_property
    def horizon(self) -> float:
        return max(solve.time_limit for solve in self)

    def is_best(self, objective: float | None) -> bool:
        return objective is not None and signed(self.sense, objective) <= self.best_loss

    def primal_gap(self, objective: float | None) -> float:
        """Berthold's gap: 0 at the best known value, 1 without a design, and never above 1."""
        best = self.best_known
        if self.is_best(objective):
            return 0.0
        if objective is None or best is None or objective * best <= 0:
            return 1.0
        return abs(objective - best) / max(abs(objective), abs(best))


def solves_of(cases: Iterable[Case], method: str) -> list[Solve]:
    return [solve for case in cases for solve in case.solves.get(method, ())]


def study_names(studies: Sequence[Results]) -> dict[Results, str]:
    """The study's name; where that is not enough, its folder's."""
    for names in (
        [study.plan["name"] for study in studies],
        [study.folder.resolve().name for study in studies],
        [str(study.folder) for study in studies],
    ):
        if len(set(names)) == len(names):
            break
    return dict(zip(studies, names, strict=True))


def read_cases(studies: Sequence[Results]) -> list[Case]:
    """What several studies have in common is pooled; what only shares a name gets its study's too."""
    names = study_names(studies)
    read = [case for study in studies for case in _cases_of(study)]
    apart = _methods_apart(read)
    merged: dict[object, Case] = {}
    for case in read:
        solves, case.solves = list(case), {}
        home = merged.setdefault((case.name, case.problem), case)
        if home.listed is None:
            home.listed, home.listed_target = case.listed, case.listed_target
        for solve in solves:
            solve.case = home
            if (solve.method, case.model) in apart:
                solve.method += f" ({names[solve.study]})"
                solve.base_method += f" ({names[solve.study]})"
            home.solves.setdefault(solve.method, []).append(solve)
    uses = Counter(case.name for case in merged.values())
    for case in merged.values():
        if uses[case.name] > 1:
            suffix = f" ({names[next(iter(case)).study]})"
            case.name, case.base = case.name + suffix, case.base + suffix
    return list(merged.values())


def _methods_apart(cases: list[Case]) -> set[tuple[str, str]]:
    """The methods, with their models, that two studies ran on one instance or on different terms."""
    terms: dict[tuple[str, str], dict[Results, set[str]]] = defaultdict(lambda: defaultdict(set))
    runs: Counter[tuple[tuple[str, str], str, str]] = Counter()
    for case in cases:
        for method, (first, *_) in case.solves.items():
            terms[method, case.model][first.study].add(first.terms)
            runs[(method, case.model), case.name, case.digest] += 1
    differing = {key for key, by_study in terms.items() if len(set(map(frozenset, by_study.values()))) > 1}
    return differing | {key for (key, _, _), count in runs.items() if count > 1}


def _cases_of(study: Results) -> Iterable[Case]:
    table = BestKnown.of(study.plan)
    cases: dict[str, Case] = {}
    for record in study.solves():
        row, result = record["row"], record["result"]
        name = row["instance"]
        if name not in cases:
            cases[name] = Case(
                name=name,
                base=row["base_instance"],
                sense=result["sense"],
                listed=table.values.get(name),
                listed_target=table.threshold(name, result["sense"]),
                **{key: row[key] for key in ("model", "digest", "machines", "parts")},
            )
        case = cases[name]
        if result["goals"]:
            case.goals, case.goals_proven = result["goals"], result["goals_proven"]
        case.solves.setdefault(row["method"], []).append(_solve(case, study, record))
    return cases.values()


def _solve(case: Case, study: Results, record: Record) -> Solve:
    row, result, limits = record["row"], record["result"], record["limits"]
    terms = [record.get(key) for key in ("function", "version", "params")]
    outcome = ("status", "stop", "objective", "bound", "gap", "seconds", "improvements", "front", "message")
    return Solve(
        case=case,
        study=study,
        label=row["method"],
        offset=record["offset"],
        time_limit=limits["time_limit"],
        function=record.get("function", ""),
        version=record.get("version", ""),
        terms=repr([terms, limits | {"target": None}]),
        host=" · ".join(filter(None, (record["host"], record.get("processor")))),
        log=result["log"][-LOG_LENGTH:],
        **{key: row[key] for key in ("method", "base_method", "seed", "swept")},
        **{key: result[key] for key in outcome},
    )
