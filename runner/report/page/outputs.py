"""The messages and output of solves, as far as a file can hold them."""

from collections.abc import Sequence
from typing import Any

from runner.journal.lines import place_of
from runner.report.analysis.measures import FAILURES
from runner.report.solves import Solve

#: Characters of output, beyond which the page would be too large to mail. From half of that on, only the
#: last `TAIL` characters of each output are kept.
MOST_OUTPUT, TAIL = 8_000_000, 2000


def explained(solves: Sequence[Solve]) -> list[tuple[int, Solve]]:
    """Those that have something to show, with their numbers."""
    return [(number, solve) for number, solve in enumerate(solves) if solve.message or solve.has_log]


def stored_outputs(solves: Sequence[Solve]) -> dict[str, Any]:
    """Each distinct message and output, and which of them each solve has. Failures get room first."""
    texts: dict[tuple[str, str], int] = {}
    outputs, room = {}, MOST_OUTPUT
    for number, solve in sorted(explained(solves), key=lambda each: each[1].status not in FAILURES):
        text = solve.message, _output(solve, room)
        room -= 0 if text in texts else len(text[1])
        outputs[number] = texts.setdefault(text, len(texts))
    return {"outputs": outputs, "texts": list(texts)}


def _output(solve: Solve, room: int) -> str:
    if not solve.has_log:
        return ""
    log = solve.study.solve_at(solve.offset)["result"]["log"] if room > 0 else None
    if log and (room > MOST_OUTPUT / 2 or len(log) <= TAIL):
        return log
    file, byte = place_of(solve.study.folder, solve.offset)
    where = f"[The whole output is in {file}, at byte {byte}; `cellrun report --live` shows it.]"
    return f"{where}\n…{log[-TAIL:]}" if log else where
