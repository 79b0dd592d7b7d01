"""The table per method with which a study ends."""

import statistics
from collections import Counter, defaultdict
from typing import NamedTuple

from cellmodels.core import OPTIMAL_GAP, Status, signed
from cellmodels.core.result import relative_gap
from runner.results.table import Results
from runner.system.terminal import say, show_table


class _Solve(NamedTuple):
    instance: str
    status: str
    objective: float | None
    """On a scale where less is better."""
    seconds: float | None
    at_best_known: bool


def show_summary(results: Results) -> None:
    groups: dict[tuple[str, str], list[_Solve]] = defaultdict(list)
    best: dict[str, float] = {}
    for solve in results.solves():
        row = results.flat(solve)
        objective = None if row["objective"] is None else signed(row["sense"], row["objective"])
        reached = row["best_known_seconds"] is not None
        groups[row["model"], row["method"]].append(
            _Solve(row["instance"], row["status"], objective, row["seconds"], reached)
        )
        if objective is not None:
            best[row["instance"]] = min(objective, best.get(row["instance"], objective))
    if not groups:
        return
    statuses = [status for status in Status if results.index.counts()[status]]
    known = bool(results.plan["best_known"])
    rows = []
    for (model, method), solves in sorted(groups.items()):
        counts = Counter(solve.status for solve in solves)
        gaps = [relative_gap(best[s.instance], s.objective) for s in solves if s.objective is not None]
        seconds = [solve.seconds for solve in solves if solve.seconds is not None]
        rows.append(
            [
                *(model, method, len(solves), *(counts[status] for status in statuses)),
                sum(gap is not None and gap <= OPTIMAL_GAP for gap in gaps),
                *([sum(solve.at_best_known for solve in solves)] if known else []),
                f"{statistics.median(seconds):.2f}" if seconds else "",
            ]
        )
    say()
    columns = ["model", "method", "solves", *statuses, "best", *(["best known"] if known else []), "median s"]
    show_table(columns, rows, text_columns=2)
    say("best: solves that equal the best design found for their instance")
