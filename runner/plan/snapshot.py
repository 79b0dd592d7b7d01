"""The user's project as it was at a study's start, and as a worker lays it out for its solves."""

import hashlib
import os
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from cellmodels import InputError
from cellmodels.core.imports import LIBRARY_MARKS
from runner.plan.own_files import digest_of, files_below, is_below, is_own
from runner.plan.user_code import UserCode
from runner.system.observer.sitecustomize import Observer

#: Bytes that each worker gets at most: of the files that the code names, and of all others.
MOST_NAMED, MOST_OTHERS = 200 * 10**6, 20 * 10**6
_MODULES = (".py", ".so")


class File(NamedTuple):
    content: bytes
    executable: bool = False


@dataclass(frozen=True)
class Workspace:
    """Where a solve finds the project. All paths in it are this machine's, except `project`."""

    project: str
    """The driver's working directory."""
    mirror: str
    """The snapshot's files lie below it, under their whole paths."""
    in_place: bool
    """This machine sees the project itself."""
    roots: list[str]
    copies: dict[str, str]
    """What stands in for the files that must not change during the study."""

    def here(self, path: str) -> str:
        return path if self.in_place else self.mirror + path

    def at_driver(self, path: str) -> str:
        return path.removeprefix(self.mirror) if is_below(path, self.mirror) else path

    def observer(self, notes: str | None) -> dict:
        """The arguments of an `Observer`."""
        return {
            "copies": self.copies,
            "libraries": list(LIBRARY_MARKS),
            "notes": notes,
            "in_place": self.in_place,
        }

    def freeze_imports(self) -> None:
        Observer(**self.observer(None)).start()
        self.extend_import_path()

    def extend_import_path(self) -> None:
        """The mirror comes last, for modules that have been deleted since."""
        folders = [*map(self.here, self.roots), *(self.mirror + root for root in self.roots)]
        sys.path += [folder for folder in folders if folder not in sys.path]


@dataclass
class Snapshot:
    project: str
    inode: int = 0
    time_ns: int = 0
    roots: list[str] = field(default_factory=list)
    """The folders of the methods' and models' modules, then the others on the import path."""
    frozen: dict[str, File] = field(default_factory=dict)
    """Modules, programs and declared files, by their paths. Solves get these instead of later versions."""
    others: dict[str, File] = field(default_factory=dict)
    """For nodes that do not see the project. In place, a solve or its program may write such a file."""

    @classmethod
    def take(cls, code: UserCode, *, travels: bool, secrets: Iterable[str] = ()) -> "Snapshot":
        project = os.getcwd()
        snapshot = cls(project, os.stat(project).st_ino, time.time_ns())
        own = [folder for folder in map(os.path.abspath, sys.path) if is_own(f"{folder}/", project)]
        snapshot.roots = list(dict.fromkeys([*code.roots, project, *own]))
        pinned = [os.path.join(project, name) for name in code.pinned]
        snapshot.frozen = {path: File(content) for path, content in code.modules.items()}
        room = _read(pinned, snapshot.frozen, MOST_NAMED)
        for name, path in zip(code.pinned, pinned, strict=True):
            if digest_of(path) != code.pinned[name]:
                raise InputError(f"{name}: changed while the study was starting; run the command again")
        named = [path for path in _named(code.texts, project) if path != project]
        folders = [root for root in snapshot.roots if is_own(f"{root}/", project)]
        folders += [path for path in named if os.path.isdir(path) and not is_below(path, project)]
        found = dict.fromkeys(file for folder in folders for file in files_below(folder))
        named_files = [path for path in named if os.path.isfile(path)]
        modules = (file for file in (*named_files, *found) if file.endswith(_MODULES))
        _read(modules, snapshot.frozen, MOST_OTHERS)
        if travels:
            left_out = {*snapshot.frozen, *map(os.path.abspath, secrets)}
            named_files += [file for file in found if any(is_below(file, folder) for folder in named)]
            _read((file for file in named_files if file not in left_out), snapshot.others, room)
            _read(sorted(found.keys() - left_out, key=_size), snapshot.others, MOST_OTHERS)
        return snapshot

    def __bool__(self) -> bool:
        """Whether the study runs any of the user's code."""
        return bool(self.roots)

    def digest_at_start(self, name: str) -> str | None:
        """As far as it is known; of another file, the digest now."""
        path = os.path.join(self.project, name)
        if file := self.frozen.get(path) or self.others.get(path):
            return hashlib.sha256(file.content).hexdigest()[:24]
        return digest_of(path)

    def was_there(self, name: str) -> bool:
        """Whether the project had this file at the start."""
        path = os.path.join(self.project, name)
        return os.path.isfile(path) and os.stat(path).st_ctime_ns < self.time_ns

    def lay_out(self, folder: Path) -> Workspace:
        mirror, in_place = os.path.realpath(folder / "project"), self._is_here()
        os.makedirs(mirror + self.project, exist_ok=True)
        for path, file in (self.frozen if in_place else self.frozen | self.others).items():
            copy = Path(mirror + path)
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_bytes(file.content)
            copy.chmod(0o700 if file.executable else 0o600)
        if not in_place:  # what is too large to travel may have been put on the node by hand
            for path in files_below(self.project):
                with suppress(OSError):
                    os.makedirs(os.path.dirname(mirror + path), exist_ok=True)
                    os.symlink(path, mirror + path)
        copies = {path: mirror + path for path in (self.frozen if in_place else self.frozen | self.others)}
        return Workspace(self.project, mirror, in_place, self.roots, copies)

    def install(self, folder: Path) -> None:
        """From now on, this process imports the user's modules as they were."""
        if self.frozen:
            self.lay_out(folder).freeze_imports()

    def _is_here(self) -> bool:
        """The same folder, or a copy with all the same files."""
        if not os.path.isdir(self.project):
            return False
        files = [*self.frozen, *self.others]
        if os.stat(self.project).st_ino == self.inode and any(map(os.path.exists, files)):
            return True
        return all(digest_of(path) == self.digest_at_start(path) for path in files)


def _named(texts: Iterable[str], project: str) -> Iterator[str]:
    """The user's own files and folders among them. A folder above the project is too much to mean."""
    for text in sorted(texts):
        if 0 < len(text) < 1000 and "\0" not in text and os.path.exists(path := os.path.abspath(text)):
            own = is_own(f"{path}/" if os.path.isdir(path) else path, project)
            if own and not is_below(project, path):
                yield path


def _size(path: str) -> tuple[int, str]:
    with suppress(OSError):
        return os.path.getsize(path), path
    return 0, path


def _read(paths: Iterable[str], files: dict[str, File], room: int) -> int:
    """Add the files that fit, and return the room that is left."""
    for path in paths:
        with suppress(OSError):
            if path not in files and os.path.getsize(path) <= room:
                files[path] = File(Path(path).read_bytes(), os.access(path, os.X_OK))
                room -= len(files[path].content)
    return room
