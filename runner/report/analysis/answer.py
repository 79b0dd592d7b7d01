"""What a reader wants first: which method is best on what, and what failed."""

import statistics
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from cellmodels.core import Status, some
from cellmodels.views.wording import counted, figure, percent
from runner.report.analysis import measures
from runner.report.analysis.comparisons import QUALITY, SPEED, Duel
from runner.report.analysis.measures import NOISE
from runner.report.analysis.scopes import Scope
from runner.report.analysis.significance import FEWEST
from runner.report.solves import Solve, solves_of


class Standing(NamedTuple):
    """Better ones sort first."""

    gap: float
    seconds: float
    method: str


class Tally(NamedTuple):
    method: str
    statuses: Counter[str]
    at_best: int


@dataclass(frozen=True)
class Answer:
    scope: Scope
    headline: str
    remarks: list[str]
    tallies: list[Tally]


def standings(scope: Scope) -> list[Standing]:
    """By the mean primal gap, and among equals by the geometric mean of time to the best known value."""
    if not scope.rated:
        return []
    scores = {method: [scope.scores[case][method] for case in scope.rated] for method in scope.rivals}
    return sorted(
        Standing(
            round(statistics.fmean(score.gap for score in own), 12),
            statistics.geometric_mean(score.charged for score in own),
            method,
        )
        for method, own in scores.items()
    )


def answer_for(scope: Scope, duels: Sequence[Duel]) -> Answer:
    order = standings(scope)
    ranked = dict.fromkeys([standing.method for standing in order] + scope.methods)
    tallies = [_tally(method, solves_of(scope.cases, method)) for method in ranked]
    if len(order) > 1 and any(case.best for case in scope.rated):
        headline, *remarks = _contest(scope, order, duels)
        remarks += _by_size(scope)
    else:
        headline, remarks = _without_contest(scope, tallies), []
    return Answer(scope, headline, [*remarks, *_proofs(scope), *_caveats(scope)], tallies)


def _tally(method: str, solves: Sequence[Solve]) -> Tally:
    at_best = sum(solve.case.is_best(solve.objective) for solve in solves)
    return Tally(method, Counter(solve.status for solve in solves), at_best)


def _without_contest(scope: Scope, tallies: Sequence[Tally]) -> str:
    solves = [solve for case in scope.cases for solve in case]
    if solved := sum(solve.objective is not None for solve in solves):
        alone = len(tallies) == 1
        who = f"{tallies[0].method} found" if alone else "The methods have no solved instance in common, with"
        return f"{who} a design in {solved:,} of {counted(len(solves), 'solve')}"
    return "No method found a design"


def _contest(scope: Scope, order: Sequence[Standing], duels: Sequence[Duel]) -> Iterator[str]:
    first, second = order[:2]
    gaps = {standing.method: standing.gap for standing in order}
    equals = [method for method in scope.rivals if gaps[method] == first.gap]
    if len(equals) == 1:
        yield f"{first.method} finds the best designs"
        digits = next((n for n in range(2, 12) if percent(first.gap, n) != percent(second.gap, n)), 12)
        both = f"{percent(first.gap, digits)}, against {percent(second.gap, digits)} for {second.method}"
        yield f"Its mean primal gap is {both}, on {scope.basis(scope.rated)}."
    else:
        names = f"{', '.join(equals[:-1])} and {equals[-1]}" if len(equals) < 4 else f"{len(equals)} methods"
        differ = [
            case.name for case in scope.rated if len({scope.scores[case][m].quality for m in equals}) > 1
        ]
        if differ:
            yield f"{names} are level on average"
            yield f"Their designs differ on {some(differ)}, and none is better throughout."
            return
        yield f"{names} find equally good designs"
        if not any(case.is_best(s.objective) for case in scope.rated for m in equals for s in case.solves[m]):
            yield f"They miss the best known value, on {scope.basis(scope.rated)}."
            return
        if not _sooner(first, second):
            yield f"{first.method} and {second.method} are about as quick, on {scope.basis(scope.rated)}."
            return
        times = f"{figure(first.seconds, 2)} s against {figure(second.seconds, 2)} s for {second.method}"
        yield f"{first.method} gets there soonest: typically {times}, on {scope.basis(scope.rated)}."
    criterion = QUALITY if len(equals) == 1 else SPEED
    for duel in duels:
        if duel.criterion == criterion and {duel.method, duel.rival} == {first.method, second.method}:
            yield _certainty(duel, first.method)


