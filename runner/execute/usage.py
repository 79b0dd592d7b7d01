"""Which of the user's files went into a solve's result, from the notes of its observers."""

import json
import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from runner.plan.own_files import digest_of, is_below, is_own, name_of
from runner.plan.snapshot import Workspace
from runner.system.observer.sitecustomize import (
    NAMED,
    READ,
    RUN,
    SOUGHT,
    STARTED,
    WRITTEN,
    signature,
    words_of,
)

NOTES = "notes.jsonl"
#: In place of a digest: the file changed under the solve, or the solve's node lacked it.
CHANGED, NOT_SENT = "changed", "not sent"
#: Bytes of a shell script that are searched for the names of files.
LONGEST_SCRIPT = 20_000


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


def _named_in(scripts: set[str], workspace: Workspace) -> Iterator[str]:
    """A wrapper script names the program that it runs."""
    for script in scripts:
        with suppress(OSError):
            if is_own(workspace.at_driver(script), workspace.project) and os.path.isfile(script):
                with open(script, "rb") as file:
                    text = os.fsdecode(file.read(LONGEST_SCRIPT))
                if text.startswith("#!") or script.endswith(".sh"):
                    for word in set(words_of(text)[1:]):
                        paths = (word, os.path.join(os.path.dirname(script), word.lstrip("/")))
                        yield from map(os.path.abspath, filter(os.path.isfile, paths))
