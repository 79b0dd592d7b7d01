"""The solvers that are reached through Pyomo. It has no callbacks, so only the last solution is seen.

Warm starts are not passed on: the interfaces disagree about what a partial start means.
"""

import logging
import subprocess
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common import tee
from pyomo.common.log import LoggingIntercept
from pyomo.core.expr import LinearExpression
from pyomo.opt import TerminationCondition as Ended

from cellmodels.bridge.matrix import Matrix, settle_unused
from cellmodels.bridge.outcome import INFEASIBLE, Outcome, Terms, solver_seed
from cellmodels.bridge.scaling import PRUNING, unit_for
from cellmodels.bridge.solvers import family_of, find_solver, options_for
from cellmodels.core import OPTIMAL_GAP, Run

#: Solvers write "no bound" as a number of this size or more.
NO_BOUND = 1e19
#: A solver overruns its limit, and its answer must be read in time: it gets this share of the time left.
TIME_SHARE = 0.9
#: A solver that ends within this share of its limit has not been cut short by it.
EARLY = 0.8
OUT_OF_TIME = (Ended.maxTimeLimit, Ended.intermediateNonInteger, Ended.feasible)
#: A bound that Pyomo reads from a log is rounded, to five digits at worst.
PRINTED = 1e-4
#: A solution that misses a row by more is a relaxation's, which Pyomo hands on if there is no other.
TOLERANCE = 1e-4


def solve(matrix: Matrix, terms: Terms) -> Outcome:
    """The solver sees a minimisation, as interfaces disagree about the sign of a maximisation's bound."""
    run = terms.run
    before = run.time_left
    with run.building():
        model = _model_of(matrix)

    def accept() -> bool:
        values = np.array([variable.value for variable in model.column.values()], dtype=float)
        if feasible := matrix.violation(values) <= TOLERANCE:
            matrix.load(values.tolist())
        return feasible

    # Writing the model out for the solver takes about twice as long as building it.
    return _solve(model, run.limits.solver, terms, accept, 2 * (before - run.time_left))


def solve_nonlinear(
    model: pyo.ConcreteModel,
    run: Run,
    *,
    on_solution: Callable[[], object],
    on_bound: Callable[[float], object],
    size: float,
    warm_start: bool = False,
) -> Outcome:
    """As `optimise`, on SCIP, for a minimisation whose rows the caller has scaled."""
    (goal,) = model.component_data_objects(pyo.Objective, active=True)
    expression, unit = goal.expr, unit_for(size)
    goal.expr = expression / unit
    gap = max(run.limits.gap, OPTIMAL_GAP / 10)
    terms = Terms(run, gap, on_solution, lambda bound: on_bound((bound - PRUNING) * unit))
    outcome = _solve(model, "scip", terms, lambda: True, 0.0)
    goal.expr = expression
    objective = None if outcome.objective is None else outcome.objective * unit
    return Outcome(objective, None, outcome.finished, outcome.infeasible)


def _model_of(matrix: Matrix) -> pyo.ConcreteModel:
    def finite(limits: Any) -> list[float | None]:
        return [limit if abs(limit) < NO_BOUND else None for limit in limits.tolist()]

    def weighted(weights: Any, variables: list[Any]) -> Any:
        return LinearExpression(linear_coefs=weights.tolist(), linear_vars=variables)

    model = pyo.ConcreteModel()
    bounds = list(zip(finite(matrix.lower), finite(matrix.upper), strict=True))
    model.column = pyo.Var(
        range(len(bounds)),
        domain=lambda _, column: pyo.Integers if matrix.integer[column] else pyo.Reals,
        bounds=lambda _, column: bounds[column],
    )
    # The constant is a column, so that every solver counts it in its gap and its bound.
    model.one = pyo.Var(domain=pyo.Integers, bounds=(0, 1))
    model.row = pyo.ConstraintList()
    model.row.add(model.one == 1)
    columns, entries = list(model.column.values()), matrix.entries
    for row, sides in enumerate(zip(finite(matrix.row_lower), finite(matrix.row_upper), strict=True)):
        span = slice(*entries.indptr[row : row + 2])
        if sides != (None, None) and span.start < span.stop:
            total = weighted(entries.data[span], [columns[column] for column in entries.indices[span]])
            model.row.add(total == sides[0] if sides[0] == sides[1] else (sides[0], total, sides[1]))
    model.cost = pyo.Objective(expr=weighted(np.append(matrix.cost, matrix.offset), [*columns, model.one]))
    return model


