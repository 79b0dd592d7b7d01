"""Submits a study as a Slurm job, and spreads Ray over the allocation inside it."""

import contextlib
import math
import os
import shlex
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from cellmodels import InputError
from cellmodels.core import Limits, kill_time
from runner.cluster import addresses
from runner.cluster.resources import RESERVE
from runner.config.cluster import Slurm, slurm_seconds
from runner.journal.locks import of_shard, shards_with
from runner.system.environment import python_module

#: Set by the job file, whose command runs the study instead of submitting it.
INSIDE = "CELLRUN_SLURM_JOB"
JOB_FILE, LOG = "job.sbatch", "job.log"
#: Seconds that a job needs to start Ray.
START_UP = 15
#: Bytes per place for its worker and host, beside the solve's own limit.
WORKER_BYTES = 400 * 10**6


def inside_job() -> bool:
    return INSIDE in os.environ


def time_available(slurm: Slurm | None) -> tuple[float, str] | None:
    """The seconds that a batch job has for solves, and their source in words; None outside a job."""
    if slurm:
        words = f"cluster.slurm.time={slurm.time}, less the warning of {slurm.warning} s,"
        return slurm_seconds(slurm.time) - slurm.warning, words
    left = _seconds_left()
    return None if left is None else (left, "the time left in this Slurm job")


def refuse_short_job(available: float, source: str, longest: Limits) -> None:
    """A job that cannot hold one solve would start it again and again, and finish nothing."""
    needed = kill_time(longest) + START_UP
    if available < needed:
        raise InputError(
            f"{source} is {max(available, 0):.0f} s, but one solve with a time limit of "
            f"{longest.time_limit:g} s needs {needed:.0f} s"
        )


def is_submitted(folder: Path) -> bool:
    return bool(shards_with(folder, JOB_FILE))


def shard_in_array(slurm: Slurm) -> str | None:
    return f"{os.environ['SLURM_ARRAY_TASK_ID']}/{slurm.shards}" if slurm.shards else None


def _memory_options(slurm: Slurm, limits: Limits) -> list[str]:
    """Per core by default, which sites of both kinds take."""
    if slurm.memory:
        return [f"--mem={math.ceil(slurm.memory / 2**20)}M"]
    needed = slurm.cores // limits.threads * (limits.memory_limit + WORKER_BYTES) + RESERVE
    return [] if slurm.has_memory_option else [f"--mem-per-cpu={math.ceil(needed / slurm.cores / 2**20)}M"]


def write_job(folder: Path, name: str, slurm: Slurm, limits: Limits, argument: str, shard: int = 0) -> Path:
    log = str(folder.absolute()).replace("%", "%%") + (
        "/job-%a.log" if slurm.shards else f"/{of_shard(LOG, shard)}"
    )
    options = [
        f"--job-name={name}",
        *([f"--array=1-{slurm.shards}"] if slurm.shards else []),
        f"--nodes={slurm.nodes}",
        "--ntasks-per-node=1",
        f"--cpus-per-task={slurm.cores}",
        *_memory_options(slurm, limits),
        f"--time={slurm.time}",
        f"--signal=B:USR1@{slurm.warning}",
        f"--output={log}",
        "--open-mode=append",
        "--requeue",
        "--no-kill",
        *([f"--partition={slurm.partition}"] if slurm.partition else []),
        *slurm.options,
    ]
    lines = [
        "#!/bin/bash",
        *(f"#SBATCH {_directive(option)}" for option in options),
        *slurm.setup,
        f"cd {shlex.quote(os.getcwd())} || exit 2",
        f"export {INSIDE}=1",
        f"exec {shlex.join(python_module('runner', argument))}",
    ]
    path = folder / of_shard(JOB_FILE, shard)
    path.touch(mode=0o600)  # a line of `setup` may hold a password
    path.write_text("\n".join(lines) + "\n")
    return path


def _directive(option: str) -> str:
    if not option.isprintable():
        raise InputError(f"the Slurm option {option!r} holds a control character")
    flag, equals, value = option.partition("=")
    if not equals or shlex.quote(value) == value:
        return option
    return '{}="{}"'.format(flag, value.replace("\\", "\\\\").replace('"', '\\"'))


def submit(job_file: Path) -> str:
    """The job's id."""
    try:
        done = subprocess.run(["sbatch", "--parsable", job_file.absolute()], capture_output=True, text=True)
    except FileNotFoundError:
        raise InputError(f"{job_file} is written, but this machine has no sbatch") from None
    if done.returncode:
        raise InputError(f"{job_file}: Slurm refuses the job: {' '.join(done.stderr.split())}")
    return done.stdout.strip().partition(";")[0]


def may_requeue(slurm: Slurm) -> bool:
    return int(os.environ.get("SLURM_RESTART_COUNT", "0")) < slurm.requeues


def requeue() -> None:
    """Put this job back in the queue. Slurm then ends this process."""
    subprocess.run(["scontrol", "requeue", _job_id()])


def _job_id() -> str:
    """The plain id of an array's last task stands for the whole array."""
    if array := os.environ.get("SLURM_ARRAY_JOB_ID"):
        return f"{array}_{os.environ['SLURM_ARRAY_TASK_ID']}"
    return os.environ.get("SLURM_JOB_ID", "")


def head_ip() -> str:
    """Loopback on one node; else the address by which the allocation's other nodes reach this one."""
    names = _ask("scontrol", "show", "hostnames").split()
    others = [name for name in names if name != os.environ.get("SLURMD_NODENAME")]
    if not others:
        return addresses.LOOPBACK
    fields = dict(word.partition("=")[::2] for word in _ask("scontrol", "show", "node", others[0]).split())
    return addresses.own_ip_towards(fields.get("NodeAddr", others[0]))


@contextmanager
def nodes_across_allocation(head: str) -> Iterator[None]:
    """One Ray node on each of the job's machines. One that dies does not take the others with it."""
    step = ["srun", "--ntasks-per-node=1", "--kill-on-bad-exit=0", "--no-kill", "--wait=0", "--export=ALL"]
    step += ["--quiet", f"--cpus-per-task={os.environ['SLURM_CPUS_PER_TASK']}"]
    node = python_module("runner.cluster.node", "--head", head, "--until-stdin-closes")
    srun = subprocess.Popen([*step, *node], stdin=subprocess.PIPE, stdout=subprocess.DEVNULL)
    try:
        yield
    finally:
        with contextlib.suppress(subprocess.TimeoutExpired):
            srun.communicate(timeout=10)
        srun.terminate()


def _seconds_left() -> float | None:
    if (end := os.environ.get("SLURM_JOB_END_TIME", "")).isdigit():
        return int(end) - time.time()
    if job := _job_id():
        with contextlib.suppress(ValueError):
            return slurm_seconds(_ask("squeue", "--noheader", "--jobs", job, "--format=%L").strip())
    return None


def _ask(*command: str) -> str:
    try:
        return subprocess.run(command, capture_output=True, text=True, timeout=60).stdout
    except (OSError, subprocess.TimeoutExpired):
        return ""
