"""Simulated annealing: one long chain with short quenches from random designs, or rounds of regrouping."""

import copy
import math
from collections.abc import Iterator

import numpy as np

from cellmodels.core import Run
from cellmodels.search import Heat, Heuristic, HeuristicDriver, Ints, growing_rounds, lean_kernel
from cellmodels.search.cooling import cool
from cellmodels.search.streams import Stream, accepts, new_stream

from ..arrays import Labels, Prices, Problem, with_families
from .moves import NOBODY, allowed, change, propose, relocate
from .regrouping import grouping_of, regroup
from .state import INSIDE, VOIDS, Graph, Record, State, graph_of, state_of

HOT, COLD = 0.36, 0.09
#: Moves per machine and part, in one step of the long chain and in one quench.
CHAIN_MOVES, QUENCH_MOVES = 1000, 100
#: The most moves of the long chain in one step. The step's quenches get half as many.
MOST_MOVES = 250_000
#: A round of regrouping starts so many times as hot as single moves. Large cells melt only near the top.
MACHINE_HEAT = 2.0, 40.0
#: The visits of one step × the matrix's entries, roughly, and those of the first round per machine.
VISIT_WORK, FEWEST_VISITS = 10**8, 10
#: What a void costs in the first round, when no efficacy is known.
FIRST_VOID = 0.3


