"""Solves that did not run on equal terms: starved, on more cores, on other hardware, or past the limit."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from cellmodels.core import some
from cellmodels.views.wording import counted, figure
from runner.report.solves import Case, Solve

#: CPU time is flagged below this share of one core, and above this factor of the cores that were asked for.
LEAST_SHARE, MOST_FACTOR = 0.8, 1.25
#: Seconds that a short solve's start and end may account for.
SLACK = 0.25

STARVED, EXTRA_CORES, LATE, OVERTIME = "starved", "extra cores", "late design", "overtime"


class _Wording(NamedTuple):
    what: str
    so: str


_WORDING = {
    STARVED: _Wording("starved of CPU time, or waiting", "It may look worse than it is."),
    EXTRA_CORES: _Wording("on more cores than asked for", "It may look better than it is."),
    LATE: _Wording("with a better design after the time limit", "Such a design is kept apart."),
    OVERTIME: _Wording("with a design from after the time limit", "An old release let it count."),
}


def flags_of(solve: Solve) -> list[str]:
    flags = [LATE] if solve.late else []
    last = solve.improvements[-1][0] if solve.improvements else 0.0
    if not solve.keeps_late_apart and last > 1.05 * solve.time_limit + SLACK:
        flags.append(OVERTIME)
    if solve.cpu_seconds is not None and solve.seconds:
        # A method need not use all its threads, so less than one core is the only sure sign.
        if solve.cpu_seconds + SLACK < LEAST_SHARE * solve.seconds:
            flags.append(STARVED)
        if solve.cpu_seconds - SLACK > MOST_FACTOR * solve.threads * solve.seconds:
            flags.append(EXTRA_CORES)
    return flags


def unequal_terms(cases: Sequence[Case]) -> list[str]:
    """One sentence for each model, method and flag, and for each model that ran on several processors."""
    models: dict[str, list[Solve]] = defaultdict(list)
    for case in cases:
        models[case.model] += case
    return [
        sentence
        for model, solves in models.items()
        for sentence in (*_flagged(model, solves), *_hardware(model, solves))
    ]


def _flagged(model: str, solves: Sequence[Solve]) -> Iterator[str]:
    groups: dict[tuple[str, str], list[Solve]] = defaultdict(list)
    for solve in solves:
        for flag in flags_of(solve):
            groups[solve.method, flag].append(solve)
    totals = Counter(solve.method for solve in solves)
    for (method, flag), group in groups.items():
        first, (what, so) = group[0], _WORDING[flag]
        example = f"{first.case.name}, seed {first.seed}"
        if flag in (STARVED, EXTRA_CORES):
            example += f": {figure(first.cpu_seconds or 0, 2)} s of CPU in {figure(first.seconds or 0, 2)} s"
        share = f"{len(group):,} of {counted(totals[method], 'solve')}"
        yield f"{method} on {model}: {share} {what} ({example}). {so}"


def _hardware(model: str, solves: Sequence[Solve]) -> Iterator[str]:
    groups: dict[str, list[Solve]] = defaultdict(list)
    for solve in solves:
        if solve.processor:
            groups[solve.processor].append(solve)
    if len(groups) > 1:
        places = (
            f"{counted(len(group), 'solve')} on {processor} ({some(dict.fromkeys(s.host for s in group), 3)})"
            for processor, group in groups.items()
        )
        yield (
            f"The hardware differs on {model}: {'; '.join(places)}. "
            "Times, and results under a time limit, depend on the processor."
        )
