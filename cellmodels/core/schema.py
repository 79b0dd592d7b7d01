"""Building blocks for validated data: field types, a strict base class and one-line errors."""

import hashlib
import json
from collections.abc import Mapping
from typing import Annotated, Any, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    model_validator,
)

from cellmodels.core.errors import InputError, unknown

#: Solvers take larger numbers for infinity, and a double no longer holds every integer.
LARGEST = 1e15


def _whole(value: object) -> object:
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _ordered(pair: tuple[Any, Any]) -> tuple[Any, Any]:
    if pair[0] > pair[1]:
        raise ValueError(f"a range is [low, high], but {pair[0]} is above {pair[1]}")
    return pair


Name = Annotated[str, Field(min_length=1, max_length=500)]
Amount = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=0, le=LARGEST)]
Positive = Annotated[float, Field(strict=True, allow_inf_nan=False, gt=0, le=LARGEST)]
Share = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=0, le=1)]
Whole = Annotated[int, Field(strict=True, ge=0, le=10**15), BeforeValidator(_whole)]
Count = Annotated[int, Field(strict=True, ge=1, le=10**15), BeforeValidator(_whole)]
Range = Annotated[tuple[Amount, Amount], AfterValidator(_ordered)]
CountRange = Annotated[tuple[Count, Count], AfterValidator(_ordered)]


class Schema(BaseModel):
    """Frozen data that refuses unknown keys, naming the nearest valid one."""

    model_config = ConfigDict(frozen=True, extra="forbid", use_attribute_docstrings=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        closed = cls.model_config["extra"] == "forbid"
        if closed and isinstance(data, dict) and not data.keys() <= cls.model_fields.keys():
            wrong = next(key for key in data if key not in cls.model_fields)
            raise ValueError(unknown("key", str(wrong)[:100], cls.model_fields))
        return data


Parsed = TypeVar("Parsed", bound=BaseModel)


def parse(schema: type[Parsed], data: object, place: str = "") -> Parsed:
    """Validate `data`, or raise an `InputError` that names the place and the cause."""
    try:
        return schema.model_validate(data)
    except ValidationError as error:
        raise InputError(explain(error, data, place)) from None


def explain(error: ValidationError, data: object, place: str = "") -> str:
    """One line for a failed validation: all missing keys, or else the first wrong value."""
    problems = error.errors(include_url=False)
    wrong = [problem for problem in problems if problem["type"] != "missing"]
    if not wrong:
        paths = [_path(place, problem["loc"], data) for problem in problems]
        return "missing " + ", ".join(paths[:12]) + (" and more" if len(paths) > 12 else "")
    first = wrong[0]
    if first["type"] == "value_error":
        cause = first["msg"].removeprefix("Value error, ")
    else:
        cause = f"{first['msg'][0].lower()}{first['msg'][1:]}, not {first['input']!r:.60}"
    path = _path(place, first["loc"], data)
    return f"{path}: {cause}" if path else cause


def _path(place: str, steps: tuple[int | str, ...], data: Any) -> str:
    """Spell a place in nested data, calling list items by their name where they have one."""
    for step in steps:
        try:
            data = data[step]
        except (LookupError, TypeError):
            data = None
        if isinstance(step, int):
            name = data.get("name") if isinstance(data, dict) else None
            place += f"[{name!r}]" if isinstance(name, str) and name else f"[{step}]"
        else:
            place += f".{step}" if place else step
    return place


def merged(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """`base` with `changes` laid over it, key by key. An empty mapping or None replaces."""
    result = dict(base)
    for key, value in changes.items():
        old = result.get(key)
        if value and isinstance(value, Mapping) and isinstance(old, Mapping):
            value = merged(old, value)
        result[key] = value
    return result


def digest(content: object) -> str:
    """A name for JSON-like content that does not depend on the order of keys."""
    text = json.dumps(content, sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(text.encode()).hexdigest()[:24]
