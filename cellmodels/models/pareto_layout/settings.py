"""The settings of the pareto_layout model, and whether they fit a plant."""

import math
from itertools import product
from typing import Annotated

from pydantic import Field, model_validator

from cellmodels.core import LARGEST, Amount, Count, InputError, Instance, Part, Positive, Schema, Sense

#: The methods list every way to make a part, so the number of ways is limited.
MOST_ROUTES = 200_000

CellCount = Annotated[Count, Field(le=1000)]


class Weights(Schema):
    exceptional: Amount = 0.7
    """Per machine that a part visits outside its cell."""
    voids: Amount = 0.3
    """Per machine of its cell that a part does not visit."""


class Reference(Schema):
    grouping: Positive | None = None
    """The grouping objective from which on a design adds no hypervolume."""
    handling: Positive | None = None
    """The same for the handling cost."""


class Settings(Schema):
    cells: CellCount
    """The number of cells. A cell may stay empty."""
    max_cell_size: Count | None = None
    """Positions per cell; by default floor(machines / cells) + 1."""
    cell_distance: tuple[tuple[Amount, ...], ...] | None = None
    """From the row's cell to the column's; by default the cells stand in a row, one unit apart."""
    inter_cost: Amount = 0.7
    """Per trip and unit of distance between cells."""
    intra_cost: Amount = 0.3
    """Per trip and position travelled within a cell."""
    weights: Weights = Weights()
    """Of `exceptional` elements and `voids` in the grouping objective."""
    reference: Reference = Reference()
    """The hypervolume's reference point, `grouping` and `handling`; by default derived from the data."""

    @model_validator(mode="after")
    def _square(self) -> "Settings":
        rows = self.cell_distance
        if rows is not None and {len(rows), *map(len, rows)} != {self.cells}:
            raise ValueError(f"cell_distance needs {self.cells} rows of {self.cells} numbers, one per cell")
        return self

    def distance(self, source: int, target: int) -> float:
        """Between two different cells, counted from 0."""
        return abs(source - target) if self.cell_distance is None else self.cell_distance[source][target]


def positions(instance: Instance[Settings]) -> int:
    """The most machines that a cell can hold."""
    machines, settings = len(instance.machines), instance.settings
    return min(machines, settings.max_cell_size or machines // settings.cells + 1)


def check(instance: Instance[Settings]) -> None:
    routes = 0
    for part in instance.parts:
        if part.demand / part.batch > LARGEST:
            raise InputError(f"parts[{part.name!r}]: demand / batch gives more than {LARGEST:g} trips")
        routes += sum(math.prod(map(len, route)) for route in part.routes)
        if routes > MOST_ROUTES:
            raise InputError(
                f"parts[{part.name!r}].routes: each choice of machines counts as a route, "
                f"and with this part there are more than {MOST_ROUTES:,}"
            )


def impossible(instance: Instance[Settings]) -> str | None:
    machines, cells, size = len(instance.machines), instance.settings.cells, positions(instance)
    if machines > cells * size:
        return f"too few positions: {machines} machines, and cells × max_cell_size is {cells} × {size}"
    return None


def sense(instance: Instance[Settings]) -> Sense:
    """The objective is the hypervolume."""
    return "max"


def routes_of(part: Part) -> list[tuple[str, ...]]:
    """Each different sequence of machines, with one route per choice among an operation's machines."""
    return list(dict.fromkeys(visits for route in part.routes for visits in product(*route)))
