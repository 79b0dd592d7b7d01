"""The settings of the grouping model. All have defaults, so a bare matrix is an instance."""

import math
from typing import Literal

from pydantic import StrictBool

from cellmodels.core import Count, Instance, Schema, Sense


class Settings(Schema):
    objective: Literal["efficacy", "exceptional"] = "efficacy"
    """Maximise ones inside cells / (all ones + zeros inside cells), or minimise the ones outside cells."""
    cells: Count | None = None
    """The most cells in use; no limit if not given."""
    max_cell_size: Count | None = None
    """The most machines in a cell; no limit if not given."""
    residual: StrictBool = False
    """Whether a cell may have only machines or only parts."""


def sense(instance: Instance[Settings]) -> Sense:
    return "max" if instance.settings.objective == "efficacy" else "min"


def impossible(instance: Instance[Settings]) -> str | None:
    """The reason why no design exists. Whatever passes these counts has one."""
    settings, machines, parts = instance.settings, len(instance.machines), len(instance.parts)
    if settings.max_cell_size is None:
        return None
    needed = math.ceil(machines / settings.max_cell_size)
    demand = f"{machines} machines need {needed} cells of at most {settings.max_cell_size}"
    if settings.cells is not None and needed > settings.cells:
        return f"{demand}, but cells is {settings.cells}"
    if not settings.residual and needed > parts:
        return f"{demand}, and without residual cells each needs a part, but there are only {parts}"
    return None
