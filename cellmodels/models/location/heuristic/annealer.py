"""The memetic search: local searches run the population's rounds, and hand in what they find.

Each layout that the known prices cannot rule out gets its allocation.
"""

import copy
import math
from collections.abc import Iterator

import numpy as np

from cellmodels.core import Run
from cellmodels.search import Heat, Heuristic, HeuristicDriver, Ints
from cellmodels.search.cooling import cool
from cellmodels.search.streams import new_stream

from ..costs import screen
from ..incumbent import Incumbent
from .guided import Guided
from .local_search import LocalSearch
from .metropolis import Metropolis
from .population import Batch, Population
from .tabu import Tabu

#: The most work between two looks at the clock: some milliseconds.
STEP_WORK = 5_000_000
#: Below so many movable machines, plain annealing needs no rival.
FEW_MACHINES = 14


def warm_start(incumbent: Incumbent, run: Run, most: int = 2**40, longest: float = 0.9) -> HeuristicDriver:
    """An exact method's first layout. The less hope of a proof, the more it gets, up to `most` slices and the
    share `longest` of the time."""
    machines = len(incumbent.arrays.movable)
    slices, share = min(2 ** max(machines - 5, 0), most), min(max(0.2, machines / 10 - 1.2), longest)
    return HeuristicDriver(Annealer(incumbent, run.rng), run).warm_start(slices, share)


class Annealer(Heuristic):
    """The first thread draws each batch, and every thread improves its own layout of it."""

    def __init__(self, incumbent: Incumbent, rng: np.random.Generator) -> None:
        self._incumbent, self._rng, self._leader = incumbent, rng, self
        self._first = incumbent.arrays.random_layout(rng)
        incumbent.offer(self._first)
        self.report_every = 1 + len(incumbent.arrays.moves) // 300  # the cost of an allocation
        self._equip(rng)

    def fork(self, rng: np.random.Generator) -> "Annealer":
        fork = copy.copy(self)
        fork._equip(rng)
        return fork

    def _equip(self, rng: np.random.Generator) -> None:
        """With all that `advance` changes."""
        incumbent, stream = self._incumbent, new_stream(rng)
        self._choices = incumbent.choices.with_own_work_space()
        self._candidate, self._candidate_cost = self._first, math.inf
        self._plain = Metropolis(incumbent, stream)
        self._searches: list[LocalSearch] = [self._plain]
        self._guided = None
        if len(incumbent.arrays.movable) >= FEW_MACHINES:
            if len(incumbent.costs.units):
                self._guided = Guided(incumbent, stream)
                self._searches.append(self._guided)
            elif Tabu.suits(incumbent.arrays):
                self._searches.append(Tabu(incumbent, stream))

    def schedule(self) -> Iterator[Heat]:
        if not self._plain.work:  # there is no move
            return
        leader = self._leader
        batches = self._batches()
        while True:
            if self is leader:
                self._batch = next(batches)
            batch, search = leader._batch, self._searches[leader._batch.search]
            slices = math.ceil(batch.sweeps * search.work / STEP_WORK)
            self._sweeps, (hot, cold) = batch.sweeps / slices, search.span(leader._hot, leader._cold)
            yield from cool(cold * (hot / cold) ** batch.heat, cold, slices)

    def _batches(self) -> Iterator[Batch]:
        plain, sweeps = self._plain, STEP_WORK / self._plain.work
        self._hot, self._cold = plain.temperatures(self._first, sweeps)
        works = [search.work for search in self._searches]
        batches = Population(self._incumbent.arrays, self._screen, works, self.threads, self._rng).batches()
        yield (first := next(batches))
        self._cold = plain.freezing_point(first.layouts[0], sweeps, self._hot, self._cold)
        yield from batches

    def advance(self, heat: Heat) -> bool:
        batch, cutoff = self._leader._batch, min(self._candidate_cost, self._incumbent.cutoff)
        layout = batch.layouts[self.thread]
        found, candidate = self._searches[batch.search].improve(layout, self._sweeps, heat, cutoff)
        if heat.last:
            cost = self._screen(layout)
            if self._guided:
                cost = max(cost, self._guided.appraise(layout))
            batch.costs[self.thread] = cost
            if cost < found:
                found, candidate = cost, layout
        if found < cutoff:
            self._candidate, self._candidate_cost = candidate.copy(), found
        return found < cutoff

    def report(self) -> None:
        if self._candidate_cost < self._incumbent.cutoff:  # another thread may have done better
            self._incumbent.offer(self._candidate)
        self._candidate_cost = math.inf

    def _screen(self, layout: Ints) -> float:
        return screen(self._choices, self._incumbent.costs, layout, math.inf)
