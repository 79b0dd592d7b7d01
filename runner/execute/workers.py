"""The workers on each node: what they are doing, and the places that they hold."""

import sys
import time
from collections.abc import Collection
from concurrent.futures import Future
from dataclasses import dataclass, field
from typing import Any

from runner.cluster.reservations import Reservations
from runner.execute.nodes import Node
from runner.execute.retries import Task

#: A running solve is asked how far it is about once a second, but no more than this many in one round.
MOST_QUESTIONS = 20


@dataclass(eq=False)
class Worker:
    """One worker: starting (no `about` yet), idle, or busy with a task."""

    actor: Any
    group: "WorkerGroup"
    reservation: Any = None
    about: dict[str, dict] | None = None
    task: Task | None = None
    due: float = float("inf")
    started: float = 0.0
    """When it got its task, in Unix seconds."""
    progress: dict[str, float | None] = field(default_factory=dict)
    """What it last said of that task."""
    asked: float = 0.0
    question: tuple[Any, Future[Any]] | None = None

    def take(self, task: Task) -> None:
        self.task, self.due = task, time.monotonic() + task.job.longest
        self.started = self.asked = time.time()
        self.progress, self.question = {}, None

    def ask_progress(self) -> None:
        reference = self.actor.progress.remote()
        self.question, self.asked = (reference, reference.future()), time.time()

    def hear_progress(self) -> None:
        if self.question and (answer := self.question[1]).done():
            self.question = None
            if not answer.exception():
                self.progress = answer.result() or self.progress

    def running(self) -> dict[str, Any] | None:
        """Its solve so far. None if it has no task, or fixes goals."""
        if not (self.task and self.about and (label := self.task.job.label)):
            return None
        return {
            "key": label["key"],
            **{name: label["row"][name] for name in ("instance", "model", "method", "seed")},
            "host": self.about["hardware"]["host"],
            "started": self.started,
            "seconds": self.progress.get("seconds") or 0.0,
            "time_limit": self.task.job.work.limits.time_limit,
            "objective": self.progress.get("objective"),
            "bound": self.progress.get("bound"),
        }


@dataclass(eq=False)
class WorkerGroup:
    node: Node
    places: int
    workers: list[Worker] = field(default_factory=list)
    reserved: list[Any] = field(default_factory=list)
    """On a shared cluster: reservations on this node that have no worker."""
    in_doubt: list[tuple[Task, str]] = field(default_factory=list)
    """Tasks whose worker died, with the cause, until it is known whether the node died too."""
    failing_since: float | None = None
    """Since when no worker has managed to start."""
    next_start: float = 0.0
    refusal: str = ""

    @property
    def tasks(self) -> list[Task]:
        return [worker.task for worker in self.workers if worker.task]

    @property
    def usable(self) -> bool:
        return self.places > 0 and not self.refusal

    def may_grow(self) -> bool:
        return self.usable and len(self.workers) < self.places and time.monotonic() >= self.next_start

    def use(self) -> dict[str, Any]:
        node, places = self.node, self.places if self.usable else 0
        return {
            "id": node.id,
            "name": node.name,
            "cores": node.cores,
            "places": places,
            "busy": len(self.tasks),
        }

    def give_back(self, reservations: Reservations | None, count: int = sys.maxsize) -> None:
        for _ in range(min(count, len(self.reserved))):
            assert reservations is not None
            reservations.give_back(self.reserved.pop())


def follow_progress(busy: Collection[Worker]) -> None:
    for worker in busy:
        worker.hear_progress()
    due = [worker for worker in busy if not worker.question and time.time() - worker.asked > 0.9]
    for worker in sorted(due, key=lambda worker: worker.asked)[:MOST_QUESTIONS]:
        worker.ask_progress()


def reserve(
    reservations: Reservations, groups: list[WorkerGroup], wanted: int, *, for_suspects: bool
) -> None:
    """Hold `wanted` places. A job that may have killed its node needs one where that costs least."""
    held = sum(len(group.reserved) + len(group.workers) for group in groups)
    avoided = {group.node.id for group in groups if group.refusal}
    expendable = [group for group in groups if group.usable and not group.node.vital]
    if for_suspects and expendable and not any(group.workers or group.reserved for group in expendable):
        avoided |= {group.node.id for group in groups if group.node.vital}
        wanted = max(wanted, held + 1)
    reservations.wanted, reservations.avoided = wanted, frozenset(avoided)
    for group in groups:
        held, surplus = held - len(group.reserved), held - wanted
        group.give_back(reservations, surplus)
