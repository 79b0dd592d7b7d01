"""HiGHS through highspy, which, unlike Pyomo's interface, tells of each improving solution."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import highspy
import numpy as np

from cellmodels.bridge.matrix import Matrix
from cellmodels.bridge.outcome import INFEASIBLE, Outcome, Terms, solver_seed
from cellmodels.core import Run

Status = highspy.HighsModelStatus
STOPPED = (Status.kTimeLimit, Status.kInterrupt, Status.kSolutionLimit, Status.kIterationLimit)
#: Options for a model whose start is nearly always optimal and whose relaxation is weak.
PLAIN_BRANCHING = {
    "mip_allow_cut_separation_at_nodes": False,
    "mip_allow_restart": False,
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_pscost_minreliable": 0,
}

_threads: int | None = None


def as_lp(matrix: Matrix) -> highspy.HighsLp:
    lp, entries, types = highspy.HighsLp(), matrix.entries.tocsc(), highspy.HighsVarType
    lp.num_row_, lp.num_col_ = entries.shape
    lp.col_cost_, lp.offset_ = matrix.cost, matrix.offset
    lp.col_lower_, lp.col_upper_ = matrix.lower, matrix.upper
    lp.row_lower_, lp.row_upper_ = matrix.row_lower, matrix.row_upper
    lp.a_matrix_.start_, lp.a_matrix_.index_ = entries.indptr, entries.indices
    lp.a_matrix_.value_ = entries.data
    if matrix.integer.any():
        lp.integrality_ = [types.kInteger if whole else types.kContinuous for whole in matrix.integer]
    return lp


def new_highs(lp: highspy.HighsLp, run: Run, options: Mapping[str, Any]) -> highspy.Highs:
    """A silent solver that holds the programme and the run's terms."""
    global _threads
    if _threads != run.limits.threads:
        # The thread pool is global; with another size than the last, HiGHS would silently not solve.
        highspy.Highs.resetGlobalScheduler(True)
        _threads = run.limits.threads
    highs = highspy.Highs()
    terms = {
        "output_flag": False,
        "threads": run.limits.threads,
        "random_seed": solver_seed(run),
        "mip_abs_gap": 1e-10,
        "time_limit": run.time_left,
    }
    for name, value in {**terms, **options}.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise ValueError(f"HiGHS refuses the option {name}={value!r}")
    if highs.passModel(lp) == highspy.HighsStatus.kError:
        raise ValueError("HiGHS refuses the model; its numbers may be too large")
    return highs


def has_solution(highs: highspy.Highs) -> bool:
    return highs.getInfo().primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible


def solve(matrix: Matrix, terms: Terms) -> Outcome:
    outcome = _solve(matrix, terms, {"mip_rel_gap": terms.gap, **terms.options})
    if outcome.finished and outcome.objective is None:
        # Presolve is what errs where rows are barely met, so no solution is believed only without it.
        outcome = _solve(matrix, terms, {"mip_rel_gap": terms.gap, "presolve": "off"})
    return outcome


def _solve(matrix: Matrix, terms: Terms, options: Mapping[str, Any]) -> Outcome:
    run, lp = terms.run, as_lp(matrix)
    start = _completed_start(matrix, lp, run, options) if terms.warm_start and matrix.integer.any() else None
    highs = new_highs(lp, run, options)
    if start is not None:
        highs.setSolution(start)
    failures = _subscribe(highs, matrix, terms)
    highs.run()
    if failures:
        raise failures[0]
    return _outcome(highs, matrix, terms)


def _completed_start(
    matrix: Matrix, lp: highspy.HighsLp, run: Run, options: Mapping[str, Any]
) -> highspy.HighsSolution | None:
    """Solve for the variables that have no start value.

    HiGHS can do this itself, but then its callbacks pass off that subproblem's bounds as the model's.
    """
    given = [index for index, variable in enumerate(matrix.columns) if variable.value is not None]
    values = np.array([matrix.columns[index].value for index in given], dtype=float)
    highs = new_highs(lp, run, {**options, "time_limit": run.time_left / 4, "mip_max_nodes": 100})
    highs.changeColsBounds(len(given), np.array(given, dtype=np.int32), values, values)
    highs.run()
    return highs.getSolution() if has_solution(highs) else None


def _subscribe(highs: highspy.Highs, matrix: Matrix, terms: Terms) -> list[BaseException]:
    """Pass on solutions and bounds. Exceptions must not cross HiGHS, so they are collected."""
    failures: list[BaseException] = []

    def guarded(action: Callable[[Any], None]) -> Callable[[Any], None]:
        def callback(event: Any) -> None:
            try:
                action(event)
            except BaseException as error:
                failures.append(error)

        return callback

    def improved(event: Any) -> None:
        if terms.on_solution and not failures:
            matrix.load(event.data_out.mip_solution.tolist())
            terms.on_solution()

    def poll(event: Any) -> None:
        bound = event.data_out.mip_dual_bound
        if terms.on_bound and math.isfinite(bound):
            terms.on_bound(bound)
        event.interrupt(bool(failures) or (terms.on_bound is not None and terms.run.done))

    highs.cbMipImprovingSolution.subscribe(guarded(improved))
    highs.cbMipInterrupt.subscribe(guarded(poll))
    return failures


def _outcome(highs: highspy.Highs, matrix: Matrix, terms: Terms) -> Outcome:
    status, info = highs.getModelStatus(), highs.getInfo()
    if status in (Status.kInfeasible, Status.kUnboundedOrInfeasible):  # no model here is unbounded
        return INFEASIBLE
    if status == Status.kMemoryLimit:
        raise MemoryError("HiGHS ran out of memory")
    solved = status in (Status.kOptimal, Status.kModelEmpty)
    if not solved and status not in STOPPED:
        return Outcome(finished=True)
    objective = None
    if solved or has_solution(highs):
        objective = info.objective_function_value if matrix.columns else matrix.offset
        matrix.load(highs.getSolution().col_value)
        if terms.on_solution:
            terms.on_solution()
    bound = objective if solved else None
    if matrix.integer.any():
        bound = info.mip_dual_bound if math.isfinite(info.mip_dual_bound) else None
    if bound is not None and terms.on_bound:
        terms.on_bound(bound)
    return Outcome(objective, bound, solved)
