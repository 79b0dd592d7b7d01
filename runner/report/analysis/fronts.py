"""Pareto fronts, each measured against the joint front of all solves of its instance."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cellmodels import InputError
from cellmodels.core import find_model
from runner.report.analysis.measures import mean_of
from runner.report.analysis.tallies import PARTIAL
from runner.report.exhibits import INSTANCE, METHOD, MODEL, SIZE, Axis, Chart, Column, Series, Table
from runner.report.solves import Case, Solve

Points = Sequence[Sequence[float]]


class Indicators(NamedTuple):
    points: int | None = None
    igd_plus: float | None = None
    spacing: float | None = None
    share: float | None = None


def joint_front(fronts: Iterable[Points]) -> np.ndarray:
    """The distinct points that no other dominates, in order."""
    import moocore

    points = np.unique(np.array([point for front in fronts for point in front], dtype=float), axis=0)
    return points[moocore.is_nondominated(points)]


def indicators(front: Points, joint: np.ndarray) -> Indicators:
    """Distances are in units of the joint front's extent on each axis; where it has none, of its value."""
    import moocore

    if not front:
        return Indicators()
    extent, value = np.ptp(joint, axis=0), np.abs(joint[0])
    unit = np.where(extent > 0, extent, np.where(value > 0, value, 1))
    own = np.array(front) / unit
    found = set(map(tuple, front))
    share = sum(tuple(point) in found for point in joint.tolist()) / len(joint)
    return Indicators(len(own), float(moocore.igd_plus(own, ref=joint / unit)), _spacing(own), share)


def _spacing(points: np.ndarray) -> float | None:
    """Schott's: the standard deviation of the city-block distance from each point to its nearest."""
    if len(points) < 2:
        return None
    distances = np.abs(points[:, None] - points[None]).sum(axis=2)
    np.fill_diagonal(distances, np.inf)
    return float(distances.min(axis=1).std(ddof=1))


@dataclass(frozen=True)
class Fronts:
    """The fronts of one instance."""

    case: Case
    joint: np.ndarray

    @staticmethod
    def among(cases: Iterable[Case]) -> list["Fronts"]:
        several = (case for case in cases if case.best and case.best.front)
        return [Fronts(case, joint_front(solve.front for solve in case)) for case in several]

    def row(self, solves: Sequence[Solve]) -> list[object]:
        measured = zip(*(indicators(solve.front, self.joint) for solve in solves), strict=True)
        means = map(mean_of, [[solve.objective for solve in solves], *measured])
        return [self.case.model, self.case.size, self.case.name, solves[0].method, len(solves), *means]

    def chart(self) -> Chart:
        case, flat = self.case, self.joint.shape[1] == 2
        x, y = self.joint[:, :2].T.tolist()
        series = [Series(None, "joint front", x, y, "steps")] if flat else []
        for method, solves in case.solves.items():
            if any(solve.front for solve in solves):
                x, y = joint_front(solve.front for solve in solves)[:, :2].T.tolist()
                series.append(Series(method, method, x, y, "points"))
        caption = "Each method's best points over all its seeds. Lower and further left is better."
        caption += "" if flat else " Only the first two objectives are shown."
        first, second = (Axis(name.replace("_", " ")) for name in _axes(case)[:2])
        return Chart(
            "front", case.model, case.size, "Pareto front", caption, first, second, series, case.name
        )


def _axes(case: Case) -> Sequence[str]:
    try:
        axes = find_model(case.model).axes
    except InputError:
        axes = ()
    return axes if len(axes) > 1 else ("first objective", "second objective")


def fronts_table(all_fronts: Iterable[Fronts]) -> Table:
    columns = [
        *(MODEL, SIZE, INSTANCE, METHOD, Column("solves", "Solves")),
        Column("hypervolume", "Hypervolume", "exact"),
        Column("points", "Points", "number"),
        Column("igd_plus", "IGD+", "number"),
        Column("spacing", "Spacing", "number"),
        Column("share", "Share of joint front", "percent"),
    ]
    rows = [fronts.row(solves) for fronts in all_fronts for solves in fronts.case.solves.values()]
    caption = (
        "Means over seeds. The joint front is that of all solves of the instance. IGD+ is the distance to "
        f"it and spacing the unevenness, both on axes scaled to its extent, and less is better. {PARTIAL}"
    )
    return Table("fronts", "Indicators of the fronts", caption, columns, rows)
