"""The cores and memory that this process was granted, which may be less than the machine has."""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path

import psutil

from cellmodels.core import Limits
from cellmodels.core.limits import in_words

CGROUPS = Path("/sys/fs/cgroup")
#: Bytes left for Ray, the driver and MLflow.
RESERVE = 10**9


def granted_cores(at_most: int | None = None) -> int:
    affinity = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    limits = [affinity, at_most or affinity, *_slurm("SLURM_CPUS_PER_TASK"), *_slurm("SLURM_CPUS_ON_NODE")]
    for folder in _cgroup_folders("cpu"):
        quota = _numbers(folder, "cpu.max") or _numbers(folder, "cpu.cfs_quota_us", "cpu.cfs_period_us")
        if quota and quota[0] > 0:
            limits.append(max(1, quota[0] // quota[1]))
    return min(limits)


def memory_for_solves() -> int:
    limits = [psutil.virtual_memory().total]
    limits += [megabytes * 2**20 for megabytes in _slurm("SLURM_MEM_PER_NODE")]
    limits += [megabytes * 2**20 * granted_cores() for megabytes in _slurm("SLURM_MEM_PER_CPU")]
    for folder in _cgroup_folders("memory"):
        limits += _numbers(folder, "memory.max") + _numbers(folder, "memory.limit_in_bytes")
    return max(min(limits) - RESERVE, min(limits) // 2)


def places(limits: Limits, cores: float, memory: float) -> int:
    """How many solves fit on a node at once."""
    return int(min(cores // limits.threads, memory // limits.memory_limit))


def no_room(limits: Limits, cores: float, memory: float) -> str:
    return (
        f"no node can hold a solve with threads={limits.threads} and memory_limit="
        f"{in_words(limits.memory_limit)}: the largest has {cores:g} cores and {in_words(memory)} for solves"
    )


def _slurm(variable: str) -> list[int]:
    """Zero means everything."""
    value = os.environ.get(variable, "")
    return [int(value)] if value.isdigit() and int(value) else []


def _cgroup_folders(controller: str) -> Iterator[Path]:
    """This process's cgroup and those above it, in either version."""
    with contextlib.suppress(OSError):
        for line in Path("/proc/self/cgroup").read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if not controllers or controller in controllers.split(","):
                own = Path(path.lstrip("/"))
                yield from (CGROUPS / controllers / folder for folder in (own, *own.parents))


def _numbers(folder: Path, *files: str) -> list[int]:
    """Nothing if a file is absent or says `max`."""
    try:
        return [int(word) for file in files for word in (folder / file).read_text().split()]
    except (OSError, ValueError):
        return []
