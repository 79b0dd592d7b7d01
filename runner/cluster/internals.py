"""The internals of Ray with which a node starts without calling out, and the check that they are as known.

`ray start` and `ray.init` always start the dashboard's process on a head, and that process asks cloud
metadata services who it runs on, even with usage statistics off. Here it is never started.
"""

import inspect
from typing import Any

#: All that a node is known to start. Only `start_api_server` calls out.
KNOWN_STARTS = {
    *("start_head_processes", "start_ray_processes", "start_reaper_process", "start_gcs_server"),
    *("start_monitor", "start_ray_client_server", "start_api_server", "start_log_monitor", "start_raylet"),
}
NODE_OPTIONS = {"shutdown_at_exit": False, "spawn_reaper": True}


def difference(parameters: dict[str, Any]) -> str | None:
    """How this Ray differs from those that were traced, if it does."""
    try:
        from ray._private.node import Node
        from ray._private.parameter import RayParams

        inspect.signature(RayParams).bind(**parameters)
        inspect.signature(Node).bind(None, head=True, **NODE_OPTIONS)
        if "start_api_server" not in Node.start_head_processes.__code__.co_names:
            return "its head starts the dashboard in another way"
        new = {name for name in dir(Node) if name.startswith("start_")} - KNOWN_STARTS
        missing = {"dead_processes", "gcs_address"} - set(dir(Node))
    except (ImportError, AttributeError, TypeError) as error:
        return str(error)
    if new or missing:
        return f"its nodes have {'the unknown' if new else 'no'} {min(new or missing)}"
    return None


def start_node(parameters: dict[str, Any]) -> Any:
    from ray._private import utils
    from ray._private.node import Node
    from ray._private.parameter import RayParams

    class PrivateNode(Node):
        def start_api_server(self, *_: object, **__: object) -> None:
            pass

    # With ray[default] installed, each node's agent would load the dashboard's modules and open its ports.
    if hasattr(utils, "get_dashboard_dependency_error"):
        utils.get_dashboard_dependency_error = lambda: ImportError("cellrun has no use for the dashboard")
    return PrivateNode(RayParams(**parameters), head=parameters["gcs_address"] is None, **NODE_OPTIONS)
