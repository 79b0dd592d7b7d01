"""Hydra's override syntax, made forgiving where it would surprise."""

from collections.abc import Collection, Iterable
from typing import Any

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Quote, QuotedString
from hydra.errors import HydraException

from cellmodels import InputError
from cellmodels.core import merged

#: Keys whose value is text as typed, though it may hold brackets, commas or only digits.
TEXT_KEYS = frozenset(
    {
        *("files", "examples", "output", "name", "best_known", "best_known_column", "encoding"),
        *("machine_table", "distance_table", "tracking.uri", "cluster.token_file", "token_file"),
        *("cluster.slurm.time", "cluster.slurm.partition", "cluster.slurm.options", "cluster.slurm.setup"),
    }
)


def key_of(word: str) -> str:
    return word.partition("=")[0].lstrip("+~")


def normalised(word: str, groups: Collection[str] = ()) -> str:
    """An override that needs no `+` for a new key: the schema judges keys, and knows the nearest."""
    key, value = key_of(word), word.partition("=")[2]
    if word.startswith("~") or (key in groups and not value.startswith("{")):
        return word.lstrip("+")
    if "=" not in word or not key:
        raise InputError(f"{word!r} is not KEY=VALUE; see cellrun --help")
    if key in TEXT_KEYS and value != "null" and not value.startswith(("[", "'", '"')):
        value = QuotedString(value, Quote.single).with_quotes()
    override = f"++{key}={value}"
    try:
        parsed = OverridesParser.create().parse_override(override)
    except HydraException:
        raise InputError(
            f"cannot read {word!r}: quote text as '\"a (b)\"', and write lists as [a,b]"
        ) from None
    if parsed.is_sweep_override():
        raise InputError(f"{word!r}: write a list as [a,b]; `sweep` and `grid` cross values")
    return override


def as_data(words: Iterable[str]) -> dict[str, Any]:
    """Overrides alone, for commands that have no config file."""
    data: dict[str, Any] = {}
    for word in words:
        value = OverridesParser.create().parse_override(normalised(word)).value()
        data = merged(data, nested(key_of(word), value))
    return data


def nested(path: str, value: object) -> dict[str, Any]:
    """`a.b` and 1 give {a: {b: 1}}."""
    first, _, rest = path.partition(".")
    return {first: nested(rest, value) if rest else value}


def dotted(grid: object, prefix: str = "") -> object:
    """A grid's nested keys as paths, so that `sweep.a.b=[1,2]` and `{a.b: [1, 2]}` are the same."""
    if not isinstance(grid, dict):
        return grid
    flat: dict[str, object] = {}
    for key, value in grid.items():
        inner = dotted(value, f"{prefix}{key}.")
        flat |= inner if isinstance(inner, dict) else {f"{prefix}{key}": value}
    return flat
