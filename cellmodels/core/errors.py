"""What can go wrong, and the wording shared by all messages about bad input."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """A file, setting or name cannot be used. The message is one line: place, then cause."""


class InvalidDesign(ValueError):
    """A design breaks a constraint. Raised by evaluators, with the constraint in words."""


class Infeasible(Exception):
    """Raised by a method that has proven that the instance has no feasible design."""


class Unsolved(Exception):
    """The solve cannot go on, though nothing is broken and nothing is proven."""


class TooLarge(Unsolved):
    """The method's model would not fit in the memory limit."""


def unknown(kind: str, name: object, valid: Iterable[str]) -> str:
    """The message for a wrong name, with the nearest valid one."""
    names = {option.lower(): option for option in valid}
    message = f"unknown {kind} {name!r}"
    if not names:
        return f"{message}; there are none"
    if near := difflib.get_close_matches(str(name).lower(), names, n=1, cutoff=0.5):
        return f"{message}; did you mean {names[near[0]]!r}?"
    return f"{message}; choose from {some(names.values(), 12)}"


def some(names: Iterable[str], most: int = 3) -> str:
    """The first few of many names."""
    listed = list(names)
    rest = f" and {len(listed) - most} more" if len(listed) > most else ""
    return ", ".join(listed[:most]) + rest
