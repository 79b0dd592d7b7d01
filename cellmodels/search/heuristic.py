"""The driver of every heuristic: it runs a kernel in slices, starts round after round, and reports."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import partial

import numpy as np

from cellmodels.core import Run
from cellmodels.search.cooling import Heat
from cellmodels.search.threads import Threads


class Heuristic(ABC):
    """What a model supplies. It looks at neither the clock nor the iteration budget."""

    report_every = 1
    """Checking a design can cost more than a slice, so a long round reports only once in so many."""
    thread, threads = 0, 1
    """Its number among the heuristic and its forks, and how many they are. The driver sets both."""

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

    def fork(self, rng: np.random.Generator) -> "Heuristic | None":
        """A second searcher for a further thread, or None to use one thread only.

        Only `advance` runs beside that of the others, and it must change nothing that they can see: not
        the run, nor its random numbers. All else is called in turn, and may share a population.
        """
        return None

    def own_rounds(self, heats: Iterator[Heat]) -> Iterator[Heat]:
        """Deal the rounds of one schedule out to the threads, which so come to the long ones sooner."""
        number = 0
        for heat in heats:
            if number % self.threads == self.thread:
                yield heat
            number += heat.last


class HeuristicDriver:
    """One of the run's steps is a slice on each thread. They keep in step, so no clock decides a result."""

    def __init__(self, heuristic: Heuristic, run: Run) -> None:
        self._run, self._threads = run, Threads(run.limits.threads)
        forks = map(heuristic.fork, run.rng.spawn(run.limits.threads - 1))
        self._searchers = [heuristic, *(fork for fork in forks if fork is not None)]
        for thread, searcher in enumerate(self._searchers):
            searcher.thread, searcher.threads = thread, len(self._searchers)
        self._schedules = [searcher.schedule() for searcher in self._searchers]
        self._unreported = [False] * len(self._searchers)
        self._steps = 0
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
        before, searchers = self._run.time_left, self._searchers
        upcoming = (next(schedule, None) for schedule in self._schedules)
        heats = {thread: heat for thread, heat in enumerate(upcoming) if heat is not None}
        if not heats:
            return False
        found = self._threads.run([partial(searchers[thread].advance, heats[thread]) for thread in heats])
        for (thread, heat), new in zip(heats.items(), found, strict=True):
            self._unreported[thread] |= new
            if heat.last or self._steps % searchers[thread].report_every == 0:
                self._report(thread)
        self._steps += 1
        self.seconds += before - self._run.time_left
        return True

    def flush(self) -> None:
        self._threads.close()
        for thread, searcher in enumerate(self._searchers):
            self._report(thread)
            searcher.finish()

    def _report(self, thread: int) -> None:
        if self._unreported[thread]:
            self._unreported[thread] = False
            self._searchers[thread].report()
