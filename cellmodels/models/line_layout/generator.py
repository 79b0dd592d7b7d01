"""Random line layout instances, in the ranges of the paper's example."""

import heapq
import math
from collections.abc import Iterator
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from cellmodels.core import Amount, Count, InputError, Instance, Range, Share, Whole, generation
from cellmodels.core.generation import (
    Alternatives,
    Demand,
    PlantParameters,
    Routings,
    draw_fields,
    draw_route,
    machine_name,
    part_name,
    whole_between,
)
from cellmodels.core.schema import CountRange

from .settings import Settings


class Parameters(PlantParameters):
    alternatives: Alternatives = (1, 2)
    cells: Count | None = None
    """By default `planted_cells`, or else the square root of two thirds of the machines."""
    min_cell_size: Whole | None = None
    """By default 2, or less if the machines are too few."""
    max_cell_size: Count | None = None
    """By default such that there are a third more positions than machine types."""
    copies: CountRange = (2, 2)
    """Machines available of a type."""
    demand: Demand = (250, 700)
    time: Range = (0.11, 0.72)
    """Per unit and operation."""
    batch: CountRange = (15, 25)
    """Units per trip between cells."""
    forward_batch: CountRange = (5, 8)
    """Units per trip along a line."""
    backward_batch: CountRange = (9, 14)
    """Units per trip against a line."""
    fixed_cost: Range = (600, 900)
    """Per placed machine."""
    operating_cost: Range = (5, 9)
    """Per unit of time."""
    inter_cost: Amount = 30
    """Per trip between cells."""
    forward_cost: Amount = 4
    """Per trip and position, along a line."""
    backward_cost: Amount = 10
    """Per trip and position, against a line."""
    tightness: Annotated[Share, Field(ge=1e-6)] = 0.8
    """The busiest machine's share of the common capacity, in a design that is known to be feasible."""


def generate(parameters: Parameters, rng: np.random.Generator) -> dict[str, Any]:
    routings = Routings.plant(parameters, rng)
    parts = [_part(index, routings, parameters, rng) for index in range(parameters.parts)]
    copies = {
        machine_name(index): whole_between(rng, parameters.copies) for index in range(parameters.machines)
    }
    sizes = _sizes(parameters, sum(copies.values()))
    busiest = _busiest_load(parts, copies, sizes["cells"] * sizes["max_cell_size"])
    machines = [
        {
            "name": name,
            "capacity": math.ceil(busiest / parameters.tightness),
            "copies": count,
            **draw_fields(parameters, rng, fixed_cost=0, operating_cost=0),
        }
        for name, count in copies.items()
    ]
    costs = parameters.model_dump(include={"inter_cost", "forward_cost", "backward_cost"})
    return {"machines": machines, "parts": parts, "settings": sizes | costs}


def rehearsals() -> Iterator[Instance[Settings]]:
    """No design is free of handling, so the tree is needed for the proof."""
    yield generation.generate("line_layout", machines=2, parts=2, operations=(2, 2), alternatives=(1, 1))


def _part(index: int, routings: Routings, parameters: Parameters, rng: np.random.Generator) -> dict[str, Any]:
    route = draw_route(routings.route(index, rng), parameters, rng, time=2)
    counts = draw_fields(parameters, rng, demand=None, batch=None, forward_batch=None, backward_batch=None)
    return {"name": part_name(index), **counts, "routes": [route]}


def _sizes(parameters: Parameters, available: int) -> dict[str, int]:
    types = parameters.machines
    cells = parameters.cells or parameters.planted_cells or round(math.sqrt(2 * types / 3))
    smallest = parameters.min_cell_size
    largest = parameters.max_cell_size or max(math.ceil(4 * types / (3 * cells)), smallest or 0)
    if smallest is None:
        smallest = min(2, types // cells, largest)
    if cells * largest < types:
        raise InputError(f"params: {cells} cells of max_cell_size {largest} cannot hold {types} machines")
    if cells * smallest > available:
        raise InputError(f"params: {available} copies cannot fill {cells} cells to min_cell_size {smallest}")
    return {"cells": cells, "min_cell_size": smallest, "max_cell_size": largest}


def _busiest_load(parts: list[dict[str, Any]], copies: dict[str, int], positions: int) -> float:
    """The largest load if operations go to their first machine, and spare positions to the busiest."""
    work: dict[str, list[float]] = {name: [] for name in copies}
    for part in parts:
        for operation in part["routes"][0]:
            name, option = next(iter(operation.items()))
            work[name].append(option["time"] * part["demand"])
    placed = dict.fromkeys(copies, 1)
    peak = {name: sum(loads) for name, loads in work.items()}
    for _ in range(positions - len(copies)):
        name = max(peak, key=peak.__getitem__)
        if placed[name] >= min(copies[name], len(work[name])):
            break
        placed[name] += 1
        shares = [0.0] * placed[name]
        for load in sorted(work[name], reverse=True):
            heapq.heapreplace(shares, shares[0] + load)
        peak[name] = max(shares)
    return max(peak.values())
