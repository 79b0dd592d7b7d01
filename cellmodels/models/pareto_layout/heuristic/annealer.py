"""Rounds of annealing, each on its own weighting of the two objectives."""

import copy
import math
from collections.abc import Iterator

import numpy as np

from cellmodels.core import Run
from cellmodels.search import Heat, Heuristic, HeuristicDriver, Ints, growing_rounds, lean_kernel
from cellmodels.search.streams import Stream, accepts, new_stream

from ..archive import SIZE, Archive, covers, merge, new_archive, offer
from ..arrays import MOST_PLACES, Plant
from ..reporter import Reporter
from ..routing import Labels, ideal_point, new_labels, offer_routings
from ..scoring import Tally, new_tally, score
from .handling import anneal_handling, new_floor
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
#: From so many machines on, handling is also annealed alone.
PLANT_MACHINES = 20
#: For that: the exchanges of a step × places, roughly, and the longest round's per machine and place.
EXCHANGE_WORK, LONGEST_HANDLING = 40_000_000, 2000
#: Its hot and cold, where a random plan's handling is one per machine.
HANDLING_HEAT = np.array([0.25, 0.025])


def _temperatures(machines: int) -> tuple[float, float]:
    """Hot and cold, where a random plan's energy is one per machine.

    A small plant stays warm, as the search must also pass the points that are best for no weighting.
    """
    hot = 0.8 / math.sqrt(machines)
    return hot, min(hot / 2, 5 / machines**1.5)


class Annealer(Heuristic):
    """A slice continues the round at hand, and then polishes points of the archive."""

    effort = 200
    """The parts and machines that may be evaluated for the reports of one step."""

    def __init__(self, reporter: Reporter, rng: np.random.Generator) -> None:
        plant = self._plant = reporter.plant
        self._reporter, self._unit = reporter, plant.machines / typical_scores(plant, rng)
        work = 20 + plant.machines + plant.cells + 12 * len(plant.machine) // plant.machines
        self._moves = max(8, min(STEP_WORK // work, 30 * plant.machines**2))
        self._hot, self._cold = _temperatures(plant.machines)
        self._start(rng, reporter.archive)

    def _start(self, rng: np.random.Generator, archive: Archive) -> None:
        plant, self._rng, self._archive = self._plant, rng, archive
        self._explorer, self._polisher = (new_state(plant, random_plan(plant, rng)) for _ in range(2))
        self._tools = new_tally(plant), new_labels(plant), archive, new_stream(rng)

    def fork(self, rng: np.random.Generator) -> "Annealer":
        """It has an archive of its own, which meets the reporter's after each slice."""
        twin = copy.copy(self)
        twin._start(rng, new_archive(self._plant))
        return twin

    def schedule(self) -> Iterator[Heat]:
        share = (0.5 + GOLDEN * self.thread) % 1
        longest = max(1, LONGEST_ROUND * self._plant.machines**2 // self._moves)
        for heat in self.own_rounds(growing_rounds(self._hot, self._cold, growth=1.3, longest=longest)):
            self._explorer.weights[:] = self._unit * (share, 1 - share)
            yield heat
            share = (share + GOLDEN * self.threads * heat.last) % 1

    def advance(self, heat: Heat) -> bool:
        anneal(self._plant, self._explorer, *self._tools, self._moves, heat.start, heat.end)
        for _ in range(POLISHED):
            share = self._rng.random()
            self._polish(self._archive.plan(int(self._rng.integers(self._archive.counters[SIZE]))), share)
        return True

    def _polish(self, plan: Ints, share: float) -> None:
        self._polisher.plan[:], self._polisher.weights[:] = plan, self._unit * (share, 1 - share)
        warm = self._cold * 2.5 ** self._rng.uniform(-1, 1)
        anneal(self._plant, self._polisher, *self._tools, self._moves // (2 * POLISHED), warm, warm / 4)

    def report(self) -> None:
        if self.thread:
            merge(self._reporter.archive, self._archive)
            merge(self._archive, self._reporter.archive)
        else:
            self._reporter.report_some(self.effort)

    def finish(self) -> None:
        self._reporter.report_rest()


class PlantAnnealer(Annealer):
    """Each slice also continues a round on handling alone, whose moves are hundreds of times quicker."""

    effort = 300

    def _start(self, rng: np.random.Generator, archive: Archive) -> None:
        super()._start(rng, archive)
        plant = self._plant
        self._floor, self._plan = new_floor(plant), random_plan(plant, rng)
        self._exchanges = EXCHANGE_WORK // (100 + self._floor.cost[:, 0].size)
        longest = max(1, LONGEST_HANDLING * plant.machines * self._floor.cost.shape[1] // self._exchanges)
        hot, cold = HANDLING_HEAT / self._unit[1]
        self._heats = self.own_rounds(growing_rounds(hot, cold, growth=1.3, longest=longest))

    def advance(self, heat: Heat) -> bool:
        plant, plan, own = self._plant, self._plan, next(self._heats)
        tally, labels, archive, stream = self._tools
        anneal_handling(plant, self._floor, plan, stream, self._exchanges, own.start, own.end)
        if own.last:
            anneal_handling(plant, self._floor, plan, stream, self._exchanges // 4, own.end, own.end / 10)
            self._polisher.plan[:] = plan
            refresh(plant, self._polisher, tally)
            offer_routings(plant, plan, tally, labels, archive)
            self._polish(plan, self._rng.random() / 2)
        return super().advance(heat)


def new_driver(reporter: Reporter, run: Run) -> HeuristicDriver:
    plant = reporter.plant
    large = plant.machines >= PLANT_MACHINES and plant.cells * plant.positions <= MOST_PLACES
    return HeuristicDriver((PlantAnnealer if large else Annealer)(reporter, run.rng), run)


def warm_start(reporter: Reporter, run: Run) -> HeuristicDriver:
    """A first front for an exact method."""
    return new_driver(reporter, run).warm_start(min(max(1, reporter.plant.machines**3 // 100), 80))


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
