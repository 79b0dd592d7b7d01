"""Progress while a study runs: a live bar on a terminal, plain lines elsewhere."""

import sys
import time
from collections import Counter
from types import TracebackType

from rich.progress import BarColumn, Progress, TextColumn

from cellmodels.core import FAILED
from runner.journal.journal import Journal
from runner.journal.lines import Record
from runner.system.terminal import by_status, duration, say, warn

#: Seconds between plain lines at the start; they thin out as the night goes on.
INTERVAL = 5.0


def tell_of_failure(solve: Record) -> None:
    row, result = solve["row"], solve["result"]
    if result["status"] in FAILED:
        warn(f"{row['instance']}, {row['method']}, seed {row['seed']}: {result['message']}", result["status"])


class Display:
    def __init__(self, total: int, counts: Counter[str], journal: Journal) -> None:
        self._total, self._written, self._journal = total, counts, journal
        self._counts = counts.copy()
        """Of the solves whose lines are safe on the disk."""
        self._next_counts = journal.end, counts.copy()
        self._waiting = ""
        self._done_before = counts.total()
        self._started = self._last_line = time.monotonic()
        self._working_since: float | None = None
        self._bar = Progress(
            BarColumn(20),
            TextColumn("{task.description}", markup=False),
            auto_refresh=False,
            transient=True,
            redirect_stderr=sys.stderr.isatty(),
        )
        self._task = self._bar.add_task("starting Ray", total=total, completed=self._done_before)
        self._live = sys.stdout.isatty()

    def __enter__(self) -> "Display":
        if self._live:
            self._bar.start()
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        if self._live:
            self._bar.stop()

    def update(self, running: int, waiting: str) -> None:
        now = time.monotonic()
        if self._journal.safe >= self._next_counts[0]:
            self._counts, self._next_counts = self._next_counts[1], (self._journal.end, self._written.copy())
        news, self._waiting = waiting and waiting != self._waiting, waiting
        if running and self._working_since is None:
            self._working_since = now
        if self._live:
            self._bar.update(self._task, description=self._line(running), completed=self._counts.total())
            self._bar.refresh()
        elif news or now - self._last_line >= max(INTERVAL, (now - self._started) / 20):
            self._last_line = now
            say(self._line(running))

    def _line(self, running: int) -> str:
        done = self._counts.total()
        parts = [f"{done:,}/{self._total:,}", by_status(self._counts), self._waiting or f"{running} running"]
        if self._working_since and not self._waiting and done > self._done_before:
            pace = (time.monotonic() - self._working_since) / (done - self._done_before)
            parts.append(f"about {duration(pace * (self._total - done))} left")
        return " | ".join(filter(None, parts))
