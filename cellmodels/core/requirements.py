"""What a model asks of an instance's data: the part of a model that reading an instance needs."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel

from cellmodels.core.plant import Machine, Part


@dataclass(frozen=True)
class Needs:
    """The plant's fields that a model cannot do without."""

    machine: tuple[str, ...] = ()
    part: tuple[str, ...] = ()
    option: tuple[str, ...] = ()
    route_choice: bool = False


@dataclass(frozen=True, kw_only=True)
class Requirements:
    settings: type[BaseModel]
    needs: Needs = Needs(route_choice=True)
    check: Callable[[Any], None] = lambda instance: None
    """Raises `InputError` where an instance's settings and plant do not fit together."""
    machine_row: type[Machine] = Machine
    part_row: type[Part] = Part
    """Subclasses that add optional fields. For other models these stay fields of the user's own."""
