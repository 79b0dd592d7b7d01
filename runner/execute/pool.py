"""Keeps every place on the cluster busy, whichever workers and nodes come and go."""

import os
import pickle
import queue
import sys
import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, Protocol

import ray
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy, PlacementGroupSchedulingStrategy

from cellmodels import InputError
from cellmodels.core import Limits, Status, Verdict
from cellmodels.core.limits import in_words
from cellmodels.views.wording import counted
from runner.cluster.reservations import Reservations
from runner.cluster.resources import no_room, places
from runner.config.cluster import Cluster
from runner.execute.actor import Actor
from runner.execute.nodes import NodeMonitor
from runner.execute.retries import Retries, Task
from runner.execute.workers import Worker, WorkerGroup, follow_progress, reserve
from runner.plan.snapshot import Snapshot
from runner.system.errors import Halted
from runner.system.provenance import code_digest

#: Seconds without an answer after which the head is given up. Ray would end the driver at 60.
HEAD_PATIENCE = 30.0
#: Seconds for which a living node may fail to start workers before it is refused.
START_PATIENCE = 30.0
#: Seconds without a worker after which the study says what it is waiting for.
QUIET_WAIT = 2.0
TICK = 0.2


class Source(Protocol):
    def next_task(self) -> Task | None:
        """None if there is nothing to do until running tasks finish."""

    @property
    def left(self) -> int:
        """At most this many tasks are still to finish."""


