"""Rounds of annealing, each on its own weighting of the two objectives."""

import math
from collections.abc import Iterator

import numpy as np

from cellmodels.core import Run
from cellmodels.search import Heat, Heuristic, HeuristicDriver, growing_rounds, lean_kernel
from cellmodels.search.streams import Stream, accepts, new_stream

from ..archive import Archive, covers, offer
from ..arrays import Plant
from ..reporter import Reporter
from ..routing import Labels, ideal_point, new_labels, offer_routings
from ..scoring import Tally, new_tally, score
from .moves import random_plan, typical_scores
from .state import CREDIT, LOGGED, State, new_state, refresh, try_move, undo_move

#: Operations scored in one step.
STEP_WORK = 600_000
#: The moves of the longest round, per pair of machines.
LONGEST_ROUND = 100
#: Each step polishes so many points of the archive, with half its moves in all.
POLISHED = 4
#: Stepping by this spreads the weights of successive rounds evenly.
GOLDEN = (math.sqrt(5) - 1) / 2


def _temperatures(machines: int) -> tuple[float, float]:
    """Hot and cold, where a random plan's energy is one per machine.

    A small plant stays warm, as the search must also pass the points that are best for no weighting.
    """
    hot = 0.8 / math.sqrt(machines)
    return hot, min(hot / 2, 5 / machines**1.5)


class Annealer(Heuristic):
    """A slice continues the round at hand, and then polishes points of the archive."""

    def __init__(self, reporter: Reporter, rng: np.random.Generator) -> None:
        plant = reporter.plant
        self._reporter, self._rng = reporter, rng
        self._unit = plant.machines / typical_scores(plant, rng)
        self._explorer, self._polisher = (new_state(plant, random_plan(plant, rng)) for _ in range(2))
        self._tools = new_tally(plant), new_labels(plant), reporter.archive, new_stream(rng)
        work = 20 + plant.machines + plant.cells + 12 * len(plant.machine) // plant.machines
        self._moves = max(8, min(STEP_WORK // work, 30 * plant.machines**2))
        self._hot, self._cold = _temperatures(plant.machines)

    def schedule(self) -> Iterator[Heat]:
        share, longest = 0.5, max(1, LONGEST_ROUND * self._reporter.plant.machines**2 // self._moves)
        for heat in growing_rounds(self._hot, self._cold, growth=1.3, longest=longest):
            self._explorer.weights[:] = self._unit * (share, 1 - share)
            yield heat
            share = (share + GOLDEN * heat.last) % 1

    def advance(self, heat: Heat) -> bool:
        plant, archive, rng, polisher = (
            self._reporter.plant,
            self._reporter.archive,
            self._rng,
            self._polisher,
        )
        anneal(plant, self._explorer, *self._tools, self._moves, heat.start, heat.end)
        for _ in range(POLISHED):
            share = rng.random()
            polisher.weights[:] = self._unit * (share, 1 - share)
            polisher.plan[:] = archive.plan(int(rng.integers(len(archive.points()))))
            warm = self._cold * 2.5 ** rng.uniform(-1, 1)
            anneal(plant, polisher, *self._tools, self._moves // (2 * POLISHED), warm, warm / 4)
        return True

    def report(self) -> None:
        self._reporter.report_some(200)

    def finish(self) -> None:
        self._reporter.report_rest()


def warm_start(reporter: Reporter, run: Run) -> HeuristicDriver:
    """A first front for an exact method."""
    return HeuristicDriver(Annealer(reporter, run.rng), run).warm_start(
        max(1, reporter.plant.machines**3 // 100)
    )


@lean_kernel
def anneal(
    plant: Plant,
    state: State,
    tally: Tally,
    labels: Labels,
    archive: Archive,
    stream: Stream,
    moves: int,
    start: float,
    end: float,
) -> None:
    """Cool from `start` to `end`, offering the fronts of as many layouts on the way as the credit allows."""
    refresh(plant, state, tally)
    temperature, factor = start, (end / start) ** (1 / moves)
    for _ in range(moves):
        temperature *= factor
        change = try_move(plant, state, tally, stream)
        state.counters[CREDIT] = min(state.counters[CREDIT] + state.counters[LOGGED], 100 * len(plant.part))
        if not accepts(stream, change, temperature):
            undo_move(plant, state, tally)
        elif state.counters[CREDIT] > 0:
            state.counters[CREDIT] -= plant.parts // 2
            grouping, handling = ideal_point(plant, tally)
            if not covers(archive, grouping, handling):
                state.counters[CREDIT] -= 8 * offer_routings(plant, state.plan, tally, labels, archive)
                state.counters[CREDIT] -= 2 * plant.parts
    grouping, handling = score(plant, state.plan, tally)
    offer(archive, state.plan, grouping, handling)
