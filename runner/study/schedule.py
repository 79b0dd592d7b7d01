"""Decides which solves are missing, hands them out one by one, and records their answers."""

import time
import uuid
from collections import Counter, deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any

from cellmodels import Goals, InputError, Instance
from cellmodels.core import Limits, Status, Verdict, digest, find_model, without_attempt
from runner.execute.job import FixGoals, Job, Solve
from runner.execute.retries import Task
from runner.journal.journal import Journal
from runner.journal.lines import Record
from runner.plan.instances import Entry
from runner.plan.methods import model_version
from runner.plan.packing import pack
from runner.plan.plan import Plan, Planned
from runner.study.goals import goals_record, goals_without_solving, recorded_goals


@dataclass(eq=False)
class _Case:
    """An instance whose solves are being handed out."""

    instance: Instance[Any]
    goals: Goals | Verdict | None
    limits: Limits
    waiting: list[Planned] = field(default_factory=list)

    @cached_property
    def packed(self) -> bytes:
        return pack(self.instance)


class Schedule:
    def __init__(self, plan: Plan, journal: Journal, on_solve: Callable[[Record], None]) -> None:
        self._plan, self._journal, self._index = plan, journal, journal.index
        self._on_solve = on_solve
        self._fixing: dict[str, list[_Case]] = {}
        self._ready: deque[tuple[Planned, _Case]] = deque()
        self._first: Task | None = None
        self.unusable: dict[str, str] = {}
        """Generated instances that could not be drawn, with the cause."""
        self.counts: Counter[str] = self._index.counts()
        del self.counts[Status.ERROR]
        self._claimed = self._settled_keys()
        if any(slots for plan_id, slots in self._index.slots.items() if plan_id != plan.id):
            # Take over all that earlier plans have solved now, so that progress and results are whole.
            for planned, case in self._open_solves():
                if case.goals is not None:
                    self._claim(planned, case)
            self._claimed = self._settled_keys()
        self._walk = self._open_solves()

    @property
    def left(self) -> int:
        return self._plan.solves - self.counts.total()

    def needs_workers(self) -> bool:
        self._first = self.next_task()
        return self._first is not None

    def next_task(self) -> Task | None:
        task, self._first = self._first, None
        while task is None and (item := self._ready.popleft() if self._ready else next(self._walk, None)):
            task = self._task_for(*item)
        return task

    def _settled_keys(self) -> set[str]:
        return {filled.key for filled in self._index.current.values() if self._index.settled(filled.key)}

    def _open_solves(self) -> Iterator[tuple[Planned, _Case]]:
        current = self._index.current
        for window in self._plan.windows():
            cases: dict[int, _Case] = {}
            for planned in window:
                entry, filled = planned.entry, current.get(planned.slot)
                if (filled and self._index.settled(filled.key)) or entry.name in self.unusable:
                    continue
                try:
                    case = cases[id(entry)] = cases.get(id(entry)) or self._case(entry)
                except InputError as error:
                    self.unusable[entry.name] = str(error)
                    continue
                yield planned, case

    def _case(self, entry: Entry) -> _Case:
        plan, instance = self._plan, entry.make()
        goals = recorded_goals(instance, plan, self._index) or goals_without_solving(instance)
        limits = plan.limits
        if plan.study.stop_at_best_known and entry.name in plan.best_known.values:
            target = plan.best_known.target(entry.name, find_model(entry.model).sense(instance))
            limits = limits.model_copy(update={"target": target})
        return _Case(instance, goals, limits)

    def _task_for(self, planned: Planned, case: _Case) -> Task | None:
        """None if the solve needs no worker, or none yet."""
        case.goals = case.goals or recorded_goals(case.instance, self._plan, self._index)
        if case.goals is None:
            return self._wait_for_goals(planned, case)
        key = self._claim(planned, case)
        if key is None:
            return None
        finish = partial(self._record, planned, case, key)
        if isinstance(case.goals, Verdict):
            finish(case.goals, {})
            return None
        solve = Solve(planned.variant.name, case.limits, planned.seed, planned.variant.given, case.goals)
        return Task(Job(case.packed, solve), finish)

    def _wait_for_goals(self, planned: Planned, case: _Case) -> Task | None:
        cases = self._fixing.setdefault(case.instance.digest, [])
        first = not cases
        if not case.waiting:
            cases.append(case)
        case.waiting.append(planned)
        job = Job(case.packed, FixGoals(self._plan.goal_limits))
        return Task(job, partial(self._take_goals, case.instance)) if first else None

    def _take_goals(self, instance: Instance[Any], answer: Any, about: dict[str, dict]) -> None:
        if isinstance(answer, Goals) or answer.status is not Status.ERROR:
            self._journal.append("goals", goals_record(instance, self._plan, answer))
        for case in self._fixing.pop(instance.digest):
            case.goals = answer
            self._ready.extend((planned, case) for planned in case.waiting)

    def _claim(self, planned: Planned, case: _Case) -> str | None:
        """The solve's key, or None if the journal has its result already."""
        goals = case.goals
        content = [
            case.instance.digest,
            model_version(case.instance.model),
            planned.variant.identity,
            planned.seed,
            case.limits.model_dump(),
            dict(goals.values) if isinstance(goals, Goals) else goals and goals.status,
        ]
        # What a study lists twice under two names is solved twice: each row is a solve of its own.
        key = digest(content)
        while key in self._claimed:
            key = digest([key, "again"])
        self._claimed.add(key)
        if not self._index.settled(key):
            return key
        self._journal.append("reuse", {"key": key, "plan": self._plan.id, "row": _row(planned, case)})
        self.counts[self._index.solves[key].status] += 1
        return None

    def _record(self, planned: Planned, case: _Case, key: str, answer: Any, about: dict[str, dict]) -> None:
        instance = case.instance
        if isinstance(answer, Verdict):
            goals = case.goals if isinstance(case.goals, Goals) else None
            answer = without_attempt(instance, answer, goals).to_dict()
        if instance.digest not in self._index.instances:
            self._journal.append("instance", {"digest": instance.digest, "data": instance.to_dict()})
        hardware = about.get("hardware", {})
        record = {
            "id": uuid.uuid4().hex,
            "key": key,
            "plan": self._plan.id,
            "row": _row(planned, case),
            "time": time.time(),
            **planned.variant.identity,
            "limits": case.limits.model_dump(),
            "host": hardware.get("host"),
            "processor": hardware.get("processor"),
            "versions": about.get("versions", {}),
            "result": answer,
        }
        self._journal.append("solve", record)
        self.counts[answer["status"]] += 1
        self._on_solve(record)


def _row(planned: Planned, case: _Case) -> Record:
    entry, variant, instance = planned.entry, planned.variant, case.instance
    return {
        "instance": entry.name,
        "base_instance": entry.base,
        "digest": instance.digest,
        "model": entry.model,
        "machines": len(instance.machines),
        "parts": len(instance.parts),
        "method": variant.label,
        "base_method": variant.base,
        "seed": planned.seed,
        "swept": {**entry.swept, **{f"params.{key}": value for key, value in variant.point.items()}},
    }
