"""The environment variables that keep libraries off the network and within their cores."""

import sys

#: MLflow reports usage and fetches a model catalogue unless told not to. Ray's share is belt and
#: braces: the process that would call out is never started (see `cluster/node.py`).
NO_CALLS_OUT = {
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "MLFLOW_MODEL_CATALOG_URI": "",
    "DO_NOT_TRACK": "true",
    "RAY_USAGE_STATS_ENABLED": "0",
    "RAY_USAGE_STATS_REPORT_URL": "off",
}


def thread_limits(threads: int) -> dict[str, str]:
    """Libraries read these when they are imported."""
    pools = ("OMP", "OPENBLAS", "MKL", "NUMBA", "NUMEXPR")
    return {f"{pool}_NUM_THREADS": str(threads) for pool in pools}


def python_module(name: str, *arguments: object) -> list[str]:
    """The command that runs one of our modules, whatever files the working directory holds."""
    return [sys.executable, "-P", "-m", name, *map(str, arguments)]
