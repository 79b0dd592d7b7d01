"""The config keys that say how a file is read."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal

from pydantic import Field

import cellmodels
from cellmodels import Instance
from cellmodels.core import Name, Schema
from runner.config.fields import Values


class Reading(Schema):
    """How files are read."""

    model: Name | None = None
    """The model to generate for, or to solve files as."""
    settings: Values = Field(default_factory=dict)
    """Laid over each instance's settings."""
    machine_table: Name | None = None
    """The machine table that goes with a routing sheet."""
    distance_table: Name | None = None
    """The distance table that goes with a routing sheet."""
    encoding: Name | None = None
    """Of text files, where they leave it open."""
    decimal: Literal["point", "comma"] | None = None
    """Of tables, where they leave it open."""
    dates: Literal["dmy", "mdy", "ymd"] | None = None
    """The order of day, month and year in a production log, where it leaves that open."""
    period: Literal["week", "month", "quarter", "year"] | None = None
    """Splits the orders of a production log into periods, by their start."""
    columns: dict[str, str | int | list[str | int] | None] = Field(default_factory=dict)
    """The heading of each field that a table calls otherwise, as in columns.part=Artikel."""


def read_instance(path: str | Path, how: Reading, settings: Mapping[str, Any]) -> Instance[Any]:
    return cellmodels.read(
        path,
        model=how.model,
        settings=settings,
        machines=how.machine_table,
        distances=how.distance_table,
        encoding=how.encoding,
        decimal=how.decimal,
        columns=how.columns,
        period=how.period,
        dates=how.dates,
    )