class Pool:
    def __init__(self, limits: Limits, code: Snapshot, cluster: Cluster, warn: Callable[[str], None]) -> None:
        self._limits = limits
        self._setting = pickle.dumps((code, os.getcwd()))
        self._same_code = bool(cluster.address or cluster.slurm)
        self._node_patience = cluster.wait
        self._most_workers = cluster.cores // limits.threads if cluster.cores else sys.maxsize
        self._warn = warn
        self._actor = ray.remote(Actor)
        self._reservations = Reservations(limits) if cluster.address else None
        self._monitor = NodeMonitor(self._reservations)
        self._groups: dict[str, WorkerGroup] = {}
        self._idle: list[Worker] = []
        self._busy: set[Worker] = set()
        self._answers: queue.SimpleQueue[tuple[Worker, Future[Any]]] = queue.SimpleQueue()
        self._retries = Retries()
        self._last_usable = self._last_placed = time.monotonic()
        self._worked = False

    @property
    def running(self) -> int:
        return len(self._busy)

    @property
    def waiting(self) -> str:
        """What keeps the study from running any solve, if anything."""
        if time.monotonic() - self._last_placed < QUIET_WAIT or any(g.workers for g in self._groups.values()):
            return ""
        need = f"{counted(self._limits.threads, 'core')} and {in_words(self._limits.memory_limit)}"
        if usable := self._usable_groups():
            cores = counted(round(sum(group.node.cores for group in usable)), "core")
            return f"waiting for {need} on one node: other jobs hold the cluster's {cores} or its memory"
        asked = "; an autoscaler, if the cluster has one, is asked for it" * self._monitor.may_autoscale
        return f"waiting up to {self._node_patience:g} s for a node with {need}{asked}"

    def state(self) -> dict[str, Any]:
        """What `read_running` gives."""
        running = filter(None, (worker.running() for worker in self._busy))
        return {
            "waiting": self.waiting,
            "nodes": [group.use() for group in self._groups.values() if group.node.cores],
            "running": sorted(running, key=lambda solve: solve["started"]),
        }

    def run(self, source: Source, tick: Callable[[], None]) -> None:
        """Return when the source has no more tasks and all have finished."""
        next_round = 0.0
        while self._hand_out(source):
            if time.monotonic() >= next_round:
                self._follow_nodes()
                self._fit_workers(min(source.left, self._most_workers))
                follow_progress(self._busy)
                tick()
                next_round = time.monotonic() + TICK
            try:
                worker, answer = self._answers.get(timeout=TICK)
            except queue.Empty:
                continue
            self._receive(worker, answer)

    def close(self) -> None:
        """Reservations end when the driver leaves the cluster."""
        for worker in list(self._idle):
            self._remove(worker, "")
        self._monitor.close()

    def _hand_out(self, source: Source) -> bool:
        """Give work to idle workers. False if no work is left anywhere."""
        retries = self._retries
        while task := retries.soon.popleft() if retries.soon else source.next_task():
            if not self._idle:
                retries.soon.appendleft(task)
                return True
            self._send(self._idle[-1], task)
        if not any(worker.task and not worker.task.node_losses for worker in self._busy):
            self._hand_out_suspects()
        return bool(self._busy or retries.last or any(group.in_doubt for group in self._groups.values()))

    def _hand_out_suspects(self) -> None:
        expendable = any(not group.node.vital for group in self._usable_groups())
        for task in list(self._retries.last):
            free = [
                worker
                for worker in self._idle
                if not (worker.group.node.vital and (expendable or task.needs_own_node))
                and not any(task.needs_own_node or other.needs_own_node for other in worker.group.tasks)
            ]
            if free:
                self._retries.last.remove(task)
                self._send(min(free, key=lambda worker: len(worker.group.tasks)), task)
            elif task.needs_own_node and not expendable:
                self._retries.last.remove(task)
                self._give_up(task, f"its node died under it {task.node_losses} times")

    def _send(self, worker: Worker, task: Task) -> None:
        if task.node_losses:
            task.had_company = bool(worker.group.tasks)
            for other in worker.group.tasks:
                other.had_company = True
        self._idle.remove(worker)
        self._busy.add(worker)
        worker.take(task)
        self._await(worker, worker.actor.run.remote(pickle.dumps(task.job)))

    def _await(self, worker: Worker, reference: Any) -> None:
        # The callback keeps the reference alive; Ray would drop the answer without it.
        reference.future().add_done_callback(lambda done, _=reference: self._answers.put((worker, done)))

    def _receive(self, worker: Worker, answer: Future[Any]) -> None:
        if worker not in worker.group.workers:
            return
        if error := answer.exception():
            cause = getattr(error, "cause", None)
            self._lose(worker, str(cause).strip().rpartition("\n")[2] if cause else type(error).__name__)
        elif worker.task and worker.about:
            task, worker.task = worker.task, None
            self._busy.remove(worker)
            self._idle.append(worker)
            task.finish(pickle.loads(answer.result()), worker.about)
        else:
            self._register(worker, answer.result())

    def _register(self, worker: Worker, about: dict[str, dict]) -> None:
        group, theirs = worker.group, about["versions"]["code"]
        if self._same_code and theirs != code_digest():
            self._refuse(group, f"it has another version of cellrun (code {theirs}, here {code_digest()})")
            return
        worker.about, group.failing_since, self._worked = about, None, True
        self._idle.append(worker)
        self._clear_doubts(group)

    def _clear_doubts(self, group: WorkerGroup) -> None:
        """The node lives, so only the worker had died."""
        while group.in_doubt:
            task, cause = group.in_doubt.pop()
            if not self._retries.after_worker_loss(task):
                self._give_up(task, f"its worker died under it {task.worker_losses} times: {cause}")

    def _lose(self, worker: Worker, cause: str) -> None:
        group = worker.group
        self._remove(worker, cause)
        if worker.about is None:
            group.next_start = time.monotonic() + 2
            group.failing_since = group.failing_since or time.monotonic()
            if time.monotonic() - group.failing_since > START_PATIENCE:
                self._refuse(group, f"cellrun's worker does not start there: {cause}")

    def _remove(self, worker: Worker, cause: str) -> None:
        """Dropping the last handle ends an idle actor without a word to the head, which may be dead."""
        worker.group.workers.remove(worker)
        self._busy.discard(worker)
        if worker in self._idle:
            self._idle.remove(worker)
        if worker.task:
            worker.group.in_doubt.append((worker.task, cause))
        if worker.reservation:
            worker.group.reserved.append(worker.reservation)
        worker.actor = None

    def _refuse(self, group: WorkerGroup, why: str) -> None:
        group.refusal = f"the node {group.node.name} is refused: {why}"
        self._warn(group.refusal)
        for worker in list(group.workers):
            self._remove(worker, why)
        group.give_back(self._reservations)
        self._clear_doubts(group)

    def _give_up(self, task: Task, why: str) -> None:
        task.finish(Verdict(Status.ERROR, why), {})

    def _usable_groups(self) -> list[WorkerGroup]:
        return [group for group in self._groups.values() if group.usable]

    def _follow_nodes(self) -> None:
        grants, alive = self._monitor.new_grants(), self._monitor.alive
        if self._monitor.silence > HEAD_PATIENCE:
            raise Halted("Ray's head does not answer any more")
        if self._monitor.own_id not in alive:
            raise Halted("the Ray node of this machine has died")
        for node in alive.values():
            if node.id not in self._groups:
                self._groups[node.id] = WorkerGroup(node, places(self._limits, node.cores, node.memory))
        for grant in grants:
            if grant.node in self._groups and self._groups[grant.node].usable:
                self._groups[grant.node].reserved.append(grant.reservation)
            elif self._reservations:
                self._reservations.give_back(grant.reservation)
        for group in [group for group in self._groups.values() if group.node.id not in alive]:
            self._drop_node(group)
        for worker in [worker for worker in self._busy if time.monotonic() > worker.due]:
            ray.kill(worker.actor)
            self._lose(worker, "it did not answer")
        if self._usable_groups():
            self._last_usable = time.monotonic()
        else:
            self._wait_for_nodes()

    def _drop_node(self, group: WorkerGroup) -> None:
        del self._groups[group.node.id]
        in_use = bool(group.workers or group.in_doubt)
        for worker in list(group.workers):
            self._remove(worker, "its node died")
        group.give_back(self._reservations)
        if in_use or not self._monitor.may_autoscale:
            self._warn(f"the node {group.node.name} is lost; solves to run again: {len(group.in_doubt)}")
        for task, _ in group.in_doubt:
            if not self._retries.after_node_loss(task):
                self._give_up(task, f"its node died under it {task.node_losses} times")

    def _wait_for_nodes(self) -> None:
        """Nodes may still join; but if there are some and none will do, the user must act."""
        groups = [group for group in self._groups.values() if group.node.cores]
        waited = time.monotonic() - self._last_usable
        refusal = next((group.refusal for group in groups if group.refusal), None)
        patience = self._node_patience if self._monitor.may_autoscale and not refusal else 5.0
        if groups and not self._worked and waited > min(patience, self._node_patience):
            node = max((group.node for group in groups), key=lambda node: (node.cores, node.memory))
            raise InputError(refusal or no_room(self._limits, node.cores, node.memory))
        if waited > self._node_patience:
            raise Halted(f"the cluster has had no node for solves for {self._node_patience:g} s")

    def _fit_workers(self, wanted: int) -> None:
        """As many workers as there is work for. Cores beyond that go back to the cluster."""
        groups = self._groups.values()
        self._start_workers(wanted)
        workers = [worker for group in groups for worker in group.workers]
        if workers:
            self._last_placed = time.monotonic()
        if self._retries.last or any(group.in_doubt for group in groups):
            wanted = max(wanted, sum(len(group.reserved) for group in groups) + len(workers))
        spare = sorted((each for each in workers if not each.task), key=lambda each: bool(each.about))
        for worker in spare[: max(len(workers) - wanted, 0)]:
            self._remove(worker, "")
        if self._reservations:
            reserve(self._reservations, list(groups), wanted, for_suspects=bool(self._retries.last))

    def _start_workers(self, wanted: int) -> None:
        """Spread over the nodes; on a shared cluster, where places are reserved."""
        started = sum(len(group.workers) for group in self._groups.values())
        while groups := [
            group
            for group in self._groups.values()
            if group.may_grow() and (group.reserved or not self._reservations)
        ]:
            # A node in doubt needs a new worker to show that it lives, and suspects need every node.
            needy = [
                group
                for group in groups
                if (group.in_doubt and all(worker.about for worker in group.workers))
                or (self._retries.last and not group.workers)
            ]
            if started >= wanted and not needy:
                return
            self._start_worker(min(needy or groups, key=lambda group: (len(group.workers), group.node.vital)))
            started += 1

    def _start_worker(self, group: WorkerGroup) -> None:
        reservation = group.reserved.pop() if group.reserved else None
        if reservation:
            where = PlacementGroupSchedulingStrategy(reservation)
        else:
            where = NodeAffinitySchedulingStrategy(group.node.id, soft=False)
        limits = self._limits
        actor = self._actor.options(
            num_cpus=limits.threads,
            memory=int(limits.memory_limit),
            scheduling_strategy=where,
            max_concurrency=2,
        ).remote()
        worker = Worker(actor, group, reservation)
        group.workers.append(worker)
        self._await(worker, actor.start.remote(limits.threads, self._setting))
