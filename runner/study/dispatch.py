"""Names each solve by its content, turns it into a task unless the journal has it, and records the answer."""

import time
import uuid
from collections import Counter, deque
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any

from cellmodels import Goals, InputError, Instance
from cellmodels.core import Limits, Status, Verdict, digest, find_model, without_attempt
from runner.execute.retries import Task
from runner.journal.index import Slot
from runner.journal.journal import Journal
from runner.journal.lines import Record, record_at
from runner.plan.instances import Entry
from runner.plan.methods import model_code, model_version
from runner.plan.packing import pack
from runner.plan.plan import WINDOW, Plan, Planned
from runner.study.goals import goals_record, goals_without_solving, recorded_goals
from runner.study.jobs import goals_job, solve_job, solve_of
from runner.study.staleness import Staleness


@dataclass(eq=False)
class Case:
    """An instance whose solves are being handed out."""

    instance: Instance[Any]
    goals: Goals | Verdict | None
    limits: Limits
    terms: Record
    """The limits as a key holds them."""
    waiting: list[Planned] = field(default_factory=list)

    @cached_property
    def packed(self) -> bytes:
        return pack(self.instance)


class Dispatcher:
    """`on_solve` hears of each new record. `on_result` hears of each solve's record, new or reused."""

    def __init__(
        self,
        plan: Plan,
        journal: Journal,
        on_solve: Callable[[Record], None],
        on_result: Callable[[Planned, Record], None] | None = None,
    ) -> None:
        self._plan, self._journal, self._index = plan, journal, journal.index
        self._on_solve, self._on_result = on_solve, on_result
        self._cases: dict[str, Case] = {}
        self._fixing: dict[str, list[Case]] = {}
        self._ready: deque[tuple[Planned, Case]] = deque()
        self.unusable: dict[str, str] = {}
        """Generated instances that could not be drawn, with the cause."""
        self._staleness = Staleness(plan.code)
        self._stale: dict[Slot, list[str]] = {}
        """The slots whose stored solve does not count, with the files that have changed."""
        self._to_rerun: set[str] = set()
        self.counts: Counter[str] = Counter()
        self._take_stock()

    @property
    def waiting(self) -> int:
        """Solves that wait for their instance's goals."""
        return sum(len(case.waiting) for cases in self._fixing.values() for case in cases)

    def submit(self, planned: Planned) -> bool:
        """Queue a solve for `next_task`. False if its instance is unusable."""
        if case := self._case(planned.entry):
            self._ready.append((planned, case))
        return case is not None

    def next_task(self) -> Task | None:
        """None if no queued solve needs a worker now. Those that need none are concluded on the way."""
        task = None
        while task is None and self._ready:
            task = self._task_for(*self._ready.popleft())
        return task

    def goal_task(self, entry: Entry) -> Task | None:
        """The task that fixes an instance's goals ahead of its solves; None if it needs none, or has one."""
        case = self._case(entry)
        return self._fix_goals(case) if case and case.goals is None else None

    def _changed_files(self, key: str) -> list[str]:
        """Why a stored solve is stale, if it is."""
        stored = self._plan.code and self._index.settled(key)
        return self._staleness.changed_files(self._stored(key)) if stored else []

    def _stored(self, key: str) -> Record:
        return record_at(self._index.folder, self._index.solves[key].offset)

    def _take_stock(self) -> None:
        self.counts.clear()
        self.counts.update(self._index.counts())
        del self.counts[Status.ERROR]
        self._claimed = {each.key for each in self._index.current.values() if self._index.settled(each.key)}

    def _case(self, entry: Entry) -> Case | None:
        if entry.name not in self._cases and entry.name not in self.unusable:
            if len(self._cases) >= WINDOW:
                del self._cases[next(iter(self._cases))]
            try:
                self._cases[entry.name] = self._new_case(entry)
            except InputError as error:
                self.unusable[entry.name] = str(error)
        return self._cases.get(entry.name)

    def _new_case(self, entry: Entry) -> Case:
        plan, instance = self._plan, entry.make()
        goals = recorded_goals(instance, plan, self._index) or goals_without_solving(instance)
        limits, terms = plan.limits, plan.limits.model_dump()
        if plan.study.stop_at_best_known and entry.name in plan.best_known.values:
            sense = find_model(entry.model).sense(instance)
            limits = limits.model_copy(update={"target": plan.best_known.threshold(entry.name, sense)})
            terms["target"] = plan.best_known.target(entry.name, sense)
        return Case(instance, goals, limits, terms)

    def _task_for(self, planned: Planned, case: Case) -> Task | None:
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
        solve = solve_of(planned.variant, case.limits, planned.seed, case.goals)
        label = {"key": key, "row": _row(planned, case)}
        return Task(solve_job(case.instance.model, case.packed, planned.variant, solve, label), finish)

    def _wait_for_goals(self, planned: Planned, case: Case) -> Task | None:
        case.waiting.append(planned)
        return self._fix_goals(case)

    def _fix_goals(self, case: Case) -> Task | None:
        cases = self._fixing.setdefault(case.instance.digest, [])
        first = not cases
        if case not in cases:
            cases.append(case)
        job = goals_job(case.instance.model, case.packed, self._plan.goal_limits)
        return Task(job, partial(self._take_goals, case.instance)) if first else None

    def _take_goals(self, instance: Instance[Any], answer: Any, about: dict[str, dict]) -> None:
        if isinstance(answer, Goals) or answer.status is not Status.ERROR:
            self._journal.append("goals", goals_record(instance, self._plan, answer))
            # Another shard may have been first.
            answer = recorded_goals(instance, self._plan, self._index) or answer
        for case in self._fixing.pop(instance.digest):
            case.goals = answer
            self._ready.extend((planned, case) for planned in case.waiting)
            case.waiting = []

    def _claim(self, planned: Planned, case: Case) -> str | None:
        """The solve's key, or None if the journal has its result already."""
        goals = case.goals
        content = [
            case.instance.digest,
            model_version(case.instance.model),
            planned.variant.identity,
            planned.seed,
            case.terms,
            dict(goals.values) if isinstance(goals, Goals) else goals and goals.status,
        ]
        # What a study lists twice under two names is solved twice: each row is a solve of its own.
        # A stale solve keeps its key too, and counts again if its files are restored.
        key = digest(content)
        while key in self._claimed or (changed := self._changed_files(key)):
            if key not in self._claimed:
                self._stale[planned.slot] = changed
            key = digest([key, "again"])
        self._claimed.add(key)
        if not self._index.settled(key):
            return key
        if self._plan.reruns(planned.variant):
            self._to_rerun.add(key)
            return key
        self._journal.append("reuse", {"key": key, "plan": self._plan.id, "row": _row(planned, case)})
        self.counts[self._index.solves[key].status] += 1
        if self._on_result:
            self._on_result(planned, self._stored(key))
        return None

    def _record(self, planned: Planned, case: Case, key: str, answer: Any, about: dict[str, dict]) -> None:
        instance = case.instance
        used = {} if isinstance(answer, Verdict) else answer.pop("used", {})
        if why := self._staleness.not_sent(used):
            answer = Verdict(Status.ERROR, why, answer["log"])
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
        self._staleness.note(record, used, [planned.variant.code, model_code(instance.model)])
        self._journal.append("solve", record)
        self.counts[answer["status"]] += 1
        self._on_solve(record)
        if self._on_result:
            self._on_result(planned, record)


def _row(planned: Planned, case: Case) -> Record:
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