def _sooner(first: Standing, second: Standing) -> bool:
    return second.seconds > NOISE * first.seconds


def _certainty(duel: Duel, leader: str) -> str:
    if duel.adjusted is None:
        few = "There are too few instances" if duel.instances < FEWEST else "They differ on too few instances"
        return f"{few} to test this lead: a test needs {FEWEST}."
    p = "p < 0.001" if duel.adjusted < 0.001 else f"p = {figure(duel.adjusted, 2)}"
    if duel.winner not in (None, leader):
        return f"Yet instance by instance, {duel.winner} is significantly better (Wilcoxon, Holm: {p})."
    return f"This lead {'is significant' if duel.winner else 'may be chance'} (Wilcoxon, Holm: {p})."


def _by_size(scope: Scope) -> Iterator[str]:
    sizes = defaultdict(list)
    for part in scope.parts:
        order = standings(part)
        if len(order) < 2:
            continue
        first, second = order[:2]
        if first.gap < second.gap:
            sizes[f"{first.method} has the best designs"].append(part.size)
        else:
            sizes[f"{first.method} is soonest" if _sooner(first, second) else "no clear lead"].append(
                part.size
            )
    if len(sizes) > 1:
        yield "By size: " + "; ".join(f"{lead} at {some(where, 4)}" for lead, where in sizes.items()) + "."


def _proofs(scope: Scope) -> Iterator[str]:
    for status in measures.PROOFS:
        provers = [{solve.method for solve in case if solve.status == status} for case in scope.cases]
        counts = Counter(method for method in scope.methods for each in provers if method in each)
        if counts:
            (leader, most), *others = counts.most_common()
            ran = Counter(method for case in scope.cases for method in case.solves)
            rest = "".join(f", {method} {count:,} of {ran[method]:,}" for method, count in others)
            yield f"{leader} proves {most:,} of {counted(ran[leader], 'instance')} {status}{rest}."


def _caveats(scope: Scope) -> Iterator[str]:
    if rescaled := [case.name for case in scope.cases if case.gap_unit is not None]:
        yield (
            f"On {some(rescaled)} the objectives reach 0, cross it or lie far apart. The primal gap "
            "there orders the designs, but is no percentage of the best value."
        )
    if repeats := sum(len(case.repeats) for case in scope.cases):
        yield f"Left out: {counted(repeats, 'solve')} that another of the studies has too. Each counts once."
    if listed := [case for case in scope.cases if case.listed is not None]:
        reached = sum(case.meets_table(case.best) for case in listed)
        records = [case.name for case in listed if case.record]
        beaten = f", and beaten on {some(records)}" if records else ""
        share = f"{reached:,} of {counted(len(listed), 'instance')}"
        yield f"The table's best known value is reached on {share}{beaten}."
    if unproven := [case.name for case in scope.cases if not case.goals_proven]:
        yield f"The goals that define the objective are not proven optimal on {some(unproven)}."
    plants = len({case.base for case in scope.cases})
    if len(scope.rivals) > 1 and plants < len(scope.cases) >= FEWEST:
        yield f"The instances are variants of {counted(plants, 'plant')}, so p-values are too low."


def failures(solves: Iterable[Solve]) -> list[list[Solve]]:
    """Solves without an answer, grouped by method and cause: errors first, and the commonest first."""
    groups = defaultdict(list)
    for solve in solves:
        if solve.status in measures.FAILURES:
            cause = solve.message.partition(":")[0] if solve.status == Status.ERROR else solve.stop
            groups[solve.case.model, solve.method, solve.status, cause].append(solve)
    return sorted(groups.values(), key=lambda group: (group[0].status == Status.UNSOLVED, -len(group)))
