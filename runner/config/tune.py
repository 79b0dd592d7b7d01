"""The config keys of `cellrun tune`."""

import json
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, model_validator

from cellmodels.core import Count, Name, Schema, Whole
from runner.config.fields import OneOrMore

#: The race's seeds stay below this number, and those of the held-out test begin at it.
MOST_SOLVES = 10**6

Criterion = Literal["quality", "primal_integral", "time_to_proof"]


def _number(value: object) -> object:
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) <= 1e15:
        raise ValueError(f"needs a number within ±1e15, not {value!r:.60}")
    return value


Number = Annotated[int | float, BeforeValidator(_number)]


class Domain(Schema):
    """The values of one parameter: a range, or a list of choices."""

    low: Number | None = None
    high: Number | None = None
    log: bool = False
    """Search each order of magnitude alike."""
    type: Literal["int", "float"] | None = None
    """By default the parameter's own."""
    choices: Annotated[list[Any], Field(min_length=1)] | None = None

    @model_validator(mode="before")
    @classmethod
    def _bare_list(cls, data: Any) -> Any:
        if not isinstance(data, list | dict | Domain):
            raise ValueError(f"give a list of choices or {{low: A, high: B}}, not {data!r:.60}")
        return {"choices": data} if isinstance(data, list) else data

    @model_validator(mode="after")
    def _one_kind(self) -> "Domain":
        if self.choices is not None:
            if self.log or (self.low, self.high, self.type) != (None, None, None):
                raise ValueError("give choices or a range, not both")
            try:
                json.dumps(self.choices, allow_nan=False)
            except ValueError:
                raise ValueError("a choice must be finite; give a large number instead") from None
        elif self.low is None or self.high is None:
            raise ValueError("a range needs low and high")
        elif self.low >= self.high:
            raise ValueError(f"low must be below high, but {self.low} is not below {self.high}")
        elif self.log and self.low <= 0:
            raise ValueError(f"a logarithmic range must begin above 0, not at {self.low}")
        elif self.type == "int" and (self.low % 1 or self.high % 1):
            raise ValueError("a range of integers needs whole numbers as low and high")
        return self

    @property
    def bounds(self) -> tuple[float, float]:
        assert self.low is not None
        assert self.high is not None
        return self.low, self.high


def _paths(space: object, prefix: str = "") -> object:
    """Nested keys as paths, so that `space.a.b=[1,2]` and `{a.b: [1, 2]}` are the same."""
    if not isinstance(space, dict):
        return space
    flat: dict[str, object] = {}
    for key, value in space.items():
        inner = list(value.values()) if isinstance(value, dict) and "choices" not in value else []
        if inner and all(isinstance(each, dict | list) for each in inner):
            flat |= dict(_paths(value, f"{prefix}{key}."))  # type: ignore[call-overload]
        elif value is not None:
            flat[f"{prefix}{key}"] = value
    return flat


class Tune(Schema):
    method: Name | None = None
    """One of the study's methods by its label, or any other method; by default the study's only one."""
    space: Annotated[dict[str, Domain], Field(min_length=1), BeforeValidator(_paths)]
    """For each parameter a list of choices, or {low: A, high: B, log: false}; null drops one."""
    solves: Annotated[Count, Field(le=MOST_SOLVES)] = 600
    """The budget of the race and the held-out test together."""
    criterion: Criterion = "quality"
    """quality, primal_integral or time_to_proof."""
    seed: Whole = 0
    """Another number gives another split, order of instances and candidates."""
    train: OneOrMore[Name] = Field(default_factory=list)
    """The instances or blocks to tune on; patterns allowed."""
    test: OneOrMore[Name] = Field(default_factory=list)
    """The instances or blocks to hold out; patterns allowed."""
    test_share: Annotated[float, Field(gt=0, lt=1)] | None = None
    """The share of the instances to hold out where neither set is named; by default a third."""
    test_seeds: Count | None = None
    """Seeds for each held-out instance; by default as many as a fifth of the budget allows."""
