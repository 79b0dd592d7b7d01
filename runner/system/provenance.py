"""Which code ran, and on what."""

import hashlib
import platform
import socket
from functools import cache
from importlib import metadata
from pathlib import Path

import psutil

ROOT = Path(__file__).parents[2]
PACKAGES = ("cellrun", "highspy", "pyomo", "pyscipopt", "numba", "numpy", "pymoo", "ray", "mlflow")


@cache
def code_digest() -> str:
    """Differs between any two versions of the source, released or not."""
    checksum = hashlib.sha256()
    for package in ("cellmodels", "runner"):
        for file in sorted((ROOT / package).rglob("*.py")):
            checksum.update(file.relative_to(ROOT).as_posix().encode() + file.read_bytes())
    return checksum.hexdigest()[:12]


@cache
def versions() -> dict[str, str]:
    found = {"code": code_digest(), "python": platform.python_version()}
    for package in PACKAGES:
        for distribution in metadata.distributions(name=package):
            found.setdefault(package, distribution.version)
    return found


@cache
def hardware() -> dict[str, str | int]:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return {
        "host": socket.gethostname(),
        "processor": next(names, platform.machine()),
        "cores": psutil.cpu_count() or 1,
        "memory": psutil.virtual_memory().total,
        "system": f"{platform.system()} {platform.release()}",
    }
