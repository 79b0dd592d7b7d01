"""Pareto fronts, with every objective minimised."""

from collections.abc import Sequence
from typing import Any

from cellmodels.core.objective import Evaluation, Goals

Point = tuple[float, ...]


def point_of(axes: Sequence[str], evaluation: Evaluation) -> Point:
    """Rounded, so that equal sums taken in another order are the same point."""
    return tuple(float(f"{evaluation.components[axis]:.12g}") for axis in axes)


def reference_of(axes: Sequence[str], goals: Goals) -> Point:
    return tuple(goals[f"reference_{axis}"] for axis in axes)


def hypervolume(points: Sequence[Point], reference: Point) -> float:
    import moocore

    return float(moocore.hypervolume(list(points), ref=list(reference)))


def _covers(one: Point, other: Point) -> bool:
    return all(mine <= theirs for mine, theirs in zip(one, other, strict=True))


def admit(front: dict[Point, Any], point: Point, design: Any) -> bool:
    """Add a design unless the front has one as good; drop those that it dominates."""
    if any(_covers(kept, point) for kept in front):
        return False
    for kept in [kept for kept in front if _covers(point, kept)]:
        del front[kept]
    front[point] = design
    return True
