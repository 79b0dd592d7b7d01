"""Which files are the user's own, what they are called in a journal, and what they hold."""

import hashlib
import os
import stat
import sys
from collections import deque
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import lru_cache
from itertools import islice
from pathlib import PurePath

from cellmodels.core.imports import is_library
from runner.system.observer.sitecustomize import signature

_SYSTEM = (
    *(
        "/bin",
        "/dev",
        "/etc",
        "/lib",
        "/lib64",
        "/nix",
        "/opt",
        "/proc",
        "/run",
        "/sbin",
        "/snap",
        "/sys",
        "/usr",
    ),
    *("/sys", "/usr", "/var/cache", "/var/lib", "/Applications", "/Library", "/System"),
)
#: A folder with one of these is a Python environment or a study, and no part of the user's code.
_NO_PROJECT = {"pyvenv.cfg", "conda-meta", "journal.jsonl"}
_DERIVED = {"__pycache__", "node_modules", "mlruns", "mlartifacts", "mlflow.db"}
#: The working directory may be a home with millions of files.
MOST_ENTRIES = 20_000


def is_below(path: str, folder: str) -> bool:
    return path.startswith(folder.rstrip("/") + "/")


def is_own(path: str, project: str) -> bool:
    """Outside the project, hidden folders hold libraries' caches and settings."""
    if is_library(path) or "/__pycache__/" in path:
        return False
    installations = (*_SYSTEM, sys.prefix, sys.base_prefix)
    if any(is_below(path, folder) and not is_below(f"{project}/", folder) for folder in installations):
        return False
    return is_below(path, project) or ("/." not in path and not any(is_below(path, each) for each in _SYSTEM))


def name_of(path: str, project: str) -> str:
    """A name that stays true when the project is moved."""
    return os.path.relpath(path, project) if is_below(path, project) else path


def digest_of(path: str) -> str | None:
    """None if there is no such file."""
    return _digest(path, tuple(signature(path) or ()))


@lru_cache(maxsize=4096)
def _digest(path: str, state: tuple[int, ...]) -> str | None:
    with suppress(OSError, ValueError):
        if stat.S_ISREG(os.stat(path).st_mode):
            with open(path, "rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()[:24]
    return None


def files_below(folder: str) -> Iterator[str]:
    """The nearest first, without hidden and derived ones."""
    queue, seen, left = deque([folder]), set(), MOST_ENTRIES
    while queue and left > 0:
        with suppress(OSError), os.scandir(current := queue.popleft()) as listing:
            entries = sorted(islice(listing, left), key=lambda entry: entry.name)
            foreign = current != folder and any(entry.name in _NO_PROJECT for entry in entries)
            if foreign or (real := os.path.realpath(current)) in seen:
                continue
            seen.add(real)
            left -= len(entries)
            for entry in entries:
                if entry.name.startswith(".") or entry.name in _DERIVED or is_library(f"{entry.path}/"):
                    continue
                if entry.is_dir():
                    queue.append(entry.path)
                elif entry.is_file():
                    yield entry.path


def texts_in(value: object) -> Iterator[str]:
    """The strings and paths among parameters, which may name files."""
    if isinstance(value, str | PurePath):
        yield str(value)
    elif isinstance(value, Mapping | list | tuple):
        for each in value.values() if isinstance(value, Mapping) else value:
            yield from texts_in(each)
