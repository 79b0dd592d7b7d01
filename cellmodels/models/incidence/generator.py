"""Random plants in the ranges of Kara et al.'s example."""

import math
from collections.abc import Iterator
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from cellmodels.core import Count, InputError, Instance, Positive, generation
from cellmodels.core.generation import (
    Alternatives,
    Demand,
    Operations,
    PlantParameters,
    Routings,
    Time,
    draw_route,
    greedy_peak,
    machine_name,
    part_name,
    whole_between,
)


class Parameters(PlantParameters):
    machines: Count = 7
    parts: Count = 9
    operations: Operations = (2, 6)
    alternatives: Alternatives = (1, 3)
    demand: Demand = (1000, 8000)
    time: Time = (1, 7)
    tightness: Annotated[Positive, Field(le=1)] = 0.9
    """The share of its limit that the busiest machine uses when the load is spread greedily."""
    stretch: Annotated[Positive, Field(ge=1)] = 1.0
    """max_capacity / capacity; 1 for crisp capacities."""
    cells: Count | None = None
    """By default the planted cells, or else 0.8 times the root of the number of machines."""


def generate(parameters: Parameters, rng: np.random.Generator) -> dict[str, Any]:
    cells = parameters.cells or parameters.planted_cells or round(0.8 * math.sqrt(parameters.machines))
    routings = Routings.plant(parameters, rng)
    if cells > parameters.machines:
        raise InputError(f"params: {cells} cells need as many machines")
    parts = [
        {
            "name": part_name(part),
            "demand": whole_between(rng, parameters.demand),
            "routes": [draw_route(routings.route(part, rng), parameters, rng, time=None)],
        }
        for part in range(parameters.parts)
    ]
    limit = math.ceil(greedy_peak(parts, longest_first=True) / parameters.tightness)
    capacities = {"capacity": math.ceil(limit / parameters.stretch)}
    if parameters.stretch > 1:
        capacities["max_capacity"] = limit
    return {
        "machines": [{"name": machine_name(index), **capacities} for index in range(parameters.machines)],
        "parts": parts,
        "settings": {"cells": cells},
    }


def rehearsals() -> Iterator[Instance[Any]]:
    for clustering in ("fuzzy_art", "min_sev"):
        yield generation.generate(
            "incidence",
            machines=3,
            parts=2,
            alternatives=(2, 2),
            cells=2,
            settings={"clustering": clustering},
        )
