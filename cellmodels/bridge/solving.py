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
from cellmodels.core import OPTIMAL_GAP, Run
from cellmodels.search import GAIN, Tree, prove
from cellmodels.search.tree import conclude

#: Peak bytes per matrix entry, from Pyomo's expressions to HiGHS's first relaxation.
BYTES_PER_NONZERO = 500
#: The interpreter with its libraries.
BASE_BYTES = 150e6
#: An optimum this many times smaller than expected is solved for again, in a unit that suits it.
SURPRISE = 100
#: A solver's claim is audited for so many slices, or this share of the time so far if that is more.
AUDIT = 16, 0.02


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
    tree: Callable[[], Tree],
    tighten: Callable[[], bool] = lambda: False,
    solve: Callable[..., Outcome] = optimise,
    **choices: Any,
) -> None:
    """Solve a model whose objective is the instance's own, and never negative.

    `report` reports the design that the variables hold, if it is feasible. If the last one is not,
    `tighten` may cut it off and return True. `tree` is for `settle`.
    """
    if run.sense == "min":
        run.bound(0)
    if run.done:
        return
    choices.setdefault("size", run.objective if run.sense == "min" else 1)
    while True:
        outcome = solve(model, run, on_solution=report, on_bound=run.bound, **choices)
        if run.done or not outcome.finished or outcome.objective is None or not tighten():
            break
        choices["warm_start"] = False
    if outcome.finished or run.proven:
        settle(run, tree(), infeasible=outcome.infeasible)


def settle(run: Run, tree: Tree, *, infeasible: bool = False) -> None:
    """The solver has finished: audit its claim, and close what it has left open, with the model's own tree.

    Where a load is within a solver's tolerance of its limit, the solver can lose the optimum without
    a sign. So the tree gets a short time to find a better design before the claim stands.
    """
    objective, gap = run.objective, run.gap
    claimed = infeasible if objective is None else gap is not None and gap <= run.limits.gap + OPTIMAL_GAP
    if claimed and objective is not None and not run.proven:  # it stopped at the user's gap
        return
    ended = _audit(run, tree)
    run.withdraw_refuted_bound()
    if not claimed or (run.objective != objective and run.gap is None):
        run.remark("the solver's tolerances left the proof open, so the branch and bound went on")
        prove(run, tree)
    if ended or (claimed and run.objective is None) or (run.gap is not None and run.gap <= GAIN):
        conclude(run)  # a gap so small is what `scaled` takes off every bound


def _audit(run: Run, tree: Tree) -> bool:
    """Whether the tree ends within `AUDIT`."""
    (slices, share), left = AUDIT, run.time_left
    until = left - share * (run.limits.time_limit - left)
    for number, _ in enumerate(tree):
        if run.time_left == 0 or (number >= slices and run.time_left < until):
            return False
    return True
