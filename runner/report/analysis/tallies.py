"""The tables that count and average solves: by method and size, by instance, and one by one."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

from cellmodels.core import Status
from runner.report.analysis import measures
from runner.report.analysis.measures import mean_of, shifted_geometric_mean
from runner.report.analysis.scopes import Scope
from runner.report.exhibits import INSTANCE, METHOD, MODEL, SIZE, Column, Table
from runner.report.fairness import flags_of
from runner.report.solves import Case, Solve, solves_of

PARTIAL = "A number in brackets says how many solves a mean covers, where that is not all."
_COUNTS = (Column("solves", "Solves"), Column("solved", "Solved"), Column("proven", "Proven"))
_TIME = Column("seconds", "Time (s)", "number")
_EXCLUDED = Column("excluded_seconds", "Off the clock (s)", "number")
#: The table of solves has a column for this many of the methods' own metrics.
MOST_METRICS = 20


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
        _EXCLUDED,
    ]
    rows: list[list[Any]] = [
        [scope.model, scope.size, method, *_method_row(solves_of(scope.cases, method))]
        for scope in scopes
        for method in scope.methods
    ]
    caption = (
        "Size is machines × parts. Solved: with a checked design. Proven: optimal. At best: at the best "
        "known value. Failed: invalid or error. Time is the geometric mean shifted by "
        f"{measures.SHIFT:g} s, in which unsolved and failed solves cost the time limit. {PARTIAL}"
    )
    if all(row[-1].value is None for row in rows):  # release 0.1.0 did not record it
        columns, rows = columns[:-1], [row[:-1] for row in rows]
    else:
        caption += " Off the clock: the mean time for loading libraries and compiling, which no limit covers."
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
        mean_of(solve.excluded_seconds for solve in solves),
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


def by_metric(scopes: Iterable[Scope]) -> Table:
    columns = [
        *(MODEL, SIZE, METHOD, Column("metric", "Metric", "text")),
        *(Column(key, key.title(), "exact") for key in ("mean", "least", "greatest")),
    ]
    rows = []
    for scope in scopes:
        for method in scope.methods:
            solves, values = solves_of(scope.cases, method), defaultdict(list)
            for solve in solves:
                for name, value in solve.metrics.items():
                    values[name].append(value)
            for name, own in sorted(values.items()):
                mean = mean_of(own)._replace(of=len(solves))
                rows.append([scope.model, scope.size, method, name, mean, min(own), max(own)])
    caption = f"What each method logged of itself, unchecked. {PARTIAL}"
    return Table("metrics", "The methods' own metrics", caption, columns, rows)


def _labels(solve: Solve) -> list[object]:
    return [solve.case.model, solve.case.size, solve.case.name, solve.method, solve.seed]


def late_designs(solves: Iterable[Solve]) -> Table:
    columns = [
        *(MODEL, SIZE, INSTANCE, METHOD, Column("seed", "Seed")),
        Column("time_limit", "Time limit (s)", "exact"),
        Column("objective", "Objective at the limit", "exact"),
        Column("late_objective", "Late objective", "exact"),
        Column("late_seconds", "Found after (s)", "number"),
    ]
    rows = [
        [*_labels(solve), solve.time_limit, solve.objective, *solve.late] for solve in solves if solve.late
    ]
    caption = "Found after the time limit. They count in no comparison."
    return Table("late", "Late designs", caption, columns, rows)


def by_solve(solves: Sequence[Solve]) -> Table:
    logged = Counter(name for solve in solves for name in solve.metrics)
    metrics = sorted(name for name, _ in logged.most_common(MOST_METRICS))
    columns = [
        *(MODEL, SIZE, INSTANCE, METHOD),
        Column("seed", "Seed"),
        Column("status", "Status", "status"),
        Column("stop", "Stop", "text"),
        Column("objective", "Objective", "exact"),
        Column("bound", "Bound", "exact"),
        Column("gap", "Gap to bound", "percent"),
        Column("gap_to_best", "Gap to best", "percent"),
        *(_TIME, Column("cpu_seconds", "CPU (s)", "number"), _EXCLUDED, Column("flags", "Flags", "text")),
        *(Column(f"metrics.{name}", name, "exact") for name in metrics),
    ]
    rows = [
        [
            *(*_labels(solve), solve.status, solve.stop, solve.objective, solve.bound, solve.gap),
            *(measures.gap_to_best(solve), solve.seconds, solve.cpu_seconds, solve.excluded_seconds),
            *(", ".join(flags_of(solve)), *map(solve.metrics.get, metrics)),
        ]
        for solve in solves
    ]
    caption = "An instance opens its best design, and an underlined status the solve's reason and output."
    caption += " results.csv has further metrics." if len(logged) > len(metrics) else ""
    return Table("solves", "Solves", caption, columns, rows)
