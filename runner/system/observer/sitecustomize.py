"""Notes which files a solve uses, and gives it the user's code as it was at the study's start.

Any Python from 3.8 on may load this file at its start, so it needs the standard library alone. It wraps the
functions that open and run files, because an audit hook would more than halve the speed of `copy.deepcopy`.
"""

from __future__ import annotations

import builtins
import contextlib
import functools
import importlib.machinery
import importlib.util
import io
import json
import os
import re
import subprocess
import sys
from typing import Any

#: Names the file with the `Observer`'s arguments.
VARIABLE = "CELLRUN_OBSERVER"
#: What a note says of its file. A file that is NAMED, in a command or a parameter, may be read or written.
READ, WRITTEN, RUN, NAMED, SOUGHT, STARTED = "read", "written", "run", "named", "sought", "started"

_open, _stat = io.open, os.stat
_WRITING = os.O_WRONLY | os.O_RDWR


def signature(path: str) -> list[int] | None:
    """Changes whenever the file does. The first number is the time of that."""
    try:
        status = _stat(path)
    except (OSError, ValueError):
        return None
    return [status.st_ctime_ns, status.st_mtime_ns, status.st_size, status.st_ino]


def words_of(text: str) -> list[str]:
    """Whatever may be a file's name in a command line or a script."""
    return [text, *re.findall(r"[^\s'\"=,:;<>|&()]+", text), *re.findall(r"""['"]([^'"\n]+)['"]""", text)]


def _differs(path: str, copy: str) -> bool:
    try:
        with _open(path, "rb") as one, _open(copy, "rb") as other:
            return one.read() != other.read()
    except OSError:
        return True


