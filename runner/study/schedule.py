"""Decides which of a plan's solves are missing, and hands them out."""

from collections.abc import Callable, Iterator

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
        self.void_stale()
        if any(slots for plan_id, slots in self._index.slots.items() if plan_id != plan.id):
            # Take over all that earlier plans have solved now, so that progress and results are whole.
            for planned, case in self._open_solves():
                if case.goals is not None:
                    self._claim(planned, case)
            self.void_stale()
            if note := left_out(plan, self._index):
                say(note)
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

    def _open_solves(self) -> Iterator[tuple[Planned, Case]]:
        current = self._index.current
        for window in self._plan.windows():
            for planned in window:
                filled = current.get(planned.slot)
                if not (filled and self._index.settled(filled.key)) and (case := self._case(planned.entry)):
                    yield planned, case
