"""What is under way: each driver replaces a small file about once a second. None of it is a result."""

import contextlib
import json
import time
from pathlib import Path

from runner.journal.lines import Record
from runner.journal.locks import of_shard, running_drivers
from runner.system.files import replacing

RUNNING = "running.json"


def write_running(folder: Path, shard: int, state: Record | None = None) -> None:
    """Without a state, the driver is there but runs nothing."""
    state = state or {"waiting": "", "nodes": [], "running": []}
    with contextlib.suppress(OSError), replacing(folder / of_shard(RUNNING, shard)) as file:
        file.write(json.dumps(state | {"time": time.time()}))


def read_running(folder: Path) -> Record:
    """`time`, `waiting`, `nodes` and `running`, over all living drivers. Times are Unix seconds.

    A node has `name`, `cores`, `places` (how many solves fit) and `busy`. A running solve has `key`,
    `instance`, `model`, `method`, `seed`, `host`, `started`, `seconds`, `time_limit`, `objective`, `bound`.
    """
    states = []
    for shard in running_drivers(folder):
        with contextlib.suppress(OSError, ValueError):
            states.append(json.loads((folder / of_shard(RUNNING, shard)).read_bytes()))
    nodes: dict[str, Record] = {}
    for node in (node for state in states for node in state["nodes"]):
        # Shards on one Ray cluster see the same nodes.
        nodes.setdefault(node["id"], node | {"busy": 0})["busy"] += node["busy"]
    return {
        "time": max((state["time"] for state in states), default=time.time()),
        "waiting": "; ".join(dict.fromkeys(state["waiting"] for state in states if state["waiting"])),
        "nodes": [{key: node[key] for key in node if key != "id"} for node in nodes.values()],
        "running": [solve for state in states for solve in state["running"]],
    }
