"""The paper's method: multi-objective scatter search. The paper names its parts; the details are ours."""

from collections.abc import Iterator
from itertools import combinations
from typing import Annotated, NamedTuple

import moocore
import numpy as np
from pydantic import Field

from cellmodels.core import Count, Instance, Run
from cellmodels.search import Ints
from cellmodels.search.streams import Stream, new_stream

from ..archive import Archive
from ..arrays import Plant
from ..heuristic.moves import random_plan, typical_scores
from ..heuristic.population import combine, improve, rounded
from ..reporter import Reporter
from ..scoring import new_tally
from ..settings import Settings

Size = Annotated[Count, Field(le=100)]


class Member(NamedTuple):
    point: tuple[float, ...]
    """Rounded. Designs with the same objectives count as one."""
    plan: Ints


def solve(
    instance: Instance[Settings],
    run: Run,
    *,
    population: Annotated[Count, Field(le=2000)] = 50,
    good: Size = 10,
    diverse: Size = 5,
    trials: Annotated[Count, Field(le=10_000)] = 100,
) -> None:
    """Multi-objective scatter search: combine the pairs of a reference set of good and of diverse designs.

    Diversification draws `population` designs, and the improvement of a design scores `trials` plans.
    """
    reporter = Reporter(instance, run)
    plant, archive = reporter.plant, reporter.archive
    tally, stream, unit = new_tally(plant), new_stream(run.rng), 1 / typical_scores(plant, run.rng)
    pool: list[Member] = []
    candidates = _candidates(plant, archive, run, pool, population, good, diverse)
    for _ in run.steps():
        plan, share = next(candidates), run.rng.random()
        point = improve(plant, plan, unit * (share, 1 - share), trials, tally, archive, stream)
        pool.append(Member(rounded(point), plan))
        reporter.report_some(max(1, trials // 5))
    reporter.report_rest()


def _candidates(
    plant: Plant, archive: Archive, run: Run, pool: list[Member], population: int, good: int, diverse: int
) -> Iterator[Ints]:
    """The plans to improve, without end. The caller adds each improved one to `pool`."""
    usage, stream = np.zeros((plant.machines, plant.cells)), new_stream(run.rng)
    while True:
        for _ in range(population):
            yield random_plan(plant, run.rng, usage)
        pool += [Member(rounded(point), archive.plan(index)) for index, point in enumerate(archive.points())]
        known: set[tuple[float, ...]] = set()
        while True:
            pool[:] = reference_set(pool, good, diverse)
            if known.issuperset(member.point for member in pool[:good]):
                break
            pairs = [pair for pair in combinations(pool, 2) if not known >= {pair[0].point, pair[1].point}]
            known.update(member.point for member in pool)
            yield from _children(plant, pairs, stream)
        del pool[good:]


def _children(plant: Plant, pairs: list[tuple[Member, Member]], stream: Stream) -> Ints:
    ones, others = (
        np.array([pair[side].plan for pair in pairs], np.int64).reshape(-1, plant.machines + plant.parts)
        for side in range(2)
    )
    children = np.empty_like(ones)
    combine(plant, ones, others, children, stream)
    return children


def reference_set(pool: list[Member], good: int, diverse: int) -> list[Member]:
    """The best by Pareto rank and then by the area that they add; then those least like the ones chosen."""
    members = list({member.point: member for member in pool}.values())
    points, plans = np.array([member.point for member in members]), np.array([each.plan for each in members])
    rank, area = moocore.pareto_rank(points), np.zeros(len(members))
    for layer in np.unique(np.sort(rank)[:good]):
        area[rank == layer] = moocore.hv_contributions(points[rank == layer], ref=2 * points.max(axis=0) + 1)
    chosen = np.lexsort((-area, rank))[:good].tolist()
    distance = np.min([(plans != plans[index]).sum(axis=1) for index in chosen], axis=0)
    while len(chosen) < good + diverse and distance.any():
        chosen.append(int(distance.argmax()))
        distance = np.minimum(distance, (plans != plans[chosen[-1]]).sum(axis=1))
    return [members[index] for index in chosen]
