"""Finds models and methods by name: built-in ones by their folder and file, users' by import path."""

import importlib
import pkgutil
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Any

from cellmodels.core.errors import InputError, unknown
from cellmodels.core.imports import import_module
from cellmodels.core.requirements import Requirements


@cache
def model_names() -> tuple[str, ...]:
    """The built-in models: every folder in `models` that has a `methods` folder."""
    return tuple(sorted(folder.parent.name for folder in Path(__file__).parents[1].glob("models/*/methods")))


def find_requirements(name: str) -> Requirements:
    """A built-in model, or a user's `module.NAME`."""
    if name in model_names():
        found = importlib.import_module(f"cellmodels.models.{name}").MODEL
    elif "." in name:
        found = import_object(name)
    else:
        raise InputError(unknown("model", name, model_names()))
    if not isinstance(found, Requirements):
        raise InputError(f"{name} is a {type(found).__name__}, not a cellmodels.Model")
    return found


def import_object(path: str) -> Any:
    """The object that `module.name` names."""
    module_name, _, name = path.rpartition(".")
    if not all(word.isidentifier() for word in path.split(".")):
        raise InputError(f"{path!r} is no import path; write module.name, as in mine.solve for mine.py")
    try:
        module = import_module(module_name)
    except (Exception, SystemExit) as error:
        raise InputError(f"{path}: cannot import {module_name}: {type(error).__name__}: {error}") from error
    if not hasattr(module, name):
        public = [word for word in vars(module) if not word.startswith("_")]
        raise InputError(f"{getattr(module, '__file__', module_name)}: {unknown('name', name, public)}")
    return getattr(module, name)


class MethodFolder(Mapping[str, Callable[..., Any]]):
    """The `solve` function of each file in a model's `methods` folder, imported on demand."""

    def __init__(self, package: str, **aliases: str) -> None:
        self._model, self._package = package.rpartition(".")[2], f"{package}.methods"
        folder = importlib.import_module(self._package).__path__
        self._files = aliases | {file.name: file.name for file in pkgutil.iter_modules(folder)}

    def __getitem__(self, name: str) -> Callable[..., Any]:
        return importlib.import_module(f"{self._package}.{self._files[name]}").solve

    def identity(self, name: str) -> str:
        """What journals know a method by. It has the form of a path, but no file's move may change it."""
        return f"cellmodels.{self._model}.methods.{self._files[name]}"

    def __contains__(self, name: object) -> bool:
        return name in self._files

    def __iter__(self) -> Iterator[str]:
        return iter(self._files)

    def __len__(self) -> int:
        return len(self._files)
