"""Decides which of a plan's solves are missing, and hands them out."""

import time
from collections.abc import Callable, Iterator

from cellmodels.core import some
from cellmodels.views.wording import counted
from runner.execute.retries import Task
from runner.journal.journal import Journal
from runner.journal.lines import Record
from runner.plan.plan import Plan, Planned
from runner.study.dispatch import Case, Dispatcher
from runner.study.earlier import left_out
from runner.system.terminal import say


class Schedule(Dispatcher):
    def __init__(self, plan: Plan, journal: Journal, on_solve: Callable[[Record], None]) -> None:
        super().__init__(plan, journal, on_solve)
        self._first: Task | None = None
        self._drop_outdated()
        if self._stale or any(slots for plan_id, slots in self._index.slots.items() if plan_id != plan.id):
            self._take_over()
        self._walk = self._open_solves()

    @property
    def left(self) -> int:
        return self._plan.solves - self.counts.total()

    def needs_workers(self) -> bool:
        self._first = self.next_task()
        return self._first is not None

    def next_task(self) -> Task | None:
        task, self._first = self._first, None
        while (task := task or super().next_task()) is None and (item := next(self._walk, None)):
            self._ready.append(item)
        return task

    def _drop_outdated(self) -> None:
        """Empty the slots whose files have changed, or whose method is to be run again."""
        plan, index, keys = self._plan, self._index, []
        reruns = {variant.label for variant in plan.variants if plan.reruns(variant)}
        for slot, filled in index.current.items() if plan.code or reruns else ():
            if index.share is not None and slot not in index.share:
                continue
            if changed := self._changed_files(filled.key):
                self._stale[slot] = changed
                keys.append(filled.key)
            elif slot[1] in reruns:
                self._to_rerun.add(filled.key)
        if keys:
            self._journal.append("stale", {"keys": keys, "plan": plan.id, "time": time.time()})
        self._void_reruns()

    def _void_reruns(self) -> None:
        if self._to_rerun:
            self._journal.append("stale", {"keys": sorted(self._to_rerun), "time": time.time()})
            self._to_rerun.clear()
        self._take_stock()

    def _take_over(self) -> None:
        """Take all that the journal has for this plan now, so that progress and results are whole."""
        for planned, case in self._open_solves():
            if case.goals is not None:
                self._claim(planned, case)
        self._void_reruns()
        if stale := [names for slot, names in self._stale.items() if slot not in self._index.current]:
            changed = sorted({name for names in stale for name in names})
            say(f"Solving {counted(len(stale), 'solve')} again, after changes to {some(changed)}")
        if note := left_out(self._plan, self._index):
            say(note)

    def _open_solves(self) -> Iterator[tuple[Planned, Case]]:
        current = self._index.current
        for window in self._plan.windows():
            for planned in window:
                filled = current.get(planned.slot)
                if not (filled and self._index.settled(filled.key)) and (case := self._case(planned.entry)):
                    yield planned, case
