"""The workers on one node."""

import time
from dataclasses import dataclass, field
from typing import Any

from runner.execute.nodes import Node
from runner.execute.retries import Task


@dataclass(eq=False)
class Worker:
    """One worker: starting (no `about` yet), idle, or busy with a task."""

    actor: Any
    group: "WorkerGroup"
    about: dict[str, dict] | None = None
    task: Task | None = None
    due: float = float("inf")

    @property
    def idle(self) -> bool:
        return self.about is not None and self.task is None


@dataclass(eq=False)
class WorkerGroup:
    node: Node
    places: int
    workers: list[Worker] = field(default_factory=list)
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
