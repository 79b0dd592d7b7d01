"""The types that several config keys have."""

from typing import Annotated, Any, TypeVar

from pydantic import BeforeValidator, Field

from runner.config.overrides import dotted

Item = TypeVar("Item")
Values = dict[str, Any]
Grid = Annotated[dict[str, Annotated[list[Any], Field(min_length=1)]], BeforeValidator(dotted)]


def _listed(value: object) -> object:
    return value if isinstance(value, list | tuple) else [value]


OneOrMore = Annotated[list[Item], BeforeValidator(_listed)]
