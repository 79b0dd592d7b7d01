"""The driver of every heuristic: it runs a kernel in slices, starts round after round, and reports."""

from abc import ABC, abstractmethod
from collections.abc import Iterator

from cellmodels.core import Run
from cellmodels.search.cooling import Heat


class Heuristic(ABC):
    """What a model supplies. It looks at neither the clock nor the iteration budget."""

    report_every = 1
    """Checking a design can cost more than a slice, so a long round reports only once in so many."""

    @abstractmethod
    def schedule(self) -> Iterator[Heat]:
        """The slices, round by round. A restart is what happens between two; none ends the search."""

    @abstractmethod
    def advance(self, heat: Heat) -> bool:
        """Search for some milliseconds. True if there is something new to report."""

    @abstractmethod
    def report(self) -> None:
        """Hand the best design to the run."""

    def finish(self) -> None:
        """The last chance to report, for a heuristic that holds designs back."""
        return


class HeuristicDriver:
    """A slice is one of the run's steps."""

    def __init__(self, heuristic: Heuristic, run: Run) -> None:
        self._heuristic, self._run = heuristic, run
        self._slices = enumerate(heuristic.schedule())
        self._unreported = False
        self.seconds = 0.0

    def search(self) -> None:
        """Until the run is done or its iteration budget is spent."""
        for _ in self._run.steps():
            if not self.step():
                break
        self.flush()

    def warm_start(self, slices: int, share: float = 0.2) -> "HeuristicDriver":
        """A first design for an exact method, in so many slices or this share of the time left."""
        with self._run.limited(iterations=slices, share=share):
            self.search()
        return self

    def step(self) -> bool:
        """False if the heuristic has nothing more to try."""
        before = self._run.time_left
        number, heat = next(self._slices, (0, None))
        if heat is None:
            return False
        self._unreported |= self._heuristic.advance(heat)
        if heat.last or number % self._heuristic.report_every == 0:
            self._report()
        self.seconds += before - self._run.time_left
        return True

    def flush(self) -> None:
        self._report()
        self._heuristic.finish()

    def _report(self) -> None:
        if self._unreported:
            self._unreported = False
            self._heuristic.report()