class Observer:
    def __init__(
        self, copies: dict[str, str], libraries: list[str], notes: str | None, in_place: bool
    ) -> None:
        """`copies` stand in for the files that must not change. `notes` is a file to append to."""
        self._copies, self._libraries, self._notes = copies, libraries, notes
        self._in_place = in_place
        self._noted: set[tuple[str, str]] = set()

    def note(self, kind: str, path: str) -> None:
        if self._notes and (kind, path) not in self._noted:
            self._noted.add((kind, path))
            with contextlib.suppress(OSError), _open(self._notes, "ab", buffering=0) as notes:
                notes.write(json.dumps([kind, path, signature(path)]).encode() + b"\n")

    def use(self, kind: str, file: Any, *, exact: bool = False) -> Any:
        """The file to take in its place. With `exact`, a copy only if the original has changed."""
        try:
            path = os.path.abspath(os.fsdecode(file))
        except (TypeError, ValueError, OSError):
            return file
        copy = self._copies.get(path)
        if copy and kind != WRITTEN and (WRITTEN, path) not in self._noted:
            if not exact or _differs(path, copy):
                file = path = copy
        elif self._is_library(path):
            return file
        self.note(kind, path)
        return file

    def mention(self, text: str, folder: str = "") -> None:
        for word in words_of(text)[:1000]:
            if os.path.isfile(os.path.join(folder, word)):
                self.note(NAMED, os.path.abspath(os.path.join(folder, word)))

    def start(self) -> None:
        for owner, name, wrapper in (
            (builtins, "open", self._opening),
            (io, "open", self._opening),
            (io, "open_code", self._opening),
            (sys.modules.get("bz2"), "_builtin_open", self._opening),
            (os, "open", self._opening_descriptor),
            (None if self._in_place else os, "stat", self._seeking),
            (os, "rename", self._renaming),
            (os, "replace", self._renaming),
            *((os, name, self._executing) for name in ("system", "execv", "execve", "posix_spawn")),
            (sys.modules.get("ctypes"), "_dlopen", self._linking),
            (subprocess.Popen, "__init__", self._starting),
            (importlib.machinery.SourceFileLoader, "get_code", self._importing),
            (importlib.machinery.ExtensionFileLoader, "create_module", self._importing_compiled),
        ):
            if original := getattr(owner, name, None):
                setattr(owner, name, _wrapped(original, wrapper, method=isinstance(owner, type)))
        if sources := sys.modules.get("numpy.lib._datasource"):  # it has kept the first `open`
            sources._file_openers._file_openers[None] = io.open

    def _is_library(self, path: str) -> bool:
        return any(mark in path for mark in self._libraries)

    def _opening(self, call: Any, file: Any, mode: Any = None, *rest: Any, **options: Any) -> Any:
        file = self.use(WRITTEN if set(str(mode or "")) & set("wax+") else READ, file)
        return call(file, **options) if mode is None else call(file, mode, *rest, **options)

    def _opening_descriptor(self, call: Any, path: Any, flags: int, *rest: Any, **options: Any) -> Any:
        if options.get("dir_fd") is None:
            path = self.use(WRITTEN if flags & _WRITING else READ, path)
        return call(path, flags, *rest, **options)

    def _seeking(self, call: Any, path: Any, **options: Any) -> Any:
        """Code that finds a file missing on a node may go on without it."""
        try:
            return call(path, **options)
        except FileNotFoundError:
            return call(self.use(SOUGHT, path), **options)

    def _renaming(self, call: Any, src: Any, dst: Any, **options: Any) -> Any:
        return call(self.use(WRITTEN, src), self.use(WRITTEN, dst), **options)

    def _linking(self, call: Any, name: Any, *rest: Any) -> Any:
        return call(self.use(RUN, name, exact=True) if os.sep in str(name) else name, *rest)

    def _executing(self, call: Any, command: Any, *rest: Any, **options: Any) -> Any:
        self._command([command, *(rest[0] if rest else ())], "")
        return call(command, *rest, **options)

    def _starting(self, call: Any, process: Any, args: Any, *rest: Any, **options: Any) -> Any:
        folder = os.fsdecode(options.get("cwd") or "")
        if isinstance(args, (str, bytes, os.PathLike)):
            self._command([args], folder)
        else:
            args = self._command(list(args), folder)
        return call(process, args, *rest, **options)

    def _command(self, words: list[Any], folder: str) -> list[Any]:
        """The command, with copies in place of the files that have changed."""
        self.note(STARTED, "")
        for place, word in enumerate(words):
            text = os.fsdecode(word) if isinstance(word, (str, bytes, os.PathLike)) else ""
            path = os.path.abspath(os.path.join(folder, text))
            if place == 0 and os.sep not in text:
                found = (os.path.join(each, text) for each in os.get_exec_path())
                path = next(
                    (os.path.abspath(each) for each in found if each in self._copies or os.path.isfile(each)),
                    "",
                )
            if path in self._copies or (place == 0 and os.path.isfile(path)):
                if (copy := self.use(RUN, path, exact=True)) != path:
                    words[place] = copy
            else:
                self.mention(text, folder)
        return words

    def _importing(self, call: Any, loader: Any, name: str) -> Any:
        if loader.path not in self._copies and self._is_library(loader.path):
            return call(loader, name)
        # Cached bytecode is matched to its source by the second, so it may be stale.
        source = self.use(RUN, loader.path)
        shown = source if source != loader.path and _differs(loader.path, source) else loader.path
        return loader.source_to_code(loader.get_data(source), shown)

    def _importing_compiled(self, call: Any, loader: Any, spec: Any) -> Any:
        spec.origin = self.use(RUN, spec.origin, exact=True)
        return call(loader, spec)


def _wrapped(original: Any, wrapper: Any, *, method: bool) -> Any:
    def function(*arguments: Any, **options: Any) -> Any:
        return wrapper(original, *arguments, **options)

    # A built-in function that a class holds does not become a method, and neither does a partial.
    return functools.wraps(original)(function if method else functools.partial(function))


def _start_in_child() -> None:
    with contextlib.suppress(KeyError, OSError), _open(os.environ[VARIABLE]) as file:
        Observer(**json.load(file)).start()
    # This file has taken the place of the installation's own.
    sys.path[:] = [entry for entry in sys.path if entry != os.path.dirname(__file__)]
    spec = importlib.machinery.PathFinder.find_spec(__name__)
    if spec and spec.loader:
        spec.loader.exec_module(importlib.util.module_from_spec(spec))


if __name__ == "sitecustomize":
    _start_in_child()