def _solve(
    model: pyo.ConcreteModel, name: str, terms: Terms, accept: Callable[[], bool], writing: float
) -> Outcome:
    run, family = terms.run, family_of(name)
    before = run.time_left
    if (seconds := TIME_SHARE * before - writing) <= 0:
        run.expire()
        return Outcome()
    if family == "glpk":  # it takes whole seconds only, and no gap
        seconds, terms = max(1, int(seconds)), terms._replace(gap=OPTIMAL_GAP / 10)
    options = options_for(name, seconds, terms.gap, run.limits.threads, solver_seed(run))
    # Pyomo kills a program one second after `timelimit`. For CBC, it also makes the limit wall time.
    killing = {"timelimit": before + 0.5} if family == "cbc" else {}
    try:
        with LoggingIntercept(level=logging.ERROR), _without_log() if family == "scip" else nullcontext():
            results = find_solver(name).solve(model, load_solutions=False, options=options, **killing)
    except subprocess.TimeoutExpired:
        return Outcome()
    ended = results.solver.termination_condition
    if ended == Ended.licensingProblems:
        raise RuntimeError(f"{name} has no licence for this model")
    # CBC calls a model infeasible, or solved, when the limit cuts its preprocessing short.
    early = before - run.time_left < EARLY * seconds
    in_time = early or family != "cbc"
    if in_time and ended in (Ended.infeasible, Ended.infeasibleOrUnbounded):
        return INFEASIBLE
    objective = _load(model, results, accept)
    if objective is not None and terms.on_solution:
        terms.on_solution()
    solved = in_time and ended == Ended.optimal and objective is not None
    bound = _bound(results.problem.lower_bound, objective, solved, terms.gap, family)
    if bound is not None and terms.on_bound:
        terms.on_bound(bound)
    if not (finished := solved or (early and ended not in OUT_OF_TIME)):
        run.expire()
    return Outcome(objective, bound, finished)


def _load(model: pyo.ConcreteModel, results: Any, accept: Callable[[], bool]) -> float | None:
    """The objective of the solver's solution, if it has a feasible one."""
    if not len(results.solution) or not results.solution(0).variable:
        return None
    results.solver.status = pyo.SolverStatus.ok
    with LoggingIntercept(level=logging.WARNING):
        model.solutions.load_from(results)
    settle_unused(model)
    (goal,) = model.component_data_objects(pyo.Objective, active=True)
    return pyo.value(goal) if accept() else None


def _bound(told: Any, objective: float | None, solved: bool, gap: float, family: str) -> float | None:
    """Only a solver that says that it has finished may close the gap."""
    usable = isinstance(told, int | float) and abs(told) < NO_BOUND
    from_log = family in ("cbc", "glpk")
    if solved and objective is not None:
        # From a log, Pyomo takes the objective for the bound, whatever gap the solver stopped at.
        return min(told, objective) if usable and not from_log else objective - gap * abs(objective)
    if not usable or (objective is not None and told >= objective - OPTIMAL_GAP * abs(objective)):
        return None
    return told - PRINTED * (abs(told) + 10) if from_log else told


@contextmanager
def _without_log() -> Iterator[None]:
    """Discard SCIP's log. Pyomo would pipe it to a thread that cannot run while SCIP holds the
    interpreter lock, and the solve would hang for good once the pipe is full."""
    mode = tee.OVERRIDE_CAPTURE_OUTPUT
    tee.OVERRIDE_CAPTURE_OUTPUT = tee.CaptureOutputMode.DISABLE_FD_CAPTURE
    try:
        with tee.redirect_fd(1, synchronize=False), tee.redirect_fd(2, synchronize=False):
            yield
    finally:
        tee.OVERRIDE_CAPTURE_OUTPUT = mode
