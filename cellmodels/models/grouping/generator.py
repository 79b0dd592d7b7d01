"""Random part-machine matrices."""

import math
from collections.abc import Iterator
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from cellmodels.core import Count, Instance, Share, generation
from cellmodels.core.generation import PlantParameters, Routings, draw_route, machine_name, part_name


class Parameters(PlantParameters):
    machines: Count = 8
    parts: Count = 12
    cells: Count | None = None
    """The instance's limit on cells; with it, the instance also gets a `max_cell_size`."""
    tightness: Annotated[Share, Field(ge=0.01)] = 0.8
    """With `cells`: machines / (cells × max_cell_size), before the size is rounded up."""


def generate(parameters: Parameters, rng: np.random.Generator) -> dict[str, Any]:
    routings = Routings.plant(parameters, rng)
    parts = [
        {"name": part_name(part), "routes": [draw_route(routings.route(part, rng), parameters, rng)]}
        for part in range(parameters.parts)
    ]
    settings = {}
    if parameters.cells is not None:
        usable = min(parameters.cells, parameters.parts)  # each cell needs a part
        size = math.ceil(parameters.machines / (usable * parameters.tightness))
        settings = {"cells": parameters.cells, "max_cell_size": size}
    machines = [{"name": machine_name(machine)} for machine in range(parameters.machines)]
    return {"machines": machines, "parts": parts, "settings": settings}


def rehearsals() -> Iterator[Instance[Any]]:
    yield generation.generate("grouping", machines=4, parts=5)
    yield generation.generate("grouping", machines=6, parts=8)  # enough cells to need branch and price
