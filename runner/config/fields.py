"""The types that several config keys have."""

from typing import Annotated, Any, TypeVar

from pydantic import BeforeValidator, Field, PlainValidator, TypeAdapter

from cellmodels.core import Count, Whole
from runner.config.overrides import dotted, spelt_out

Item = TypeVar("Item")
Values = dict[str, Any]
Grid = Annotated[
    dict[str, Annotated[list[Any], BeforeValidator(spelt_out), Field(min_length=1)]], BeforeValidator(dotted)
]


def _listed(value: object) -> object:
    return value if isinstance(value, list | tuple) else [value]


OneOrMore = Annotated[list[Item], BeforeValidator(_listed)]

MOST_SEEDS = 10**6
_SEED_COUNT: TypeAdapter[int] = TypeAdapter(Annotated[Count, Field(le=MOST_SEEDS)])
_SEED_LIST: TypeAdapter[list[int]] = TypeAdapter(
    Annotated[list[Whole], Field(min_length=1, max_length=MOST_SEEDS)]
)


def _seeds(given: object) -> int | list[int]:
    if not isinstance(given := spelt_out(given), list | tuple):
        return _SEED_COUNT.validate_python(given)
    seeds = sorted(_SEED_LIST.validate_python(given))
    if len(set(seeds)) < len(seeds):
        raise ValueError("a seed is listed twice")
    return seeds


Seeds = Annotated[int | list[int], PlainValidator(_seeds)]
