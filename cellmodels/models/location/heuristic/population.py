"""The rounds of annealing: from which layout each starts, how hot, and for how long.

Annealing alone settles the heaviest flows first and cannot undo that. So after an opening of ever
longer rounds, which is all that a large plant has time for, rounds come in series: some from random
layouts, then many from crosses of the best results, until these stop improving.
"""

from collections.abc import Callable, Iterator
from itertools import chain, count, repeat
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


class Round(NamedTuple):
    layout: Ints
    """The start. The annealer leaves its result here."""
    heat: float
    """The first temperature, on a logarithmic scale from 0 (cold) to 1 (hot)."""
    sweeps: int
    """How often each move is tried."""


def rounds(arrays: Arrays, cost: Callable[[Ints], float], rng: np.random.Generator) -> Iterator[Round]:
    """Without end. `cost` ranks the results."""
    machines, sweeps = len(arrays.movable), 10
    while sweeps < machines**2 / 4:
        yield Round(arrays.random_layout(rng), 1.0, sweeps)
        sweeps *= 2
    for size, length in chain(SERIES, repeat(SERIES[-1])):
        sweeps = length * max(30, machines) // 30
        population = [arrays.random_layout(rng) for _ in range(size)]
        for layout in population:
            yield Round(layout, 1.0, sweeps)
        costs: list[float] = []
        waited = 0
        for child_number in count():
            if child_number % size == 0:  # costs are estimates, which sharpen as the search goes on
                costs = [cost(layout) for layout in population]
            mother, father = rng.permutation(size)[:2]
            child = cross(population[mother], population[father], rng)
            yield Round(child, rng.uniform(*WARM), sweeps)
            value, worst = cost(child), costs.index(max(costs))
            waited = 0 if value < min(costs) else waited + 1
            if value < costs[worst] and value not in costs:
                population[worst], costs[worst] = child, value
            if waited == PATIENCE * size:
                break


def cross(mother: Ints, father: Ints, rng: np.random.Generator) -> Ints:
    """The mother's layout, after exchanges that take some of the machines to the father's places."""
    child = mother.tolist()
    for machine in np.flatnonzero((mother != father) & (rng.random(len(mother)) < INHERITED)).tolist():
        there = int(father[machine])
        if there in child:
            child[child.index(there)] = child[machine]
        child[machine] = there
    return np.array(child, dtype=np.int64)
