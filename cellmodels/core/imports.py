"""Imports users' modules as a script would, and tells them from installed libraries."""

import importlib
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from types import ModuleType
from typing import Any

#: A file whose path holds one of these belongs to Python, to an installed library or to us.
LIBRARY_MARKS = (
    "/site-packages/",
    "/dist-packages/",
    f"{Path(os.__file__).parent}/",
    *(f"{Path(__file__).parents[2] / package}/" for package in ("cellmodels", "runner")),
)
#: Modules whose classes a solve's messages are made of. No helper may take their place.
_INDISPENSABLE = ("cellmodels.", "runner.execute.", "__main__.")

#: Users' modules by name, with what `sys.modules` held under that name afterwards.
_imported: dict[str, tuple[ModuleType, ModuleType | None]] = {}


def is_library(file: object) -> bool:
    """True also for a module without a file."""
    return not (isinstance(file, str) and os.sep in file) or any(mark in file for mark in LIBRARY_MARKS)


def import_module(name: str) -> ModuleType:
    """One in the working directory finds its helpers first, but they take no library's place for good."""
    if name in _imported and _imported[name][1] is sys.modules.get(name):
        return _imported[name][0]
    folder, top = os.getcwd(), name.partition(".")[0]
    if folder not in sys.path:
        sys.path.append(folder)
    arguments, sys.argv = sys.argv, sys.argv[:1]  # a script may parse them at import
    try:
        if sys.path[0] != folder and top in _modules_in(folder):
            with _first(folder):
                module = importlib.import_module(name)
        else:
            module = importlib.import_module(name)
    finally:
        sys.argv = arguments
    _imported[name] = module, sys.modules.get(name)
    return module


def put_first(folder: str) -> dict[str, ModuleType]:
    """Let a folder's modules win over libraries, also over loaded ones. Returns those."""
    sys.path.insert(0, folder)
    own = _modules_in(folder)
    beaten = {top for top in own & sys.modules.keys() if _is_from_elsewhere(sys.modules[top], folder)}
    return {name: sys.modules.pop(name) for name in _loaded_below(beaten)}


@contextmanager
def _first(folder: str) -> Iterator[None]:
    elsewhere = [entry for entry in sys.path if os.path.abspath(entry) != folder]
    before, hidden = set(sys.modules), put_first(folder)
    try:
        yield
    finally:
        with suppress(ValueError):
            sys.path.remove(folder)
        os.chdir(folder)  # a script may move at import
        loaded = (_modules_in(folder) & sys.modules.keys()) - (before - hidden.keys())
        for name in _loaded_below({top for top in loaded if _has_code(PathFinder.find_spec(top, elsewhere))}):
            del sys.modules[name]
        sys.modules.update(hidden)


def _modules_in(folder: str) -> set[str]:
    with suppress(OSError), os.scandir(folder) as entries:
        return {
            entry.name.removesuffix(".py")
            for entry in entries
            if entry.name.endswith(".py") or (entry.is_dir() and os.path.isfile(f"{entry.path}/__init__.py"))
        }
    return set()


def _has_code(spec: ModuleSpec | None) -> bool:
    return spec is not None and spec.has_location


def _is_from_elsewhere(module: ModuleType, folder: str) -> bool:
    spec = getattr(module, "__spec__", None)
    if spec is None or not spec.has_location:  # what is built into Python wins in a script too
        return False
    return Path(spec.origin).parents[spec.submodule_search_locations is not None] != Path(folder)


def _loaded_below(tops: set[str]) -> list[str]:
    names = [name for name in list(sys.modules) if name.partition(".")[0] in tops] if tops else []
    return [name for name in names if not f"{name}.".startswith(_INDISPENSABLE)]


@contextmanager
def around_loading(wrapper: Callable[[ModuleSpec, Callable[[], ModuleType]], ModuleType]) -> Iterator[None]:
    """Send each first import through `wrapper(spec, load)`. Python has no public hook for that."""
    machinery: Any = importlib.import_module("importlib._bootstrap")
    load = machinery._load_unlocked
    machinery._load_unlocked = lambda spec: wrapper(spec, lambda: load(spec))
    try:
        yield
    finally:
        machinery._load_unlocked = load
