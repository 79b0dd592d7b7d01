"""The parameters to search, checked against the method."""

import json
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from cellmodels import InputError
from runner.config.fields import Values
from runner.config.tune import Domain

#: Reals keep this many digits of their range, so that a label shows the very value that ran.
DIGITS = 4


@dataclass(frozen=True)
class Space:
    """Optuna sees codes: a number as it is, and a choice by its place, as a choice may be any data."""

    domains: Mapping[str, Domain]
    """By name, in order; each range has its type."""

    @property
    def size(self) -> float:
        return math.prod(map(_size, self.domains.values()))

    def decode(self, codes: Mapping[str, Any]) -> Values:
        return {name: _value(domain, codes[name]) for name, domain in self.domains.items()}

    def encode(self, values: Values) -> dict[str, Any]:
        return {name: _code(domain, values[name]) for name, domain in self.domains.items()}

    def within(self, values: Values) -> Values | None:
        """The values as the space spells them, or None if they lie outside it."""
        codes = self.encode(values)
        if None in codes.values():
            return None
        return {
            name: d.choices[codes[name]] if d.choices else codes[name] for name, d in self.domains.items()
        }


def checked_space(
    domains: Mapping[str, Domain], defaults: Values, accept: Callable[[Values], Values]
) -> Space:
    """`accept` gives the values as the method would get them, or raises `InputError`."""
    checked = {}
    for name, domain in sorted(domains.items()):
        try:
            checked[name] = _checked(name, domain, defaults, accept)
        except InputError as error:
            raise InputError(f"tune.space.{name}: {error}") from None
    space = Space(checked)
    if space.size < 2:
        raise InputError("tune.space: it holds one setting only, so there is nothing to search")
    return space


def middle(domain: Domain) -> Any:
    """Stands in for a default that the method does not have."""
    if domain.choices:
        return domain.choices[0]
    low, high = domain.bounds
    centre = math.sqrt(low * high) if domain.log else (low + high) / 2
    return round(centre) if domain.type == "int" else _value(domain, centre)


def in_words(domain: Domain) -> str:
    if domain.choices:
        return ", ".join(map(spelt, domain.choices))
    low, high = domain.bounds
    kind = "integers" if domain.type == "int" else "reals"
    return f"{kind} from {low:.15g} to {high:.15g}{', logarithmic' * domain.log}"


def spelt(value: object) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False, sort_keys=True)


def _checked(name: str, domain: Domain, defaults: Values, accept: Callable[[Values], Values]) -> Domain:
    if domain.choices:
        distinct = {json.dumps(accept({name: each})[name], sort_keys=True): each for each in domain.choices}
        return Domain(choices=list(distinct.values()))
    low, high = domain.bounds
    ends = [accept({name: end})[name] for end in (low, high)]
    kind = domain.type or ("float" if float in map(type, (*ends, defaults.get(name))) else "int")
    if kind == "float":
        try:
            accept({name: low + min(0.5, (high - low) / 2)})
        except InputError:
            if domain.type or low % 1 or high % 1:
                raise
            kind = "int"
    return domain.model_copy(update={"type": kind})


def _size(domain: Domain) -> float:
    if domain.choices:
        return len(domain.choices)
    low, high = domain.bounds
    return high - low + 1 if domain.type == "int" else math.inf


def _value(domain: Domain, code: Any) -> Any:
    if domain.choices:
        return domain.choices[code]
    if domain.type == "int":
        return int(code)
    low, high = domain.bounds
    unit = min(code, high - low) if domain.log else high - low
    return float(min(high, max(low, round(code, DIGITS - 1 - math.floor(math.log10(unit))))))


def _code(domain: Domain, value: Any) -> Any:
    """None for a value outside the domain."""
    if domain.choices:
        same = (
            each == value and isinstance(each, bool) == isinstance(value, bool) for each in domain.choices
        )
        return next((place for place, found in enumerate(same) if found), None)
    low, high = domain.bounds
    if type(value) not in (int, float) or not low <= value <= high:
        return None
    if domain.type == "int":
        return None if value % 1 else int(value)
    return float(value)
