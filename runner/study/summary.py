"""The table per method with which a study ends, and what its reader must be warned of."""

import statistics
from collections import Counter, defaultdict

from cellmodels.core import Status
from runner.report.contradictions import contradictions_among
from runner.report.doubts import doubts_among
from runner.report.fairness import unequal_terms
from runner.report.reading import read_cases
from runner.report.solves import Case, Solve
from runner.results.table import Results
from runner.system.terminal import say, show_table, warn


def show_summary(results: Results) -> None:
    cases = read_cases([results])
    if cases:
        _show_methods(cases, known=bool(results.plan["best_known"]))
    for sentence in (*contradictions_among(cases), *doubts_among(cases), *unequal_terms(cases)):
        warn(sentence)


def _show_methods(cases: list[Case], known: bool) -> None:
    groups: dict[tuple[str, str], list[Solve]] = defaultdict(list)
    for case in cases:
        for method, solves in case.solves.items():
            groups[case.model, method] += solves
    seen = {solve.status for case in cases for solve in case}
    statuses = [status for status in Status if status in seen]
    rows = []
    for (model, method), solves in sorted(groups.items()):
        counts = Counter(solve.status for solve in solves)
        seconds = [solve.seconds for solve in solves if solve.seconds is not None]
        rows.append(
            [
                *(model, method, len(solves), *(counts[status] for status in statuses)),
                sum(solve.loss <= solve.case.best_found_loss for solve in solves),
                *([sum(solve.case.meets_table(solve) for solve in solves)] if known else []),
                f"{statistics.median(seconds):.2f}" if seconds else "",
            ]
        )
    say()
    columns = ["model", "method", "solves", *statuses, "best", *(["best known"] if known else []), "median s"]
    show_table(columns, rows, text_columns=2)
    say("best: solves that equal the best design found for their instance")
