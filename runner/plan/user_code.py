"""A snapshot of a user's own modules: it versions their results, and travels to nodes with each solve."""

import ast
import hashlib
import sys
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from cellmodels.core import digest

OURS = ("cellmodels", "runner")


@dataclass(frozen=True)
class UserCode:
    """Files by their folder on the driver's import path, then by their path below it."""

    roots: Mapping[str, Mapping[str, bytes]] = field(default_factory=dict)

    @classmethod
    def behind(cls, name: str) -> "UserCode":
        """The imported module that `module.name` names, and the modules beside it that it imports."""
        module = name.rpartition(".")[0]
        file = getattr(sys.modules.get(module), "__file__", None)
        if file is None or module.partition(".")[0] in OURS:
            return cls()
        path = Path(file).absolute()
        root = path.parents[module.count(".") + (path.name == "__init__.py")]
        files = {path.relative_to(root).as_posix(): path.read_bytes()}
        # Among installed libraries, follow imports only within the user's own package.
        only = module.partition(".")[0] if root.name in ("site-packages", "dist-packages") else None
        _collect(root, module, only, files, set())
        return cls({str(root): files})

    def __or__(self, other: "UserCode") -> "UserCode":
        roots = {*self.roots, *other.roots}
        return UserCode({root: {**self.roots.get(root, {}), **other.roots.get(root, {})} for root in roots})

    @property
    def version(self) -> str:
        """Depends on the files' content, not on where they lie."""
        files = (item for files in self.roots.values() for item in files.items())
        return digest(sorted((path, hashlib.sha256(content).hexdigest()) for path, content in files))

    def install(self, scratch: Path) -> None:
        """Make the snapshot importable: in place where this machine has the same files, else as a copy."""
        for number, (root, files) in enumerate(self.roots.items()):
            folder = Path(root)
            if not all(_holds(folder / path, content) for path, content in files.items()):
                folder = scratch / str(number)
                for path, content in files.items():
                    (folder / path).parent.mkdir(parents=True, exist_ok=True)
                    (folder / path).write_bytes(content)
                sys.path.insert(0, str(folder))
            sys.path.append(str(folder))


def _holds(file: Path, content: bytes) -> bool:
    try:
        return file.read_bytes() == content
    except OSError:
        return False


def _collect(root: Path, module: str, only: str | None, files: dict[str, bytes], seen: set[str]) -> None:
    top, (parent, _, _) = module.partition(".")[0], module.rpartition(".")
    if not module or module in seen or top in OURS or only not in (None, top):
        return
    seen.add(module)
    _collect(root, parent, only, files, seen)
    stem = module.replace(".", "/")
    for path, package in ((f"{stem}/__init__.py", module), (f"{stem}.py", parent)):
        if (root / path).is_file():
            files[path] = (root / path).read_bytes()
            for imported in _imports(files[path], package):
                _collect(root, imported, only, files, seen)


def _imports(source: bytes, package: str) -> Iterator[str]:
    """Every name that the source may import as a module, inside functions too."""
    try:
        tree = ast.parse(source)
    except (SyntaxError, ValueError):
        return
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package.rsplit(".", node.level - 1)[0] if node.level else ""
            yield from (".".join(filter(None, (base, node.module, alias.name))) for alias in node.names)
