"""Solves a formulation, and claims no more than the solver's tolerances leave certain."""

from collections.abc import Callable, Mapping
from typing import Any

import pyomo.environ as pyo
from pyomo.common.errors import InfeasibleConstraintException

from cellmodels.bridge import highs, other
from cellmodels.bridge.matrix import Matrix, compile_model
from cellmodels.bridge.outcome import INFEASIBLE, Outcome, Terms
from cellmodels.bridge.scaling import scaled
from cellmodels.bridge.solvers import family_of
from cellmodels.errors import Infeasible
from cellmodels.result import OPTIMAL_GAP
from cellmodels.run import Run

#: Peak bytes per matrix entry, from Pyomo's expressions to HiGHS's first relaxation.
BYTES_PER_NONZERO = 500
#: The interpreter with its libraries.
BASE_BYTES = 150e6
#: An optimum this many times smaller than expected is solved for again, in a unit that suits it.
SURPRISE = 100


def require_room(run: Run, nonzeros: float) -> None:
    """Call before building: refuses a model that would not fit in the memory limit."""
    run.require_memory(BASE_BYTES + BYTES_PER_NONZERO * nonzeros)


def optimise(
    model: pyo.ConcreteModel,
    run: Run,
    *,
    on_solution: Callable[[], object] | None = None,
    on_bound: Callable[[float], object] | None = None,
    size: float | None = None,
    warm_start: bool = False,
    gap: float = OPTIMAL_GAP / 10,
    options: Mapping[str, Any] | None = None,
) -> Outcome:
    """Solve a linear model, in any units, under the run's solver, time left, threads and seed.

    The model's variables hold each improving solution while `on_solution` is called, and the best one
    afterwards. A solution may miss a row by a solver's tolerance; a bound never passes the optimum.
    `size` is about the optimum, if that is known. With `warm_start`, the values that variables hold
    now are the start, and those without a value are completed. `options` are for HiGHS.
    """
    if run.time_left == 0:
        return Outcome()
    try:
        with run.building():
            matrix = compile_model(model)
    except InfeasibleConstraintException:
        return INFEASIBLE
    terms = Terms(run, max(run.limits.gap, gap), on_solution, on_bound, warm_start, options or {})
    size = abs(size or 0) or matrix.largest_cost
    while True:
        outcome = _solve_scaled(matrix, size, terms)
        found = abs(outcome.objective or 0)
        if not outcome.finished or not 0 < SURPRISE * found < size or run.done:
            return outcome
        size = found


def _solve_scaled(matrix: Matrix, size: float, terms: Terms) -> Outcome:
    problem, to_bound = scaled(matrix, size)
    if on_bound := terms.on_bound:
        terms = terms._replace(on_bound=lambda bound: on_bound(to_bound(bound)))
    solve = highs.solve if family_of(terms.run.limits.solver) == "highs" else other.solve
    answer = solve(problem, terms)
    objective = None if answer.objective is None else matrix.objective()
    bound = None if answer.bound is None else to_bound(answer.bound)
    return Outcome(objective, bound, answer.finished, answer.infeasible)


def solve_formulation(
    model: pyo.ConcreteModel,
    run: Run,
    *,
    report: Callable[[], object],
    search: Callable[[], object],
    tighten: Callable[[], bool] = lambda: False,
    solve: Callable[..., Outcome] = optimise,
    **choices: Any,
) -> None:
    """Solve a model whose objective is the instance's own, and never negative.

    `report` reports the design that the variables hold, if it is feasible. If the last one is not,
    `tighten` may cut it off and return True. `search` is for `settle`.
    """
    if run.sense == "min":
        run.bound(0)
    while not run.done:
        choices.setdefault("size", run.objective if run.sense == "min" else 1)
        outcome = solve(model, run, on_solution=report, on_bound=run.bound, **choices)
        if outcome.infeasible and run.best is None:
            raise Infeasible("the solver proved that no design meets all constraints")
        if not outcome.finished:
            return
        if outcome.objective is None or not tighten():
            settle(run, search)
            return
        choices["warm_start"] = False


def settle(run: Run, search: Callable[[], object]) -> None:
    """The solver has finished. If its tolerances have left a gap, the model's own `search` closes it."""
    if run.gap is not None and run.gap <= 1e-9:  # no more than `scaled` takes off every bound
        run.prove()
    elif not run.done and (run.gap is None or run.gap > run.limits.gap + OPTIMAL_GAP):
        run.remark("the solver's tolerances left the proof open, so the branch and bound went on")
        search()
