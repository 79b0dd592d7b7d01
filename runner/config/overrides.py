"""Hydra's override syntax, made forgiving where it would surprise."""

import re
from collections.abc import Callable, Collection, Iterable
from itertools import islice
from typing import Any, cast

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override, Quote, QuotedString, ValueType
from hydra.core.utils import setup_globals
from hydra.errors import HydraException
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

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
_LISTS_OF_TEXT = ("files", "examples", "cluster.slurm.options", "cluster.slurm.setup")
_QUOTES = "'\""
MOST_SWEPT = 10**6


def key_of(word: str) -> str:
    return word.partition("=")[0].lstrip("+~")


def normalised(word: str, groups: Collection[str] = ()) -> str:
    """An override that needs no `+` for a new key: the schema judges keys, and knows the nearest."""
    key, value = key_of(word), word.partition("=")[2]
    if word.startswith("~") or (key in groups and not value.startswith("{")):
        return word.lstrip("+")
    if "=" not in word or not key:
        raise InputError(f"{word!r} is not KEY=VALUE; see cellrun --help")
    if key in TEXT_KEYS and value != "null" and not value.startswith(("'", '"')):
        value = _as_text(value, several=key in _LISTS_OF_TEXT)
    if (parsed := _parsed(f"++{key}={value}")) is None:
        raise InputError(f"cannot read {word!r}: quote text as '\"a (b)\"', and write lists as [a,b]")
    if not parsed.is_sweep_override():
        return f"++{key}={value}"
    if not ({"grid", "sweep"} & set(key.split(".")) or (key == "seeds" and parsed.is_range_sweep())):
        raise InputError(f"{word!r}: write a list as [a,b]; `sweep` and `grid` cross values")
    return f"++{key}=[{','.join(swept(word))}]"


def swept(word: str) -> list[str]:
    """The values of one of Hydra's sweeps, such as `a=1,2` or `a=range(1,5)`, as text. Else nothing."""
    parsed = _parsed(word)
    if parsed is None or not parsed.is_sweep_override():
        return []
    return _values(parsed, parsed.sweep_string_iterator)


def spelt_out(value: object) -> object:
    """The text `range(1,5)` of a config file as a list."""
    if isinstance(value, str) and value.startswith("range(") and (parsed := _parsed(f"values={value}")):
        return _values(parsed, parsed.sweep_iterator)
    return value


def _values(parsed: Override, iterator: Callable[[], Iterable[Any]]) -> list[Any]:
    if not parsed.is_discrete_sweep() or parsed.value_type is ValueType.GLOB_CHOICE_SWEEP:
        raise InputError(f"{parsed.input_line!r} lists no values; write [a,b] or range(1,5)")
    values = list(islice(iterator(), MOST_SWEPT + 1))
    if not 0 < len(values) <= MOST_SWEPT:
        raise InputError(f"{parsed.input_line!r} must have from 1 to {MOST_SWEPT:,} values")
    return values


def _parsed(word: str) -> Override | None:
    try:
        return OverridesParser.create().parse_override(word)
    except HydraException:
        return None


def _as_text(value: str, *, several: bool) -> str:
    """Brackets make a list only around the whole value, as a folder may be called `[old] data`."""
    if value.startswith("[") and value.endswith("]") and several:
        if _parsed(f"values={value}"):
            return value
        items = re.findall(r"(?:\[[^\]]*\]|[^,])+", value[1:-1])
        return f"[{','.join(_as_text(item.strip().strip(_QUOTES), several=False) for item in items)}]"
    return QuotedString(value, Quote.single).with_quotes()


def resolved(data: dict[str, Any], place: str = "") -> dict[str, Any]:
    """With interpolations such as `${oc.env:NAME}` filled in, as in a study."""
    if "${" not in repr(data):
        return data
    setup_globals()  # Hydra's own resolvers, such as ${now:%Y}
    try:
        return cast(dict[str, Any], OmegaConf.to_container(OmegaConf.create(data), resolve=True))
    except OmegaConfBaseException as error:
        raise InputError(": ".join(filter(None, (place, str(error).strip().partition("\n")[0])))) from None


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
