"""The papers' examples, as instance files."""

from pathlib import Path
from typing import Any

from cellmodels.core import InputError, Instance, unknown
from cellmodels.formats import read


def example_files() -> dict[str, Path]:
    return {path.stem: path for path in sorted(Path(__file__).parent.glob("*.json"))}


def example(name: str) -> Instance[Any]:
    """A published example, such as `szwarc-3.1`."""
    files = example_files()
    if name not in files:
        raise InputError(unknown("example", name, files))
    return read(files[name])
