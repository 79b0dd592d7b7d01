"""A program as a method: its command's words, and their placeholders. No shell ever reads them."""

import json
import os
import re
import shlex
import shutil
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from cellmodels import InputError
from cellmodels.core import unknown
from runner.plan.own_files import is_own

#: The placeholders that are no parameters.
TERMS = ("instance", "goals", "scratch", "seed", "time_limit", "memory_limit", "threads", "iterations")
_PLACEHOLDER = re.compile(r"\{(\{[A-Za-z_]\w*\})\}|\{([A-Za-z_]\w*)\}")
_SOURCES = (".py", ".jl", ".jar", ".r", ".m", ".js", ".sh", ".rb", ".pl", ".lua", ".java", ".dll", ".exe")
_SHELL_SYNTAX = {"|", "||", "&&", ";", "&", "<", ">", ">>", "2>", "2>&1"}


@dataclass(frozen=True)
class Program:
    """It has the members of a `Method` that a plan needs."""

    words: tuple[str, ...]
    version = 0

    @classmethod
    def parse(cls, command: str) -> "Program":
        try:
            words = shlex.split(command)
        except ValueError as error:
            raise InputError(f"command: {str(error).lower()}") from None
        if not words:
            raise InputError("command: it is empty")
        if syntax := _SHELL_SYNTAX.intersection(words, command.split()):
            raise InputError(
                f"command: no shell reads it, so {min(syntax)} has no meaning; put that in a script"
            )
        first = words[0] = os.path.expanduser(words[0])
        if not _PLACEHOLDER.search(first) and not shutil.which(first):
            if not os.path.isfile(first):
                raise InputError(f"command: {first}: no such program")
            hint = f"it is not executable; run chmod +x {first}" if os.sep in first else f"write ./{first}"
            raise InputError(f"command: {first}: {hint}")
        return cls(tuple(words))

    @property
    def identity(self) -> str:
        return f"command:{shlex.join(self.words)}"

    @property
    def placeholders(self) -> set[str]:
        return {match[2] for word in self.words for match in _PLACEHOLDER.finditer(word) if match[2]}

    @property
    def files(self) -> Iterable[str]:
        """The user's own programs and scripts among the words. Another file may be its output."""
        for place, word in enumerate(self.words):
            path = shutil.which(word) if place == 0 else word if word.lower().endswith(_SOURCES) else None
            if path and os.path.isfile(path) and is_own(os.path.abspath(path), os.getcwd()):
                yield path

    def takes(self, parameter: str) -> bool:
        return parameter in self.placeholders and parameter not in TERMS

    def parameters(self, given: Mapping[str, Any]) -> dict[str, Any]:
        names = sorted(filter(self.takes, self.placeholders))
        for name in given.keys() - names:
            raise InputError(f"params: the command has no placeholder {{{name}}} for a parameter")
        for name in names:
            if name not in given:
                raise InputError(
                    f"command: no parameter fills {{{name}}}: {unknown('placeholder', name, TERMS)}"
                )
        return dict(given)

    def filled(self, values: Mapping[str, Any]) -> list[str]:
        """A value stays within its word, whatever it holds. `{{name}}` gives `{name}`."""
        return [
            _PLACEHOLDER.sub(lambda match: match[1] or _text(values[match[2]]), word) for word in self.words
        ]


def _text(value: object) -> str:
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        value = int(value)  # 10 reads as a number of any type, and 10.0 does not
    return value if isinstance(value, str) else json.dumps(value)
