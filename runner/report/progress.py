"""Where a study stands, from its folder alone. A new look reads only what is new in the journal."""

import heapq
import math
import statistics
import time
from collections import Counter
from collections.abc import Sequence
from itertools import islice, pairwise
from pathlib import Path
from typing import NamedTuple

from cellmodels.core import FAILED, Status
from cellmodels.core.result import relative_gap
from runner.journal.index import Index, Slot, slot_of
from runner.journal.lines import FILE, Record, record_at, running_driver
from runner.journal.running import read_running

#: The pace is that of this many of the latest solves, and is not trusted on fewer than `FEW`.
RECENT, FEW = 200, 20
#: How many of the latest solves, and of the latest failures, are listed.
LISTED = 10


class Ended(NamedTuple):
    time: float
    offset: int
    key: str
    plan: str
    seconds: float
    """For how long it held its place."""


class Progress:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._start_over(b"")
        self.revision = 0
        """Grows with each record that changes the results."""
        self.epoch = 0
        """Grows when they change wholesale: with each plan, and when solves turn stale."""

    def _start_over(self, first_line: bytes) -> None:
        self.index, self._first_line = Index(self.folder), first_line
        self._plan_id: str | None = None
        self._statuses: dict[Slot, str] = {}
        self._counts: Counter[str] = Counter()
        self._failed: dict[Slot, int] = {}
        self._recent: list[Ended] = []
        self._briefs: dict[int, Record] = {}

    def look(self) -> Record:
        """What `cellrun status --json` prints."""
        # In this order, a study that ends meanwhile is not seen as stopped short.
        driver, now = running_driver(self.folder), read_running(self.folder)
        self._read_on()
        plan = self.index.plan or {}
        recent = sorted(ended for ended in self._recent if ended.plan == self._plan_id)
        ends = {ended.key: ended.time for ended in recent}
        running = [_running(s) for s in now["running"] if ends.get(s["key"], -math.inf) < s["started"]]
        done, planned = len(self._statuses), plan.get("solves", 0)
        idle = "queued" if not plan else "stopped" if done < planned else "finished"
        places = sum(node["places"] for node in now["nodes"])
        latest = [ended.offset for ended in reversed(recent[-LISTED:])]
        failures = list(islice(reversed(self._failed.values()), LISTED))
        self._briefs = {
            offset: self._briefs.get(offset) or self._brief(offset) for offset in latest + failures
        }
        return {
            "name": plan.get("name", self.folder.name),
            "state": "running" if driver else idle,
            "driver": driver,
            "command": plan.get("command"),
            "solves": planned,
            "done": done,
            "counts": dict(+self._counts),
            "to_retry": 0 if "tuning" in plan else self._counts[Status.ERROR],
            "seconds_left": seconds_left(planned - done, recent, running, places) if driver else None,
            "seconds_since_solve": max(0.0, time.time() - recent[-1].time) if recent else None,
            "seconds_since_news": max(0.0, time.time() - now["time"]) if running else None,
            "damaged_lines": len(self.index.damaged),
            "waiting": now["waiting"],
            "nodes": now["nodes"],
            "running": sorted(running, key=lambda solve: solve["started"]),
            "latest": [self._briefs[offset] for offset in latest],
            "failures": [self._briefs[offset] for offset in failures],
        }

    def _read_on(self) -> None:
        try:
            with (self.folder / FILE).open("rb") as journal:
                first_line = journal.readline()
        except FileNotFoundError:
            first_line = b""
        if first_line != self._first_line:  # the folder was removed, and another study has begun in it
            self._start_over(first_line)
        recount = False
        for offset, record in self.index.read_on():
            kind = record["kind"]
            self.revision += kind not in ("instance", "goals")
            recount |= kind in ("plan", "stale")
            if kind == "solve":
                self._note_end(offset, record)
            if kind in ("solve", "reuse") and record.get("plan") == self._plan_id and not recount:
                self._count(slot_of(record["row"]))
        if recount and self.index.plan:
            self.epoch += 1
            self._plan_id, self._statuses, self._failed = self.index.plan["id"], {}, {}
            self._counts.clear()
            for slot in self.index.current:
                self._count(slot)

    def _note_end(self, offset: int, solve: Record) -> None:
        seconds = sum(solve["result"].get(key) or 0.0 for key in ("seconds", "excluded_seconds"))
        keep = heapq.heappush if len(self._recent) < RECENT else heapq.heappushpop
        keep(self._recent, Ended(solve["time"], offset, solve["key"], solve["plan"], seconds))

    def _count(self, slot: Slot) -> None:
        if not (filled := self.index.current.get(slot)):
            return
        stored = self.index.solves[filled.key]
        if slot in self._statuses:
            self._counts[self._statuses[slot]] -= 1
        self._statuses[slot] = stored.status
        self._counts[stored.status] += 1
        self._failed.pop(slot, None)
        if stored.status in FAILED:
            self._failed[slot] = stored.offset

    def _brief(self, offset: int) -> Record:
        solve = record_at(self.folder, offset)
        row, result = solve["row"], solve["result"]
        outcome = ("status", "stop", "objective", "bound", "gap", "seconds", "message")
        return (
            {key: row[key] for key in ("instance", "model", "method", "seed")}
            | {key: result[key] for key in outcome}
            | {"host": solve["host"], "offset": offset}
        )


def _running(solve: Record) -> Record:
    objective, bound = (
        value if value is not None and math.isfinite(value) else None
        for value in (solve["objective"], solve["bound"])
    )
    gap = None if objective is None or bound is None else relative_gap(objective, bound)
    return solve | {"objective": objective, "bound": bound, "gap": gap}


def seconds_left(left: int, recent: Sequence[Ended], running: Sequence[Record], places: int) -> float | None:
    """The work that is left over the places that do it; or by the pace, if that is slower.

    Until a solve has ended, each is expected to take its time limit."""
    left = max(left, len(running))
    if not left or not places or not (recent or running):
        return None
    usual = statistics.fmean([ended.seconds for ended in recent] or [s["time_limit"] for s in running])
    spent = [(solve["seconds"] or 0.0, solve["time_limit"]) for solve in running]
    rests = [max(0.0, (usual if seconds < usual else limit) - seconds) for seconds, limit in spent]
    to_start = left - len(running)
    estimate = max((sum(rests) + to_start * usual) / places, usual * bool(to_start), *rests)
    if len(recent) <= FEW:
        return estimate
    # The longest pause may be one between two runs of the command.
    pauses = sorted(later.time - earlier.time for earlier, later in pairwise(recent))[:-1]
    return max(estimate, to_start * statistics.fmean(pauses))
