"""Random plants in the ranges of Tavakkoli-Moghaddam et al.'s examples."""

import math
from collections import Counter
from collections.abc import Iterator
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from cellmodels.core import Count, InputError, Instance, Positive, Range, generation
from cellmodels.core.generation import (
    Alternatives,
    Batch,
    Demand,
    Operations,
    PlantParameters,
    Routings,
    Time,
    draw_fields,
    draw_route,
    machine_name,
    part_name,
)
from cellmodels.core.schema import CountRange


class Parameters(PlantParameters):
    machines: Count = 4
    """Machine types."""
    parts: Count = 4
    operations: Operations = (2, 3)
    alternatives: Alternatives = (1, 2)
    demand: Demand = (220, 320)
    batch: Batch = (12, 19)
    time: Time = (3, 10)
    move_cost: Range = (25, 37)
    """Per trip between cells."""
    capacity: CountRange = (2200, 3800)
    """Of one machine."""
    purchase_cost: Range = (18000, 22000)
    """Per machine."""
    fixed_cost: Range = (200, 400)
    """Per machine."""
    operating_cost: Range = (4, 7)
    """Per unit of time."""
    cells: Count | None = None
    """By default the planted cells, or else the root of the number of machine types, rounded up."""
    min_cell_size: Count = 2
    """Lowered if there are too few operations for it."""
    tightness: Annotated[Positive, Field(le=1)] = 0.7
    """The share of max_cell_size that the largest cell of a simple design takes."""


def generate(parameters: Parameters, rng: np.random.Generator) -> dict[str, Any]:
    routings = Routings.plant(parameters, rng)
    machines = [_machine(index, parameters, rng) for index in range(parameters.machines)]
    routes = [routings.route(part, rng) for part in range(parameters.parts)]
    parts = [_part(index, route, parameters, rng) for index, route in enumerate(routes)]
    # A simple design: each operation on its first machine, in equal runs over the cells.
    work = [
        (options[0], parts[part]["demand"] * operation[machine_name(options[0])]["time"])
        for part in sorted(range(len(parts)), key=routings.part_cells.__getitem__)
        for options, operation in zip(routes[part], parts[part]["routes"][0], strict=True)
    ]
    cells = parameters.cells or min(parameters.planted_cells or math.ceil(len(machines) ** 0.5), len(work))
    if cells > len(work):
        raise InputError(f"params: {cells} cells need as many operations, and there are {len(work)}")
    loads: list[Counter[int]] = [Counter() for _ in range(cells)]
    for position, (machine, load) in enumerate(work):
        machines[machine]["capacity"] = max(machines[machine]["capacity"], load)
        loads[position * cells // len(work)][machine] += load
    largest = max(
        sum(math.ceil(load / machines[machine]["capacity"]) for machine, load in cell.items())
        for cell in loads
    )
    least = min(parameters.min_cell_size, len(work) // cells)
    most = max(least, math.ceil(largest / parameters.tightness))
    settings = {"cells": cells, "min_cell_size": least, "max_cell_size": most}
    return {"machines": machines, "parts": parts, "settings": settings}


def _machine(index: int, parameters: Parameters, rng: np.random.Generator) -> dict[str, Any]:
    costs = draw_fields(parameters, rng, capacity=None, purchase_cost=0, fixed_cost=0, operating_cost=1)
    return {"name": machine_name(index), **costs}


def _part(
    index: int, route: list[list[int]], parameters: Parameters, rng: np.random.Generator
) -> dict[str, Any]:
    operations = draw_route(route, parameters, rng, time=None)
    counts = draw_fields(parameters, rng, demand=None, batch=None, move_cost=0)
    return {"name": part_name(index), **counts, "routes": [operations]}


def rehearsals() -> Iterator[Instance[Any]]:
    yield generation.generate("utilization", machines=2, parts=1, operations=(3, 3), min_cell_size=1)
