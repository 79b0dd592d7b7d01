"""Hands out a tuning's solves: the goals first, then the race, then the held-out test."""

import itertools
from collections import Counter, deque
from collections.abc import Callable
from typing import Generic, Protocol, TypeVar

from cellmodels import InputError
from runner.config.tune import MOST_SOLVES
from runner.journal.journal import Journal
from runner.journal.lines import Record, record_at
from runner.plan.instances import Entry
from runner.plan.methods import Variant
from runner.plan.plan import Planned
from runner.system.terminal import warn
from runner.tune.history import History, plans_of
from runner.tune.plan import TuningPlan
from runner.tune.proposals import Proposer

#: No more solves than this may wait for goals, or the budget would be spent before any result is in.
MOST_WAITING = 30

Task = TypeVar("Task")
Task_co = TypeVar("Task_co", covariant=True)
Listener = Callable[[Planned, Record], None]


class Dispatching(Protocol[Task_co]):
    counts: Counter[str]
    unusable: dict[str, str]

    @property
    def waiting(self) -> int: ...

    def submit(self, planned: Planned) -> bool: ...

    def next_task(self) -> Task_co | None: ...

    def goal_task(self, entry: Entry) -> Task_co | None: ...


class TuningSchedule(Generic[Task]):
    def __init__(
        self, plan: TuningPlan, journal: Journal, dispatcher_for: Callable[[Listener], Dispatching[Task]]
    ) -> None:
        self._plan, self._journal, self._index = plan, journal, journal.index
        self._take_over()
        self._dispatcher = dispatcher_for(self._hear)
        self.counts, self.unusable = self._dispatcher.counts, self._dispatcher.unusable
        # An error has counted as the worst result: it is not tried again.
        self.counts.update(self._index.counts() - self.counts)
        self._history = History(self._index)
        self._race, self._proposer = self._history.race, Proposer(plan.method.space, plan.tune.seed)
        self._variants: dict[str, Variant] = {}
        self._exhausted = self._refused = False
        self._tasks: deque[Task] = deque()
        self._held_out = deque(self._missing(plan.default))
        if self._history.winner is None:
            self._judge(*self._race.alive)
        else:
            self._begin_test()
        if self._history.winner is None or self._held_out:
            self._tasks.extend(filter(None, map(self._dispatcher.goal_task, plan.entries)))
        for name, cause in self.unusable.items():
            raise InputError(f"{name}: {cause}")

    @property
    def left(self) -> int:
        return max(self._plan.solves - self.counts.total(), len(self._held_out))

    def needs_workers(self) -> bool:
        if task := self.next_task():
            self._tasks.appendleft(task)
        return task is not None

    def next_task(self) -> Task | None:
        task = self._tasks.popleft() if self._tasks else self._dispatcher.next_task()
        while task is None and self._dispatcher.waiting < MOST_WAITING and (planned := self._next_solve()):
            self._dispatcher.submit(planned)
            task = self._dispatcher.next_task()
        return task

    def _next_solve(self) -> Planned | None:
        race = self._race
        if self._history.winner is None:
            if solve := race.next_solve(self._recruit):
                candidate, step = solve
                if candidate.label not in self._variants:
                    self._variants[candidate.label] = self._plan.method.candidate(candidate.values)
                return self._plan.step(self._variants[candidate.label], step)
            if race.finished == race.started:
                self._history.winner = race.leader().values
                self._decide({"winner": self._history.winner})
                self._begin_test()
        # While the race's last solves run, the defaults' held-out solves keep the other cores busy.
        return self._held_out.popleft() if self._held_out else None

    def _recruit(self) -> bool:
        method, race = self._plan.method, self._race
        proposals = () if self._exhausted else self._proposer.propose(race)
        for values in itertools.chain(filter(None, [method.space.within(method.defaults)]), proposals):
            if method.label(values) not in race.candidates:
                try:
                    variant = method.candidate(values)
                except InputError as error:
                    if not self._refused:
                        warn(f"refused candidates are left out; {method.label(values)}: {error}")
                    self._refused = True
                    continue
                self._variants[variant.label] = variant
                race.enter(variant.label, values)
                return True
        self._exhausted = True
        if not race.candidates:
            raise InputError("tune.space: the method refuses every setting that was drawn from it")
        return False

    def _begin_test(self) -> None:
        plan, history = self._plan, self._history
        assert history.winner is not None
        assert self._index.plan is not None
        if not history.defaults_won:
            both = [*self._held_out, *self._missing(plan.winner(history.winner))]
            self._held_out = deque(sorted(both, key=lambda planned: planned.seed))
        # A small space, or a win of the defaults, leaves some of the budget unspent.
        plan.solves = self._race.started + len(plan.held_out(plan.default)) * (
            1 if history.defaults_won else 2
        )
        if plan.solves != self._index.plan["solves"]:
            self._journal.begin(self._index.plan | {"solves": plan.solves})

    def _missing(self, variant: Variant) -> list[Planned]:
        return [
            planned for planned in self._plan.held_out(variant) if planned.slot not in self._index.current
        ]

    def _hear(self, planned: Planned, solve: Record) -> None:
        label = planned.variant.label
        row = {"instance": planned.entry.name, "method": label, "seed": planned.seed}
        self._history.take(row, solve["result"])
        if label in self._race.candidates:
            self._judge(label)

    def _judge(self, *labels: str) -> None:
        for label in labels:
            for drop in self._race.judge(label):
                self._decide(drop)

    def _decide(self, decision: Record) -> None:
        self._journal.append("tuning", {"race": self._plan.race, "plan": self._plan.id} | decision)

    def _take_over(self) -> None:
        """The race's solves under other budgets count for this one too."""
        index, plan = self._index, self._plan
        plans = plans_of(index, plan.race)
        if plan.id not in plans:
            self._decide({})
        for other in plans:
            for slot, filled in list(index.slots.get(other, {}).items()):
                if slot not in index.current and slot[2] < MOST_SOLVES:
                    row = record_at(index.folder, filled.offset)["row"]
                    self._journal.append("reuse", {"key": filled.key, "plan": plan.id, "row": row})
