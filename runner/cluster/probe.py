"""Prints the addresses of a cluster's nodes, or why it cannot be used, or that this Ray is unknown.

It is a process of its own because Ray settles once per process whether it uses a token.
"""

import json
import os
import sys


def _probe(address: str) -> dict[str, object]:
    try:
        from ray._private.utils import check_version_info
        from ray._raylet import GcsClient
        from ray.exceptions import AuthenticationError
    except ImportError:
        return {"unknown": True}
    try:
        client = GcsClient(address=address)
        nodes = client.get_all_node_info(timeout=10).values()
        metadata = client.internal_kv_get(b"CLUSTER_METADATA", namespace=b"cluster")
        check_version_info(json.loads(metadata), "this machine")
        return {"ips": [node.node_manager_address for node in nodes if node.state == node.ALIVE]}
    except AuthenticationError:
        return {"needs_token": True}
    except (AttributeError, TypeError):
        return {"unknown": True}
    except Exception as error:
        return {"error": " ".join(str(error).split())}


if __name__ == "__main__":
    print(json.dumps(_probe(sys.argv[1])), flush=True)
    os._exit(0)
