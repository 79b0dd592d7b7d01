"""Which Ray cluster is meant by `cluster.address=auto`, and by RAY_ADDRESS."""

import contextlib
import os
import tempfile
from pathlib import Path

import psutil

from cellmodels import InputError
from runner.config.cluster import AUTO, LOCAL, Cluster, is_address
from runner.system.terminal import say, warn

VARIABLE = "RAY_ADDRESS"


def with_environment(cluster: Cluster) -> Cluster:
    """As in Ray, RAY_ADDRESS holds unless the config names a cluster. `ray job submit` sets it."""
    given, address = os.environ.get(VARIABLE, "").strip(), cluster.address
    if given and given != address and not (given == LOCAL and address is None):
        usable = is_address(given) or given == AUTO
        if cluster.slurm or address not in (None, AUTO):
            chosen = (
                "the study runs as a Slurm job" if cluster.slurm else f"cluster.address={address} is given"
            )
            warn(f"{VARIABLE}={given} is not used, as {chosen}")
        elif usable:
            say(f"Using the Ray cluster at {VARIABLE}={given}; cluster.address={LOCAL} stays on this machine")
            address = given
        else:
            warn(
                f"{VARIABLE}={given} is not used, as it is not the HOST:PORT of a head; "
                "give that in cluster.address, or start the study by `ray job submit`"
            )
    return cluster.model_copy(update={"address": None if address == LOCAL else address})


def warn_of_passing_folder(folder: Path) -> None:
    if "working_dir_files" in folder.resolve().parts:
        warn(f"{folder} is in the job's working directory, which Ray deletes; give output=/a/lasting/folder")


def find_cluster() -> str:
    """That of the Ray node on this machine; of several, the one that `ray start` made last."""
    found, last = _heads_of_local_nodes(), None
    base = os.environ.get("RAY_TMPDIR") or tempfile.gettempdir()
    with contextlib.suppress(OSError, ValueError):
        last = Path(base, "ray/ray_current_cluster").read_text().strip()
    if last and is_address(last) and (last in found or not found):
        return last
    if len(found) == 1:
        return found.pop()
    cause = (
        f"several clusters have a node here ({', '.join(sorted(found))})"
        if found
        else "no Ray node runs here"
    )
    raise InputError(f"cluster.address={AUTO}: {cause}; give HOST:PORT")


def _heads_of_local_nodes() -> set[str]:
    """Without the private nodes of other studies, and those in other containers' networks."""
    found = set()
    for process in psutil.process_iter(["name"]):
        with contextlib.suppress(psutil.Error, OSError):
            if process.info["name"] == "raylet" and _network(process.pid) == _network(os.getpid()):
                parent = process.parent()
                if not (parent and "--until-stdin-closes" in parent.cmdline()):
                    options = dict(word.partition("=")[::2] for word in process.cmdline())
                    found.add(options.get("--gcs-address", ""))
    return set(filter(is_address, found))


def _network(pid: int) -> str:
    return os.readlink(f"/proc/{pid}/ns/net") if psutil.LINUX else ""
