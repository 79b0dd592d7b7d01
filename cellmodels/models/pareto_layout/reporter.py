"""Hands an archive's new plans to the run, at a pace that leaves most of the time to the search."""

from collections.abc import Sequence

import numpy as np

from cellmodels.core import OPTIMAL_GAP, Instance, Run
from cellmodels.core.front import hypervolume, reference_of
from cellmodels.search import Floats

from .archive import CHANGES, TIE, new_archive
from .arrays import design_of, plant_of
from .settings import Settings
from .solution import AXES

#: A heuristic's front stops growing when its designs hold so many parts, or at `FEWEST_POINTS`.
FRONT_PARTS = 50_000
FEWEST_POINTS = 20


class Reporter:
    """Owns the archive. Every report is evaluated and stored, so those that add most area go first."""

    def __init__(self, instance: Instance[Settings], run: Run) -> None:
        self.plant = plant_of(instance)
        self.archive = new_archive(self.plant)
        self.reference = reference_of(AXES, run.goals)
        self.instance = instance
        self._run = run
        self._reported = np.empty((0, 2))
        self._seen = 0
        self._size = self.plant.machines + self.plant.parts
        self._most_points = max(FEWEST_POINTS, FRONT_PARTS // self._size)
        self._credit = self._size

    def bound(self, corners: Sequence[Sequence[float]]) -> float | None:
        """The bound that follows if these points cover every design.

        A point can add next to no area, so it keeps a gap open until the front is known to be whole.
        """
        return (
            hypervolume([tuple(corner) for corner in corners], self.reference) * (1 + 2 * OPTIMAL_GAP) or None
        )

    def report_some(self, effort: int = 100) -> None:
        """Call after each step, with the number of parts and machines that may be evaluated for it."""
        self._credit = min(self._credit + effort, 10 * self._size + effort)
        while self._credit >= self._size and self._report_next(self._most_points):
            self._credit -= self._size

    def report_rest(self) -> None:
        """Call at the end. A few designs are reported even if time is up."""
        spare = max(1, 2000 // self._size)
        while spare and self._report_next(self._most_points):
            spare -= self._run.time_left == 0

    def report_all(self) -> bool:
        """Report the whole archive, however large. False if time ran out first."""
        self._seen = 0
        while self._report_next(len(self.archive.row) + len(self._reported)):
            if self._run.time_left == 0:
                return False
        return True

    def _report_next(self, most_points: int) -> bool:
        """Report the plan that adds most area. A front of `most_points` only takes replacements."""
        if self._seen == self.archive.counters[CHANGES]:
            return False
        points, reported = self.archive.points(), self._reported
        above = np.append(np.inf, reported[:, 1])[
            np.searchsorted(reported[:, 0], points[:, 0] * TIE, "right")
        ]
        beaten_from = np.searchsorted(reported[:, 0], points[:, 0] / TIE)
        beaten_to = np.searchsorted(-reported[:, 1], -points[:, 1] / TIE, "right")
        fits = (beaten_from < beaten_to) | (len(reported) < most_points)
        new = np.flatnonzero((above > points[:, 1] * TIE) & fits)
        if not len(new):
            self._seen = self.archive.counters[CHANGES]
            return False
        best = new[self._gains(points[new]).argmax()]
        self._run.report(design_of(self.instance, self.plant, self.archive.plan(best)))
        self._reported = np.vstack([reported[: beaten_from[best]], points[best], reported[beaten_to[best] :]])
        return True

    def _gains(self, points: Floats) -> Floats:
        """The area that each point would add to the reported front."""
        corners = np.minimum(self._reported, self.reference)
        left, right = np.append(0, corners[:, 0]), np.append(corners[:, 0], self.reference[0])
        top = np.append(self.reference[1], corners[:, 1])
        width, height = right - np.maximum(left, points[:, :1]), top - points[:, 1:]
        return (width.clip(0) * height.clip(0)).sum(axis=1)
