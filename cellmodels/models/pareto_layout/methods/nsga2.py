"""The paper's rival to scatter search: pymoo's NSGA-II, with operators made for layouts."""

from typing import Annotated, Any

import numpy as np
from pydantic import Field
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.config import Config
from pymoo.core.crossover import Crossover
from pymoo.core.duplicate import DuplicateElimination
from pymoo.core.mutation import Mutation
from pymoo.core.problem import Problem
from pymoo.core.termination import NoTermination
from pymoo.operators.survival.rank_and_crowding import RankAndCrowding

from cellmodels.core import Count, Instance, Run, Share
from cellmodels.search import Ints
from cellmodels.search.streams import new_stream

from ..heuristic.moves import random_plan
from ..heuristic.population import assess, combine, mutate, rounded
from ..reporter import Reporter
from ..scoring import new_tally
from ..settings import Settings

Config.warnings["not_compiled"] = False


def solve(
    instance: Instance[Settings],
    run: Run,
    *,
    population: Annotated[Count, Field(ge=2, le=2000)] = 100,
    crossover: Share = 0.9,
    mutation: Share = 1.0,
) -> None:
    """NSGA-II on pymoo, with the operators, the evaluation and the archive of `moss`.

    `crossover` is the chance that two parents are combined, and `mutation` that a child makes a move.
    """
    reporter = Reporter(instance, run)
    algorithm = NSGA2(
        pop_size=population,
        sampling=np.array([random_plan(reporter.plant, run.rng) for _ in range(population)]),
        crossover=_Combine(n_parents=2, n_offsprings=2, prob=crossover),
        mutation=_Move(prob=mutation),
        survival=_OnePerPoint(),
        eliminate_duplicates=_SamePlan(),
    )
    algorithm.mating.n_max_iterations = 3  # a small plant has too few plans to fill a generation
    algorithm.setup(_Layouts(reporter, run), termination=NoTermination(), seed=run.seed, verbose=False)
    for _ in run.steps():
        algorithm.termination = NoTermination()  # a generation without a new plan is not the end
        algorithm.next()
        reporter.report_some(population)
    reporter.report_rest()


class _Layouts(Problem):
    def __init__(self, reporter: Reporter, run: Run) -> None:
        self.plant, self.archive = reporter.plant, reporter.archive
        self.tally, self.stream = new_tally(self.plant), new_stream(run.rng)
        super().__init__(n_var=self.plant.machines + self.plant.parts, n_obj=2)

    def _evaluate(self, plans: Ints, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        out["F"] = np.empty((len(plans), 2))
        assess(self.plant, np.ascontiguousarray(plans), out["F"], self.tally, self.archive)


class _Combine(Crossover):
    def _do(self, problem: Any, parents: Ints, *args: Any, **kwargs: Any) -> Ints:
        ones, others = np.ascontiguousarray(parents)
        children = np.empty(parents.shape, np.int64)
        combine(problem.plant, ones, others, children[0], problem.stream)
        combine(problem.plant, others, ones, children[1], problem.stream)
        return children


class _Move(Mutation):
    def _do(self, problem: Any, plans: Ints, *args: Any, **kwargs: Any) -> Ints:
        moved = plans.copy()
        mutate(problem.plant, moved, problem.stream)
        return moved


class _OnePerPoint(RankAndCrowding):
    """As in `moss`, designs with the same objectives count as one, or mirror images would take over."""

    def _do(self, problem: Any, pop: Any, *args: Any, **kwargs: Any) -> Any:
        distinct = {rounded(point): index for index, point in enumerate(pop.get("F").tolist())}
        return super()._do(problem, pop[list(distinct.values())], *args, **kwargs)


class _SamePlan(DuplicateElimination):
    """By hashing, where pymoo's default takes all distances."""

    def _do(self, pop: Any, other: Any, is_duplicate: Any) -> Any:
        seen = set() if other is None else {member.X.tobytes() for member in other}
        for index, member in enumerate(pop):
            key = member.X.tobytes()
            is_duplicate[index] = key in seen
            seen.add(key)
        return is_duplicate
