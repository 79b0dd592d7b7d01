"""Makes a forked process like a script's, but with randomness that the seed decides."""

import atexit
import ctypes
import gc
import io
import json
import os
import random
import sys
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from cellmodels.core.imports import is_library, put_first
from cellmodels.core.seeding import seed_globals, seed_numba
from runner.execute.usage import NOTES
from runner.plan.snapshot import Workspace
from runner.system.observer import sitecustomize
from runner.system.observer.sitecustomize import Observer


def begin(workspace: Workspace, folder: Path, seed: int) -> Observer:
    """`folder` is the solve's own."""
    arguments = workspace.observer(str(folder / NOTES))
    (folder / "observer.json").write_text(json.dumps(arguments))
    (folder / "tmp").mkdir()
    tempfile.tempdir = None
    search_path = [os.path.dirname(sitecustomize.__file__), os.environ.get("PYTHONPATH")]
    os.environ.update(
        {sitecustomize.VARIABLE: str(folder / "observer.json")},
        TMPDIR=str(folder / "tmp"),
        PYTHONPATH=os.pathsep.join(filter(None, search_path)),
        PYTHONHASHSEED=str(seed % 2**32),
    )
    observer = Observer(**arguments)
    observer.start()
    sys.modules["__main__"] = ModuleType("__main__")  # or a spawned child would import our host again
    workspace.extend_import_path()
    if not is_library(f"{workspace.roots[0]}/"):
        put_first(workspace.here(workspace.roots[0]))
    return observer


def end() -> None:
    """What Python does at its exit. Files come first too, as a thread or a child may never end."""
    _flush_files()
    threading._shutdown()  # type: ignore[attr-defined]
    atexit._run_exitfuncs()
    _flush_files(close=True)
    ctypes.CDLL(None).fflush(None)


def _flush_files(*, close: bool = False) -> None:
    """Text before the bytes under it, and a compressed stream before its file."""
    any_file = io.IOBase.__base__ or io.IOBase  # the class written in C, which is quick to test for
    files = [each for each in gc.get_objects() if issubclass(type(each), any_file)]
    for file in sorted(
        files, key=lambda file: (not isinstance(file, io.TextIOBase), type(file).__module__ == "_io")
    ):
        with suppress(Exception):
            file.close() if close and file.fileno() > 2 and file.writable() else file.flush()


class Entropy:
    """Stands in for the system's, so that a generator made without a seed follows the solve's."""

    def __init__(self, seed: int) -> None:
        self._seed, self._source = seed, random.Random(f"entropy {seed}")
        self._forks = 0
        self._generators: dict[int, object] = {}

    def take_over(self) -> None:
        seed_python = random.Random.seed

        def seed(generator: random.Random, a: Any = None, version: int = 2) -> None:
            seed_python(generator, self._bits(128) if a is None else a, version)

        tempfile._get_candidate_names().rng  # type: ignore[attr-defined]  # noqa: B018 (names stay random)
        random.Random.seed = seed  # type: ignore[assignment]
        random.seed = random._inst.seed
        np.random.bit_generator.randbits = self._bits  # type: ignore[attr-defined]
        os.register_at_fork(before=self._count_fork, after_in_child=self._branch)
        seed_globals(self._bits(31))

    def after_import(self, spec: ModuleSpec, load: Callable[[], ModuleType]) -> ModuleType:
        # What a module draws must not depend on which others the host happened to have loaded.
        outer, self._source = self._source, random.Random(f"entropy {self._seed} {spec.name}")
        try:
            module = load()
        finally:
            self._source = outer
        if spec.name == "numba":
            seed_numba(self._seed)
        elif self._seed and not is_library(spec.origin):
            # A seed that is written into a module would make all solves alike. Seed 0 leaves it as it is.
            classes = [
                each for each in vars(module).values() if type(each) is type and each.__module__ == spec.name
            ]
            for owner in (module, *classes):
                for value in list(vars(owner).values()):
                    self._reseed(value)
        return module

    def _reseed(self, value: Any) -> None:
        kinds = (random.Random, np.random.Generator, np.random.RandomState)
        if issubclass(type(value), kinds) and id(value) not in self._generators:
            self._generators[id(value)] = value
            if isinstance(value, np.random.Generator):
                seeds = [self._seed, int(value.integers(2**62))]
                value.bit_generator.state = type(value.bit_generator)(seeds).state
            else:
                value.seed(random.Random(f"{self._seed} {value.random()}").getrandbits(32))

    def _bits(self, count: int) -> int:
        return self._source.getrandbits(count)

    def _count_fork(self) -> None:
        self._forks += 1

    def _branch(self) -> None:
        """Each child has entropy of its own, as it would have from the system."""
        self._source = random.Random(f"{self._bits(128)} {self._forks}")
        random.seed()
