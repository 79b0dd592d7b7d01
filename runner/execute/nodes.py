"""What the driver knows of the cluster's nodes."""

import contextlib
import threading
import time
from dataclasses import dataclass

import ray

#: Seconds between questions to the head.
POLL = 1.0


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

    def __init__(self) -> None:
        self.own_id: str = ray.get_runtime_context().get_node_id()
        self.alive: dict[str, Node] = {}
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

    def _keep_asking(self) -> None:
        while not self._closed.wait(POLL):
            with contextlib.suppress(Exception):
                self._ask()

    def _ask(self) -> None:
        self.alive = {
            node["NodeID"]: Node(
                node["NodeID"],
                f"{node['NodeManagerHostname']} ({node['NodeManagerAddress']})",
                node["Resources"].get("CPU", 0),
                node["Resources"].get("memory", 0),
                "node:__internal_head__" in node["Resources"] or node["NodeID"] == self.own_id,
            )
            for node in ray.nodes()
            if node["Alive"]
        }
        self._answered = time.monotonic()
