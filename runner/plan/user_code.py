"""The user's files that make a method's version: modules that it imports, its program, what it declares."""

import ast
import hashlib
import os
import sys
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property
from pathlib import Path
from types import ModuleType

from cellmodels import InputError
from cellmodels.core import digest
from cellmodels.core.imports import import_module
from runner.plan.own_files import digest_of, files_below, name_of
from runner.plan.patterns import matches

OURS = ("cellmodels", "runner")
#: Nothing that these modules return is in hash order, unless the caller made a set.
_ORDERLY = {*sys.stdlib_module_names, "cellmodels", "numpy", "numba"} - {
    "importlib",
    "runpy",
    "ast",
    "pickle",
}
_DISORDERLY = {"set", "frozenset", "hash", "__hash__", "exec", "eval", "__import__"}


@dataclass(frozen=True)
class UserCode:
    roots: Mapping[str, Mapping[str, bytes]] = field(default_factory=dict)
    """Modules by their folder on the driver's import path, then by their path below it."""
    pinned: Mapping[str, str] = field(default_factory=dict)
    """The digests of programs and declared files, by their names."""
    texts: frozenset[str] = frozenset()
    """Strings in the code and the parameters, some of which name files."""
    sees_hash_order: bool = False
    """False only if the source shows that it cannot, which spares each seed an interpreter of its own."""

    @classmethod
    def behind(cls, name: str) -> "UserCode":
        """The module that `module.name` names, and the modules beside it that it imports."""
        module = name.rpartition(".")[0]
        if not module or module.partition(".")[0] in OURS:
            return cls()
        return _behind(import_module(module), module)

    @classmethod
    def of_files(cls, patterns: Iterable[str]) -> "UserCode":
        return cls(pinned=_pinned(os.getcwd(), tuple(patterns)))

    def __bool__(self) -> bool:
        return bool(self.roots or self.pinned)

    def __or__(self, other: "UserCode") -> "UserCode":
        roots = {
            root: {**self.roots.get(root, {}), **other.roots.get(root, {})}
            for root in (*self.roots, *other.roots)
        }
        hash_order = self.sees_hash_order or other.sees_hash_order
        return UserCode(roots, {**self.pinned, **other.pinned}, self.texts | other.texts, hash_order)

    @cached_property
    def modules(self) -> dict[str, bytes]:
        """By their whole paths."""
        return {
            os.path.join(root, path): content
            for root, files in self.roots.items()
            for path, content in files.items()
        }

    @cached_property
    def version(self) -> str:
        """Depends on the files' content, not on where the project lies."""
        files = (item for files in self.roots.values() for item in files.items())
        modules = [(path, hashlib.sha256(content).hexdigest()) for path, content in files]
        return digest(sorted([*modules, *self.pinned.items()]))


@cache
def _pinned(project: str, patterns: tuple[str, ...]) -> dict[str, str]:
    """Read once, so that a command has one version of each method however often it asks."""
    pinned = {}
    for pattern in patterns:
        found = [os.path.abspath(path) for path in matches(pattern)]
        files = [file for path in found for file in (files_below(path) if os.path.isdir(path) else [path])]
        if not files:
            raise InputError(f"uses: {pattern}: no such file")
        for file in files:
            if (content := digest_of(file)) is None:
                raise InputError(f"uses: {file}: cannot be read")
            pinned[name_of(file, project)] = content
    return pinned


@cache
def _behind(module: ModuleType, name: str) -> UserCode:
    if (file := getattr(module, "__file__", None)) is None:
        return UserCode()
    path = Path(file).absolute()
    root = path.parents[name.count(".") + (path.name == "__init__.py")]
    files = {path.relative_to(root).as_posix(): path.read_bytes()}
    # Among installed libraries, follow imports only within the user's own package.
    only = name.partition(".")[0] if root.name in ("site-packages", "dist-packages") else None
    _collect(root, name, only, files, set())
    nodes = [node for source in files.values() for node in _nodes(source)]
    texts = {node.value for node in nodes if isinstance(node, ast.Constant) and isinstance(node.value, str)}
    orderly = _ORDERLY | {file.partition("/")[0].removesuffix(".py") for file in files}
    hash_order = path.suffix != ".py" or any(_may_see_hash_order(node, orderly) for node in nodes)
    return UserCode({str(root): files}, {}, frozenset(texts), hash_order)


def _may_see_hash_order(node: ast.AST, orderly: set[str]) -> bool:
    match node:
        case ast.Set() | ast.SetComp():
            return True
        case ast.Name(id=name) | ast.Attribute(attr=name):
            return name in _DISORDERLY or name.endswith("fields_set")
        case ast.BinOp(op=ast.BitAnd() | ast.BitOr() | ast.BitXor() | ast.Sub()):
            return any(getattr(each, "attr", "") in ("keys", "items") for each in ast.walk(node))
        case ast.Import() | ast.ImportFrom(level=0):
            return any(name.partition(".")[0] not in orderly for name in _imports([node], ""))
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
            for imported in _imports(_nodes(files[path]), package):
                _collect(root, imported, only, files, seen)


def _nodes(source: bytes) -> Iterable[ast.AST]:
    try:
        return ast.walk(ast.parse(source))
    except (SyntaxError, ValueError):
        return ()


def _imports(nodes: Iterable[ast.AST], package: str) -> Iterator[str]:
    """Every name that the code may import as a module, inside functions too."""
    for node in nodes:
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package.rsplit(".", node.level - 1)[0] if node.level else ""
            yield from (".".join(filter(None, (base, node.module, alias.name))) for alias in node.names)
