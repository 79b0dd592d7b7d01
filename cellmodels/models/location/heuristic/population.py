"""The rounds of local search: from which layout each starts, by which search, how hot, and for how long.

Annealing alone settles the heaviest flows first and cannot undo that. So after an opening of ever
longer rounds, which is all that a large plant has time for, rounds come in series: some from random
layouts, then many from crosses of the best results, until these stop improving. Which local search
suits an instance is hard to foresee, so where there are two, they race first.
"""

from collections.abc import Callable, Generator, Iterator
from itertools import chain, cycle, repeat
from typing import NamedTuple

import numpy as np

from cellmodels.search import Ints

from ..arrays import Arrays

#: The size of the population and the sweeps of a round, series by series; the last is repeated.
#: Beyond 30 machines, the sweeps grow in proportion.
SERIES = ((10, 20), (20, 20), (20, 30), (30, 20), (20, 60), (30, 30), (40, 20), (30, 60), (40, 40), (50, 80))
#: A series ends after this many rounds per member without a new best layout.
PATIENCE = 5
#: The range of a cross's heat.
WARM = (0.15, 0.9)
#: The chance that a cross takes a machine to its father's place.
INHERITED = 0.4
#: The local searches: plain annealing, and its rival if there is one.
PLAIN, RIVAL = 0, 1
#: The rounds that each runs in the race.
HEATS = 4
#: There is no race if rerouting makes a plain sweep this many times the work of its rival's.
HOPELESS = 8


class Batch(NamedTuple):
    """A round for each thread. They are alike but for their starts, and so take the same time."""

    search: int
    sweeps: float
    """How often each move is tried."""
    heat: float
    """The first temperature, on a logarithmic scale from 0 (cold) to 1 (hot)."""
    layouts: list[Ints]
    """The starts. The search leaves its results here, and their costs in `costs`."""
    costs: list[float]


class Population:
    """`bound` is a layout's least cost by the latest prices, and `works` the work of each search's sweep."""

    def __init__(
        self,
        arrays: Arrays,
        bound: Callable[[Ints], float],
        works: list[float],
        threads: int,
        rng: np.random.Generator,
    ) -> None:
        self._arrays, self._bound, self._works, self._threads, self._rng = arrays, bound, works, threads, rng
        self._scale = max(30, len(arrays.movable)) / 30
        self._founders: list[tuple[float, Ints]] = []

    def batches(self) -> Iterator[Batch]:
        """Without end."""
        works, arrays = self._works, self._arrays
        flexible = arrays.share_count > 1
        if flexible and works[PLAIN] > HOPELESS * works[-1]:
            searches = [RIVAL]
        else:
            yield from self._fresh(PLAIN, 10)
            searches = (yield from self._race()) if len(works) > 1 else [PLAIN]
        sweeps = 20
        while sweeps < len(arrays.movable) ** 2 / (8 if searches[0] == RIVAL else 4):
            yield from self._fresh(searches[0], sweeps)
            sweeps *= 1 + self._threads
        for search, (size, length) in zip(cycle(searches), chain(SERIES, repeat(SERIES[-1]))):
            yield from self._series(search, size, length * self._scale)

    def _fresh(self, search: int, sweeps: float) -> Generator[Batch, None, list[float]]:
        """From random layouts. The results are founders of the next series."""
        layouts = [self._arrays.random_layout(self._rng) for _ in range(self._threads)]
        yield (batch := Batch(search, sweeps, 1.0, layouts, [0.0] * self._threads))
        self._founders += zip(batch.costs, layouts, strict=True)
        return batch.costs

    def _race(self) -> Generator[Batch, None, list[int]]:
        """The searches for the series, in turn. One that has lost every round gets none."""
        work, costs = SERIES[0][1] * self._scale * self._works[RIVAL], [list[float](), list[float]()]
        while len(costs[RIVAL]) < HEATS:
            for search in (PLAIN, RIVAL):
                costs[search] += yield from self._fresh(search, work / self._works[search])
        winner, loser = sorted((PLAIN, RIVAL), key=lambda search: sum(costs[search]))
        return [winner] if max(costs[winner]) < min(costs[loser]) else [winner, winner, loser]

    def _series(self, search: int, size: int, sweeps: float) -> Iterator[Batch]:
        while len(self._founders) < size:
            yield from self._fresh(search, sweeps)
        best, self._founders = sorted(self._founders, key=lambda founder: founder[0])[:size], []
        rng, costs, members = self._rng, [cost for cost, _ in best], [layout for _, layout in best]
        born = waited = 0
        while waited < PATIENCE * size:
            if born % size < self._threads:  # costs are bounds, which sharpen as the search goes on
                costs = [max(cost, self._bound(layout)) for layout, cost in zip(members, costs, strict=True)]
            couples = (rng.permutation(len(members))[:2] for _ in range(self._threads))
            children = [cross(members[mother], members[father], rng) for mother, father in couples]
            yield (batch := Batch(search, sweeps, rng.uniform(*WARM), children, [0.0] * self._threads))
            for child, cost in zip(children, batch.costs, strict=True):
                born, waited, worst = born + 1, 0 if cost < min(costs) else waited + 1, np.argmax(costs)
                if (
                    cost < costs[worst]
                    and not any(np.array_equal(child, member) for member in members)
                    and cost not in costs
                ):
                    members[worst], costs[worst] = child, cost


def cross(mother: Ints, father: Ints, rng: np.random.Generator) -> Ints:
    """The mother's layout, after exchanges that take some of the machines to the father's places."""
    child = mother.tolist()
    for machine in np.flatnonzero((mother != father) & (rng.random(len(mother)) < INHERITED)).tolist():
        there = int(father[machine])
        if there in child:
            child[child.index(there)] = child[machine]
        child[machine] = there
    return np.array(child, dtype=np.int64)
