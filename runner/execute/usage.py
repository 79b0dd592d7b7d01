"""Which of the user's files went into a solve's result, from the notes of its observers."""

import json
import os
import re
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any

import psutil

from runner.plan.own_files import digest_of, is_below, is_own, name_of
from runner.plan.snapshot import Workspace
from runner.system.observer.sitecustomize import (
    NAMED,
    READ,
    RUN,
    SOUGHT,
    STARTED,
    WRITTEN,
    Observer,
    signature,
    words_of,
)
from runner.system.processes import descendants

NOTES = "notes.jsonl"
#: In place of a digest: the file changed under the solve, or the solve's node lacked it.
CHANGED, NOT_SENT = "changed", "not sent"
#: Bytes of a shell script, and of a compiled program, that are searched for the names of files.
LONGEST_SCRIPT, LONGEST_BINARY = 20_000, 20 * 10**6
_FILE_NAME = re.compile(rb"(?<=\0)[\w./-]{1,200}\.[A-Za-z]\w{0,7}(?=\0)")
#: A program holds its sources' names, but does not read them.
_COMPILED_SOURCES = (".c", ".cc", ".cpp", ".cxx", ".h", ".hpp", ".rs", ".go", ".f", ".f90", ".o")


def used_files(
    workspace: Workspace, folder: Path, started: int, pinned: Iterable[str]
) -> dict[str, str | None]:
    """Digests by name; None for a file that was looked for in vain. `started` is a file's change time.

    What the solve wrote is no input. Nobody observes what a program writes, so a file that changed
    while the solve had children is taken for their output, unless it was run or read before that.
    """
    notes = list(_notes(folder / NOTES))
    written = {path for kind, path, _ in notes if kind == WRITTEN}
    had_children = any(kind == STARTED for kind, _, _ in notes)
    scripts = {path for kind, path, _ in notes if kind in (RUN, NAMED) and not path.endswith(".py")}
    notes += [[NAMED, path, signature(path)] for path in _named_in(scripts, workspace)]
    used: dict[str, str | None] = {}
    for kind, path, seen in notes:
        original = workspace.at_driver(path)
        if kind == STARTED or path in written or is_below(path, str(folder)) or os.path.isdir(path):
            continue
        now = signature(path)
        if kind == SOUGHT and now != seen:
            continue
        changed = now is not None and now[0] >= started
        output = changed and (
            kind == NAMED or (kind == READ and had_children and (not seen or seen[0] >= started))
        )
        if output or not is_own(original, workspace.project):
            continue
        content = digest_of(path) if now == seen else CHANGED
        name = name_of(original, workspace.project)
        if used.get(name) != CHANGED:
            used[name] = content or (None if workspace.in_place else NOT_SENT)
    noted = {path for _, path, _ in notes}
    for name in pinned:
        path = os.path.join(workspace.project, name)
        copy = workspace.copies.get(path)
        if copy is None or (had_children and copy not in noted):  # a program may have read the original
            used.setdefault(
                name, digest_of(workspace.here(path)) or (None if workspace.in_place else NOT_SENT)
            )
    return used


def _notes(file: Path) -> Iterator[list[Any]]:
    with suppress(OSError), file.open("rb") as lines:
        for line in lines:
            with suppress(ValueError):
                yield json.loads(line)


def _named_in(programs: set[str], workspace: Workspace) -> Iterator[str]:
    """A wrapper script names the program that it runs, and a compiled one its data files."""
    for program in programs:
        if is_own(workspace.at_driver(program), workspace.project) and os.path.isfile(program):
            for word in _words_in(program, digest_of(program)):
                paths = (word, os.path.join(os.path.dirname(program), word.lstrip("/")))
                yield from map(os.path.abspath, filter(os.path.isfile, paths))


@lru_cache(maxsize=64)
def _words_in(program: str, digest: str | None) -> set[str]:
    with suppress(OSError), open(program, "rb") as file:
        head = file.read(LONGEST_SCRIPT)
        if head.startswith(b"#!") or program.endswith(".sh"):
            return set(words_of(os.fsdecode(head))[1:])
        if head.startswith(b"\x7fELF"):
            names = map(os.fsdecode, _FILE_NAME.findall(head + file.read(LONGEST_BINARY)))
            return {name for name in names if not name.lower().endswith(_COMPILED_SOURCES)}
    return set()


class Sampler:
    """Sees what a solve's processes have open or loaded, in any language, at ever longer intervals."""

    def __init__(self, workspace: Workspace, folder: Path) -> None:
        self._observer = Observer(**workspace.observer(str(folder / NOTES)))
        self._workspace, self._start, self._next = workspace, time.monotonic(), 0.0

    def look(self) -> None:
        if (age := time.monotonic() - self._start) < self._next:
            return
        self._next = min(2 * age, age + 10)
        for pid in descendants(os.getpid()):
            with suppress(psutil.Error, OSError):
                paths = {
                    (WRITTEN if each.mode in ("w", "a") else NAMED, each.path)
                    for each in psutil.Process(pid).open_files()
                }
                lines = os.fsdecode(Path(f"/proc/{pid}/maps").read_bytes()).splitlines()
                paths |= {
                    (NAMED, line[line.index("/") :]) for line in lines if "/" in line and " r-xp " in line
                }
                for kind, path in paths:
                    if is_own(self._workspace.at_driver(path), self._workspace.project) and os.path.isfile(
                        path
                    ):
                        self._observer.note(kind, path)
