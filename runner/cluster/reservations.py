"""Places on a shared cluster, each reserved as a Ray placement group of one bundle.

Ray grants one wherever a solve fits, an autoscaler adds nodes for those that wait, and all end with the
driver, however it ends. `request_resources` would replace other users' requests, and outlive a killed driver.
"""

import queue
import time
from typing import Any, NamedTuple

import ray
from ray.util import placement_group, placement_group_table, remove_placement_group

from cellmodels.core import Limits

#: Ray's head tries each waiting request about once a second. More are made as these are granted.
MOST_WAITING = 256
#: Seconds without a grant or a new node after which only cores are asked for. An autoscaler starts no
#: node for a request with memory unless its config states the nodes' memory, which many do not.
MEMORY_PATIENCE = 8.0


class Grant(NamedTuple):
    node: str
    reservation: Any


class Reservations:
    """The pool sets `wanted` and `avoided`. Only the monitor's thread talks to the head, which may block."""

    def __init__(self, limits: Limits) -> None:
        self.wanted = 0
        """Places in all, the granted ones included."""
        self.avoided: frozenset[str] = frozenset()
        """The ids of nodes to keep off."""
        self._cores, self._memory = limits.threads, int(limits.memory_limit)
        self._granted = 0
        self._waiting: dict[Any, Any] = {}
        self._returned: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._asked_without = self.avoided
        self._cores_only = False
        self._nodes = 0
        self._changed = time.monotonic()

    def give_back(self, reservation: Any) -> None:
        self._returned.put(reservation)

    def reconcile(self, nodes: int) -> list[Grant]:
        """Ask for what is missing, withdraw what is not needed, and return the new grants."""
        while not self._returned.empty():
            remove_placement_group(self._returned.get())
            self._granted -= 1
        ready = self._ready()
        if ready or nodes != self._nodes or not self._waiting:
            self._nodes, self._changed = nodes, time.monotonic()
        if ready and self._cores_only:
            # The full requests must wait for these cores before they are let go.
            self._ask(cores_only=False)
            for reservation in ready:
                remove_placement_group(reservation)
            return []
        grants = [Grant(placement_group_table(each)["bundles_to_node_id"][0], each) for each in ready]
        self._granted += len(grants)
        self._ask(cores_only=self._cores_only or time.monotonic() - self._changed > MEMORY_PATIENCE)
        return grants

    def _ready(self) -> list[Any]:
        ready, _ = ray.wait(list(self._waiting), num_returns=len(self._waiting) or 1, timeout=0)
        return [self._waiting.pop(reference) for reference in ready]

    def _ask(self, *, cores_only: bool) -> None:
        count = min(max(self.wanted - self._granted, 0), MOST_WAITING)
        kept = count if (cores_only, self.avoided) == (self._cores_only, self._asked_without) else 0
        while len(self._waiting) > kept:
            remove_placement_group(self._waiting.popitem()[1])
        self._cores_only, self._asked_without = cores_only, self.avoided
        bundle = {"CPU": self._cores} | ({} if cores_only else {"memory": self._memory})
        avoid = [{"ray.io/node-id": f"!in({','.join(self._asked_without)})"}] if self._asked_without else None
        while len(self._waiting) < count:
            reservation = placement_group([bundle], bundle_label_selector=avoid)
            self._waiting[reservation.ready()] = reservation
