"""What the commands' arguments have in common."""

import contextlib
import os
import re
import sys
from argparse import Namespace
from pathlib import Path
from typing import Any

from cellmodels import InputError, Instance
from cellmodels.core import Name, Schema, unknown
from cellmodels.examples import example_files
from runner.cluster.addresses import answers
from runner.config.library import Library
from runner.config.overrides import as_data, resolved
from runner.config.reading import Reading, read_instance


class Output(Schema):
    output: Name | None = None


def split(given: Namespace, *names: str, optional: int = 0) -> tuple[list[str], dict[str, Any]]:
    """The plain words, which must be `names` and some optional ones, and the overrides as data."""
    overrides = [word for word in given.words if re.match(r"\+*[\w.]+=", word) and not os.path.exists(word)]
    plain = [word for word in given.words if word not in overrides]
    hint = f"see cellrun {given.arguments[0]} --help"
    if len(plain) < len(names):
        raise InputError(f"missing {names[len(plain)]}; {hint}")
    if len(plain) > len(names) + optional:
        raise InputError(f"{plain[-1]!r} is one word too many; {hint}")
    return plain, resolved(as_data(overrides))


def library_of(given: Namespace) -> Library:
    return Library(Path(given.config_dir) if given.config_dir else None)


def prints_aside() -> contextlib.redirect_stdout[Any]:
    """What users' modules print on import must not mix with our output."""
    return contextlib.redirect_stdout(sys.stderr)


def instance_named(word: str, how: Reading) -> Instance[Any]:
    """A file, or else a built-in example."""
    examples = example_files()
    if not os.path.exists(word) and word not in examples and re.fullmatch(r"[\w-]+(\.\d[\w-]*)?", word):
        raise InputError(f"{word}: no such file, and {unknown('example', word, examples)}")
    with prints_aside():
        return read_instance(word if os.path.isfile(word) else examples.get(word, word), how, how.settings)


def require_free_port(ip: str, port: int) -> None:
    if answers(ip, port):
        raise InputError(f"port {port} is in use; give another with port=N")


def new_file(path: str) -> Path:
    """An output file, which must not replace a user's own."""
    if os.path.exists(path):
        raise InputError(f"{path}: exists already; remove it, or give another output=FILE")
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    return Path(path)
