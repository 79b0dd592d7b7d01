"""Charts against size: of the gap, of the time to the best value, and of wall time where it differs."""

import statistics
from collections.abc import Callable, Iterator, Sequence

from runner.report.analysis import measures
from runner.report.analysis.curves import GAP_AXIS, LEAST_GAP
from runner.report.analysis.measures import INSTANT, NOISE
from runner.report.analysis.scopes import Scope, Score
from runner.report.exhibits import Axis, Chart, Series
from runner.report.solves import solves_of

#: An axis of time spans at least this factor, so that it does not magnify noise.
LEAST_SPAN = 4.0


def against_size(scope: Scope) -> Iterator[Chart]:
    rated = set(scope.rated)

    def scores(part: Scope, method: str) -> list[Score]:
        return [scope.scores[case][method] for case in part.cases if case in rated]

    def gap(part: Scope, method: str) -> float | None:
        own = scores(part, method)
        return max(LEAST_GAP, 100 * statistics.fmean(score.gap for score in own)) if own else None

    def to_best(part: Scope, method: str) -> float | None:
        own = scores(part, method)
        return statistics.geometric_mean(score.charged for score in own) if own else None

    def chart(kind: str, title: str, caption: str, series: list[Series], y: Axis | None = None) -> Chart:
        axes = _size_axis(scope), y or _time_axis(series)
        return Chart(kind, scope.model, scope.size, f"{title} against size", caption, *axes, series)

    basis = f"Lower is better. On {scope.basis(scope.rated)}."
    if gaps := _lines(scope, scope.rivals, gap):
        yield chart("gap-scaling", "Gap", f"The mean primal gap at the end. {basis}", gaps, GAP_AXIS)
        caption = "The geometric mean of the median seed's time to the best known value. A miss costs the"
        times = _lines(scope, scope.rivals, to_best)
        yield chart("best-scaling", "Time to the best value", f"{caption} time limit. {basis}", times)
    walls = _lines(scope, scope.methods, _wall_time)
    if walls and max(_values(walls)) > NOISE * min(_values(walls)):
        caption = "The shifted geometric mean of wall time. Unsolved and failed solves cost the time limit."
        yield chart("scaling", "Time", caption, walls)


def _wall_time(part: Scope, method: str) -> float | None:
    times = map(measures.charged_seconds, solves_of(part.cases, method))
    mean = measures.shifted_geometric_mean(times).value
    return None if mean is None else max(mean, INSTANT)


def _entries(part: Scope) -> float:
    return float(part.cases[0].machines * part.cases[0].parts)


def _lines(scope: Scope, methods: Sequence[str], value: Callable[[Scope, str], float | None]) -> list[Series]:
    lines = []
    for method in methods:
        if points := [(_entries(part), y) for part in scope.parts if (y := value(part, method)) is not None]:
            lines.append(Series(method, method, [x for x, _ in points], [y for _, y in points], "line"))
    return lines


def _values(lines: Sequence[Series]) -> list[float]:
    return [y for line in lines for y in line.y if y is not None]


def _size_axis(scope: Scope) -> Axis:
    room = (_entries(scope.parts[-1]) / _entries(scope.parts[0])) ** (1 / 7)
    ticks: list[tuple[float, str]] = []
    for part in scope.parts:
        ticks += [(_entries(part), part.size)] if not ticks or _entries(part) > ticks[-1][0] * room else []
    return Axis("machines × parts", log=True, ticks=ticks)


def _time_axis(lines: Sequence[Series]) -> Axis:
    least, most = min(_values(lines)), max(_values(lines))
    margin = (LEAST_SPAN * least / most) ** 0.5
    return Axis("seconds", log=True, span=(least / margin, most * margin) if margin > 1.1 else None)
