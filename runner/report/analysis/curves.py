"""Charts of time: performance profiles and convergence."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from runner.report.analysis.measures import INSTANT
from runner.report.analysis.scopes import Scope
from runner.report.exhibits import Axis, Chart, Series
from runner.report.solves import Case, Solve, solves_of

#: A curve has at most this many steps.
MOST_STEPS, MOMENTS = 200, 48
#: The logarithmic axis of gaps, in per cent, ends here.
LEAST_GAP = 0.01
_GAP_TICKS = ((LEAST_GAP, f"≤ {LEAST_GAP}"), *((gap, f"{gap:g}") for gap in (0.1, 1, 10, 100)))
GAP_AXIS = Axis("primal gap (%)", True, _GAP_TICKS, (0.75 * LEAST_GAP, 135))


def performance_profile(times: Mapping[str, Sequence[float]]) -> dict[str, tuple[list[float], list[float]]]:
    """Dolan and Moré's: by method, the factors at which its curve steps, and the share of instances
    that it solves within that factor of the fastest. An infinite time is an instance not solved."""
    fastest = [min(column) for column in zip(*times.values(), strict=True)]
    profile = {}
    for method, own in times.items():
        ratios = sorted(time / least for time, least in zip(own, fastest, strict=True) if time < math.inf)
        factors = _thinned(sorted({1.0, *ratios}), MOST_STEPS)
        profile[method] = factors, [bisect_right(ratios, factor) / len(own) for factor in factors]
    return profile


def _thinned(values: list[float], most: int) -> list[float]:
    if len(values) <= most:
        return values
    return [values[round(step * (len(values) - 1) / (most - 1))] for step in range(most)]


def profiles(scope: Scope) -> Iterator[Chart]:
    if len(scope.rivals) < 2:
        return
    if scope.rated:
        times = {method: [scope.scores[c][method].to_best for c in scope.rated] for method in scope.rivals}
        yield _profile(scope, "profile", "the best value", times, scope.rated)
    times = {method: [scope.scores[c][method].to_proof for c in scope.common] for method in scope.rivals}
    if sum(min(own, default=math.inf) < math.inf for own in times.values()) > 1:
        yield _profile(scope, "proof-profile", "a proof", times, scope.common)


def _profile(scope: Scope, kind: str, goal: str, times: dict[str, list[float]], cases: list[Case]) -> Chart:
    curves = performance_profile(times)
    end = 2 * max(factors[-1] for factors, _ in curves.values())
    series = [
        Series(method, method, [*factors, end], [100 * share for share in [*shares, shares[-1]]])
        for method, (factors, shares) in curves.items()
    ]
    caption = (
        f"Dolan-Moré performance profile: on how many instances a method's median seed reaches {goal} "
        f"within a factor of the fastest. Higher is better. On {scope.basis(cases)}."
    )
    axes = Axis("factor of the fastest time", log=True, span=(1, end)), Axis("instances (%)", span=(-3, 103))
    return Chart(kind, scope.model, scope.size, f"Profile of time to {goal}", caption, *axes, series)


def _moments(solves: Sequence[Solve]) -> list[float]:
    """From before the first design to the end of the last solve: each improvement, if they are few."""
    events = sorted({max(seconds, INSTANT) for solve in solves for seconds, _ in solve.improvements})
    if not events:
        return []
    end = max(1.5 * events[-1], *(solve.seconds or 0 for solve in solves))
    if len(events) > MOMENTS:
        events = [
            events[0] * (events[-1] / events[0]) ** (step / MOMENTS) for step in range(MOMENTS)
        ] + events[-1:]
    return [events[0] / 1.5, *events, end]


def _found_by(solve: Solve, moments: np.ndarray) -> np.ndarray:
    """How many improvements the solve had made by each moment."""
    return np.array([seconds for seconds, _ in solve.improvements]).searchsorted(moments, side="right")


def convergence(scope: Scope) -> Iterator[Chart]:
    moments = _moments([solve for method in scope.rivals for solve in solves_of(scope.rated, method)])
    if not moments:
        return
    series = []
    grid = np.array(moments)
    for method in scope.rivals:
        seeds = [len(case.solves[method]) for case in scope.rated]
        firsts = np.cumsum(seeds) - seeds
        gaps = np.array(
            [np.array(each.gaps)[_found_by(each, grid)] for each in solves_of(scope.rated, method)]
        )
        means = np.add.reduceat(gaps, firsts) / np.array(seeds)[:, None]
        spread = [means, np.minimum.reduceat(gaps, firsts), np.maximum.reduceat(gaps, firsts)]
        mean, low, high = np.maximum(100 * np.mean(spread, axis=1), LEAST_GAP).tolist()
        series.append(Series(method, method, moments, mean, low=low, high=high))
    axes = Axis("seconds", log=True), GAP_AXIS
    caption = (
        "The mean gap to the best known value, which is 100 % before the first design. The band runs from "
        f"each instance's best seed to its worst. Lower is better. On {scope.basis(scope.rated)}."
    )
    yield Chart("convergence", scope.model, scope.size, "Convergence", caption, *axes, series)


def instance_convergence(case: Case) -> Iterator[Chart]:
    moments = _moments(list(case))
    with_designs = ([solve for solve in solves if solve.improvements] for solves in case.solves.values())
    series = [_progress(solves, moments) for solves in with_designs if solves]
    if series and case.best_known is not None:
        series.append(Series(None, "best known", [moments[0], moments[-1]], [case.best_known] * 2))
        caption = "The mean of the seeds that found a design, in a band from the best to the worst."
        axes = Axis("seconds", log=True), Axis(objective_label([case]))
        yield Chart("convergence", case.model, case.size, "Convergence", caption, *axes, series)


def _progress(solves: Sequence[Solve], moments: list[float]) -> Series:
    method, steps = solves[0].method, solves[0].improvements
    if len(solves) == 1 and len(steps) <= MOMENTS:
        x, y = [max(seconds, INSTANT) for seconds, _ in steps], [objective for _, objective in steps]
        return Series(method, method, [*x, moments[-1]], [*y, y[-1]])
    traces = [np.array([math.nan, *(objective for _, objective in solve.improvements)]) for solve in solves]
    grid = np.array(moments)
    values = np.array([trace[_found_by(solve, grid)] for trace, solve in zip(traces, solves, strict=True)])
    # The line starts when the last seed has a design: a mean over some would jump to and fro.
    mean, low, high = (
        [None if math.isnan(value) else value for value in row.tolist()]
        for row in (values.mean(axis=0), np.fmin.reduce(values), np.fmax.reduce(values))
    )
    return Series(method, method, moments, mean, low=low, high=high)


def objective_label(cases: Sequence[Case]) -> str:
    name = "hypervolume" if any(case.best and case.best.front for case in cases) else "objective"
    senses = {case.sense for case in cases}
    return name if len(senses) > 1 else f"{name} ({'less' if 'min' in senses else 'more'} is better)"
