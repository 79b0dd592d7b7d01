"""The plant data that all models share.

A field that a file leaves out has a neutral default. A model that cannot do without it says so
through `Model.needs`, so that its code never has to test for a missing value.
"""

import difflib
import math
from collections import Counter
from collections.abc import Iterable
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, model_validator

from cellmodels.core.errors import InputError, unknown
from cellmodels.core.schema import Amount, Name, Positive, Whole


class Row(BaseModel):
    """Keeps unknown fields for users' own models, but refuses what looks like a misspelt one."""

    model_config = ConfigDict(frozen=True, extra="allow", use_attribute_docstrings=True)

    @model_validator(mode="before")
    @classmethod
    def _no_misspelling(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        fields = cls.model_fields.keys()
        for key in data.keys() - fields:
            absent = fields - data.keys()
            if difflib.get_close_matches(str(key).strip().lower(), absent, cutoff=0.75):
                raise ValueError(unknown("field", key, absent))
        # Null leaves a limit out. For any other number it is a gap, which no default may fill.
        return {
            key: value
            for key, value in data.items()
            if value is not None or (key in fields and not key.endswith("capacity"))
        }

    def has(self, field: str) -> bool:
        """Whether the data gave this field."""
        return field in self.model_fields_set


class Machine(Row):
    name: Name
    capacity: Amount = math.inf
    """Time available in the period, in the unit of the operations' times; unlimited if not given."""
    max_capacity: Amount | None = None
    """The load up to which a fuzzy capacity may be stretched."""
    copies: Whole = 1
    """The most machines of this type."""
    fixed_cost: Amount = 0.0
    """Per machine in use."""
    operating_cost: Amount = 0.0
    """Per unit of time."""
    purchase_cost: Amount = 0.0
    """Per machine bought."""

    @model_validator(mode="after")
    def _stretch(self) -> "Machine":
        if self.max_capacity is not None and self.max_capacity < self.capacity:
            raise ValueError("max_capacity needs a capacity that is no larger")
        return self


class Option(Row):
    """One machine's way to do an operation."""

    time: Amount = 0.0
    """Per unit of the part."""
    cost: Amount = 0.0
    """Per unit of the part."""


#: The machines that can do an operation, by name, in the order of the instance's machines.
Operation = Annotated[dict[str, Option], Field(min_length=1)]
Route = tuple[Operation, ...]


class Part(Row):
    name: Name
    routes: Annotated[tuple[Route, ...], Field(min_length=1)]
    demand: Amount = 1.0
    """Units in the period."""
    batch: Positive = 1.0
    """Units per trip; where the next two are used, between cells."""
    forward_batch: Positive = 1.0
    """Units per trip along a line."""
    backward_batch: Positive = 1.0
    """Units per trip against a line."""
    move_cost: Amount = 0.0
    """Per trip between cells."""

    @property
    def route(self) -> Route:
        """The only route, in a model without route choice."""
        return self.routes[0]

    def trips(self, batch: float | None = None) -> int:
        """ceil(demand / batch), not misled by a quotient such as 2.1 / 0.7 = 3.0000000000000004."""
        return math.ceil(self.demand / (self.batch if batch is None else batch) * (1 - 1e-15))


def refuse_duplicates(place: str, names: Iterable[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"{place}: the name {name!r} is used {count} times")
