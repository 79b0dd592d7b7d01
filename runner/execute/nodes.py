"""What the driver knows of the cluster's nodes."""

import contextlib
import queue
import threading
import time
from dataclasses import dataclass

import ray

from runner.cluster.node import OWN_LABEL
from runner.cluster.reservations import Grant, Reservations

#: Seconds between questions to the head: about nodes, and about reservations.
POLL, QUICK_POLL = 1.0, 0.1
HEAD = "node:__internal_head__"


@dataclass(frozen=True)
class Node:
    id: str
    name: str
    cores: float
    memory: float
    vital: bool
    """It holds the head or the driver, so the study cannot outlive it."""


class NodeMonitor:
    """Asks in the background, because a question to a dead head blocks."""

    def __init__(self, reservations: Reservations | None) -> None:
        self.own_id: str = ray.get_runtime_context().get_node_id()
        self.alive: dict[str, Node] = {}
        self.may_autoscale = False
        """A head that cellrun started has no autoscaler."""
        self._reservations = reservations
        self._grants: queue.SimpleQueue[Grant] = queue.SimpleQueue()
        self._answered = time.monotonic()
        self._ask()
        self._closed = threading.Event()
        self._asker = threading.Thread(target=self._keep_asking, daemon=True)
        self._asker.start()

    def close(self) -> None:
        self._closed.set()
        self._asker.join(POLL)

    @property
    def silence(self) -> float:
        """Seconds since the head last answered."""
        return time.monotonic() - self._answered

    def new_grants(self) -> list[Grant]:
        """The node of each is in `alive` from now on, unless it has died."""
        return [self._grants.get() for _ in range(self._grants.qsize())]

    def _keep_asking(self) -> None:
        grants: list[Grant] = []
        while not self._closed.wait(QUICK_POLL if self._reservations else POLL):
            with contextlib.suppress(Exception):
                if self._reservations:
                    grants += self._reservations.reconcile(len(self.alive))
                if grants or self.silence >= POLL:
                    self._ask()
                while grants:
                    self._grants.put(grants.pop())

    def _ask(self) -> None:
        nodes = [node for node in ray.nodes() if node["Alive"]]
        self.alive = {
            node["NodeID"]: Node(
                node["NodeID"],
                f"{node['NodeManagerHostname']} ({node['NodeManagerAddress']})",
                node["Resources"].get("CPU", 0),
                node["Resources"].get("memory", 0),
                HEAD in node["Resources"] or node["NodeID"] == self.own_id,
            )
            for node in nodes
        }
        self.may_autoscale = any(
            HEAD in node["Resources"] and OWN_LABEL not in node["Labels"] for node in nodes
        )
        self._answered = time.monotonic()
