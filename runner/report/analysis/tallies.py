"""The tables that count and average solves: by method and size, by instance, and one by one."""

from collections import Counter
from collections.abc import Iterable, Sequence

from cellmodels.core import Status
from runner.report.analysis import measures
from runner.report.analysis.measures import mean_of, shifted_geometric_mean
from runner.report.analysis.scopes import Scope
from runner.report.exhibits import INSTANCE, METHOD, MODEL, SIZE, Column, Table
from runner.report.solves import Case, Solve, solves_of

PARTIAL = "A number in brackets says how many solves a mean covers, where that is not all."
_COUNTS = (Column("solves", "Solves"), Column("solved", "Solved"), Column("proven", "Proven"))
_TIME = Column("seconds", "Time (s)", "number")


def by_method(scopes: Iterable[Scope]) -> Table:
    columns = [
        *(MODEL, SIZE, METHOD, *_COUNTS),
        Column("at_best", "At best"),
        Column("infeasible", "Infeasible"),
        Column("unsolved", "Unsolved"),
        Column("failed", "Failed"),
        Column("gap_to_bound", "Gap to bound", "percent"),
        Column("gap_to_best", "Gap to best", "percent"),
        _TIME,
        Column("primal_integral", "Primal integral (s)", "number"),
    ]
    rows = [
        [scope.model, scope.size, method, *_method_row(solves_of(scope.cases, method))]
        for scope in scopes
        for method in scope.methods
    ]
    caption = (
        "Size is machines × parts. Solved: with a checked design. Proven: optimal. At best: at the best "
        "known value. Failed: invalid or error. Time is the geometric mean shifted by "
        f"{measures.SHIFT:g} s, in which unsolved and failed solves cost the time limit. {PARTIAL}"
    )
    return Table("methods", "Results by method and size", caption, columns, rows)


def _counts(solves: Sequence[Solve]) -> list[int]:
    solved = sum(solve.objective is not None for solve in solves)
    return [len(solves), solved, sum(solve.status == Status.OPTIMAL for solve in solves)]


def _method_row(solves: Sequence[Solve]) -> list[object]:
    statuses = Counter(solve.status for solve in solves)
    return [
        *_counts(solves),
        sum(solve.case.is_best(solve.objective) for solve in solves),
        statuses[Status.INFEASIBLE],
        statuses[Status.UNSOLVED],
        statuses[Status.INVALID] + statuses[Status.ERROR],
        mean_of(solve.gap for solve in solves),
        mean_of(map(measures.gap_to_best, solves)),
        shifted_geometric_mean(map(measures.charged_seconds, solves)),
        mean_of(map(measures.primal_integral, solves)),
    ]


def by_instance(scopes: Iterable[Scope]) -> Table:
    columns = [
        *(MODEL, SIZE, INSTANCE, METHOD, *_COUNTS),
        Column("best_known", "Best known", "exact"),
        Column("best", "Best", "exact"),
        Column("mean", "Mean", "exact"),
        Column("worst", "Worst", "exact"),
        _TIME,
    ]
    rows = [
        [case.model, case.size, case.name, method, *_instance_row(case, case.solves[method])]
        for scope in scopes
        for case in scope.cases
        for method in scope.methods
        if method in case.solves
    ]
    caption = f"Objectives over the seeds that found a design. {PARTIAL}"
    return Table("instances", "Results by instance", caption, columns, rows)


def _instance_row(case: Case, solves: Sequence[Solve]) -> list[object]:
    ordered = sorted((solve for solve in solves if solve.objective is not None), key=lambda solve: solve.loss)
    best, worst = (ordered[0].objective, ordered[-1].objective) if ordered else (None, None)
    time = shifted_geometric_mean(map(measures.charged_seconds, solves))
    return [*_counts(solves), case.best_known, best, mean_of(s.objective for s in solves), worst, time]


def by_solve(solves: Iterable[Solve]) -> Table:
    columns = [
        *(MODEL, SIZE, INSTANCE, METHOD),
        Column("seed", "Seed"),
        Column("status", "Status", "status"),
        Column("stop", "Stop", "text"),
        Column("objective", "Objective", "exact"),
        Column("bound", "Bound", "exact"),
        Column("gap", "Gap to bound", "percent"),
        Column("gap_to_best", "Gap to best", "percent"),
        _TIME,
    ]
    rows = [
        [
            *(solve.case.model, solve.case.size, solve.case.name, solve.method, solve.seed),
            *(solve.status, solve.stop, solve.objective, solve.bound, solve.gap),
            *(measures.gap_to_best(solve), solve.seconds),
        ]
        for solve in solves
    ]
    caption = "An instance opens its best design, and an underlined status its reason or traceback."
    return Table("solves", "Solves", caption, columns, rows)