class Annealer(Heuristic):
    def __init__(self, problem: Problem, run: Run, hot: float = HOT, cold: float = COLD) -> None:
        machines, parts = problem.matrix.shape
        self._problem, self._run, self._graph = problem, run, graph_of(problem)
        self._hot, self._cold = hot * math.sqrt(max(1, problem.ones / math.sqrt(machines * parts) / 5)), cold
        self._records: list[Record] = []  # of all threads
        self._start(run.rng)
        self.report()

    def _start(self, rng: np.random.Generator) -> None:
        problem, self._rng, self._stream = self._problem, rng, new_stream(rng)
        self._chain = state_of(self._graph, problem.dealt(problem.fewest_cells), problem.cells)
        self._record = Record(self._chain.cell.copy(), self._chain.counts.copy())
        self._best = Labels(*np.split(self._record.cell, [len(problem.matrix)]))  # views of the record
        self._records.append(self._record)

    def fork(self, rng: np.random.Generator) -> "Annealer":
        twin = copy.copy(self)
        twin._start(rng)
        return twin

    def schedule(self) -> Iterator[Heat]:
        for heat in self.own_rounds(self._rounds()):
            for record in self._records:
                if record is not self._record:
                    self._keep(record)
            yield heat

    def _rounds(self) -> Iterator[Heat]:
        return growing_rounds(self._hot, self._cold, growth=1.3)

    def advance(self, heat: Heat) -> bool:
        problem, graph, rng, items = self._problem, self._graph, self._rng, len(self._record.cell)
        moves, quench_moves = min(CHAIN_MOVES * items, MOST_MOVES), QUENCH_MOVES * items
        improved = anneal(graph, self._chain, self._record, self._stream, moves, heat.start, heat.end)
        if heat.last:
            cold = self._cold
            improved |= anneal(graph, self._chain, self._record, self._stream, moves // 4, cold, cold / 5)
        for _ in range(moves // 2 // quench_moves):
            cells = _quench_cells(problem, len(np.unique(self._record.cell)), rng)
            fresh = state_of(graph, Labels(*map(rng.permutation, problem.dealt(cells))), cells)
            if anneal(graph, fresh, self._record, self._stream, quench_moves, 1.5 * self._hot, self._cold):
                improved, self._chain = True, state_of(graph, self._best, problem.cells)
        return improved

    def report(self) -> None:
        self._run.report(self._problem.design(self._best))

    def _keep(self, design: Record | State) -> bool:
        """Make it the record if it is better."""
        better = score(self._graph, design.counts) > score(self._graph, self._record.counts)
        if better:
            self._record.cell[:], self._record.counts[:] = design.cell, design.counts
        return better


class Regrouper(Annealer):
    """For plants: a round anneals the machines alone, and single moves then polish its design."""

    def _start(self, rng: np.random.Generator) -> None:
        super()._start(rng)
        machines, parts = self._problem.matrix.shape
        self._visits = 2 + VISIT_WORK // ((parts + 100) * (machines + 40))
        self._grouping = grouping_of(self._problem, rng.permutation(self._best.machines), FIRST_VOID)

    def _rounds(self) -> Iterator[Heat]:
        slices, (least, most) = 1 + FEWEST_VISITS * len(self._problem.matrix) / self._visits, MACHINE_HEAT
        while True:
            yield from cool(self._hot * least * (most / least) ** self._rng.random(), self._cold, int(slices))
            slices *= 1.2

    def advance(self, heat: Heat) -> bool:
        problem, graph, stream, cold = self._problem, self._graph, self._stream, self._cold
        regroup(graph, self._grouping, stream, self._visits, heat.start, heat.end)
        if not heat.last:
            return False
        regroup(graph, self._grouping, stream, self._visits // 2, cold, cold / 5)
        prices = problem.prices(self._best)
        state = state_of(graph, with_families(problem, prices, self._grouping.cell), problem.cells)
        improved = self._keep(state)
        improved |= anneal(graph, state, self._record, stream, QUENCH_MOVES * len(state.cell), cold, cold / 5)
        self._grouping = grouping_of(problem, self._grouping.cell, score(graph, self._record.counts))
        return improved


def has_many_parts(problem: Problem) -> bool:
    """Otherwise, regrouping is misled by cells that no part would join."""
    machines, parts = problem.matrix.shape
    return problem.is_plant and parts >= 2 * machines


def new_annealer(problem: Problem, run: Run, hot: float = HOT, cold: float = COLD) -> Annealer:
    return (Regrouper if has_many_parts(problem) else Annealer)(problem, run, hot, cold)


def warm_start(problem: Problem, run: Run) -> HeuristicDriver:
    """How an exact method begins. No part has more of its ones inside than a cell has machines."""
    run.bound(problem.bound(Prices(1, 0, 0), int(problem.matrix.sum(axis=0).clip(max=problem.size).sum())))
    slices = 1 + problem.matrix.size // (150 if has_many_parts(problem) else 50)
    return HeuristicDriver(new_annealer(problem, run), run).warm_start(slices, share=0.3)


def _quench_cells(problem: Problem, in_best: int, rng: np.random.Generator) -> int:
    """A limit on cells for one quench, up to a little above the best design's.

    Left free, a hot chain spreads over many small cells, and misses designs with few large ones.
    """
    most = min(problem.cells, in_best + 2)
    if rng.random() < 0.4:
        return most
    fewest = min(most, max(2, problem.fewest_cells))
    return min(most, int(fewest * ((most + 1) / fewest) ** rng.random()))


@lean_kernel
def anneal(
    graph: Graph, state: State, record: Record, stream: Stream, moves: int, start: float, end: float
) -> bool:
    """Try moves while cooling from `start` to `end`. True if the record was broken.

    A zero inside a cell costs the record's efficacy, as in Dinkelbach's iteration.
    """
    temperature, factor = start, (end / start) ** (1 / moves)
    best = before = score(graph, record.counts)
    for _ in range(moves):
        temperature *= factor
        move = propose(graph, state, stream)
        if move.target == state.cell[move.item]:
            continue
        inside, voids = change(graph, state, move)
        worsening = graph.efficacy * best * voids - inside
        if not accepts(stream, worsening, temperature) or not allowed(graph, state, move):
            continue
        relocate(graph, state, move.item, move.target)
        if move.partner != NOBODY:
            relocate(graph, state, move.partner, move.partner_target)
        state.counts[INSIDE] += inside
        state.counts[VOIDS] += voids
        if score(graph, state.counts) > best:
            best = score(graph, state.counts)
            record.counts[INSIDE], record.counts[VOIDS] = state.counts[INSIDE], state.counts[VOIDS]
            for item in range(len(state.cell)):
                record.cell[item] = state.cell[item]
    return best > before


@lean_kernel
def score(graph: Graph, counts: Ints) -> float:
    """The efficacy or, for the other objective, the share of ones inside."""
    return counts[INSIDE] / max(1, len(graph.neighbours) // 2 + graph.efficacy * counts[VOIDS])
