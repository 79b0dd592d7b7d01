"""Random instances by the rules of Golmohammadi et al.; routes and distances are by our own."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from pydantic import model_validator

from cellmodels.core import Amount, Count, Instance, generation
from cellmodels.core.generation import (
    Batch,
    Demand,
    Operations,
    PlantParameters,
    Routings,
    draw_fields,
    draw_route,
    machine_name,
    part_name,
)

from .settings import MOST_ROUTES, CellCount, Weights


class Parameters(PlantParameters):
    machines: Count = 6
    """If not given, floor(parts / 2) + floor(sqrt(parts))."""
    operations: Operations = (2, 5)
    routes: Count | None = None
    """Of all parts together; by default a quarter more than there are parts."""
    cells: CellCount | None = None
    """By default the planted cells, or else one per four machines."""
    max_cell_size: Count | None = None
    """By default floor(machines / cells) + 1."""
    demand: Demand = (100, 1000)
    batch: Batch = (50, 100)
    cell_spacing: Amount = 2.0
    """The distance between neighbours in the row of cells."""
    inter_cost: Amount = 0.7
    """Per trip and unit of distance between cells."""
    intra_cost: Amount = 0.3
    """Per trip and position travelled within a cell."""
    weights: Weights = Weights()
    """Of `exceptional` elements and `voids`."""

    @model_validator(mode="before")
    @classmethod
    def _machines_from_parts(cls, data: Any) -> Any:
        parts = data.get("parts") if isinstance(data, dict) else None
        if isinstance(parts, int | float) and 1 <= parts < math.inf:
            return {"machines": int(parts) // 2 + math.isqrt(int(parts))} | data
        return data

    @model_validator(mode="after")
    def _enough_routes(self) -> "Parameters":
        if not self.parts <= self.route_count <= MOST_ROUTES:
            raise ValueError(
                f"routes must be at least parts ({self.parts}) and at most {MOST_ROUTES:,}, "
                f"not {self.route_count}"
            )
        return self

    @property
    def route_count(self) -> int:
        return self.routes or self.parts + self.parts // 4


def generate(parameters: Parameters, rng: np.random.Generator) -> dict[str, Any]:
    routings = Routings.plant(parameters, rng)
    route_counts = np.bincount(np.resize(rng.permutation(parameters.parts), parameters.route_count))
    parts = [
        {
            "name": part_name(part),
            **draw_fields(parameters, rng, demand=None, batch=None),
            "routes": [draw_route(routings.route(part, rng), parameters, rng) for _ in range(count)],
        }
        for part, count in enumerate(route_counts)
    ]
    cells = parameters.cells or parameters.planted_cells or math.ceil(parameters.machines / 4)
    row = parameters.cell_spacing * np.arange(cells)
    return {
        "machines": [{"name": machine_name(index)} for index in range(parameters.machines)],
        "parts": parts,
        "settings": {
            "cells": cells,
            "max_cell_size": parameters.max_cell_size or parameters.machines // cells + 1,
            "cell_distance": np.abs(row[:, None] - row).tolist(),
            "inter_cost": parameters.inter_cost,
            "intra_cost": parameters.intra_cost,
            "weights": parameters.weights.model_dump(),
        },
    }


def rehearsals() -> Iterator[Instance[Any]]:
    yield generation.generate("pareto_layout", machines=3, parts=2, routes=3, cells=2, operations=(2, 2))
