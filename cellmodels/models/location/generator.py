"""Random plants in the ranges of the thesis's example, on a floor like its own."""

import math
from collections.abc import Iterator
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from cellmodels.core import Amount, Count, InputError, Instance, Positive, Range, Whole, generation
from cellmodels.core.generation import (
    Alternatives,
    PlantParameters,
    Routings,
    amount_between,
    draw_route,
    greedy_peak,
    machine_name,
    part_name,
)

#: The distance table grows with the square of this.
MOST_LOCATIONS = 2000


class Parameters(PlantParameters):
    alternatives: Alternatives = (1, 3)
    demand: Range = (55, 900)
    """Units of a part."""
    time: Range = (15, 140)
    """Per unit of an operation."""
    cost: Range = (1, 15)
    """Per unit of an operation."""
    tightness: Annotated[Positive, Field(ge=0.001, le=1)] = 0.8
    """The busiest machine's share of its capacity when the work is dealt out evenly."""
    cells: Count | None = None
    """Cells on the floor. Without it: the planted cells, or one for every four locations."""
    spacing: Amount = 3
    """The distance between neighbours in a cell."""
    aisle: Amount = 8
    """The distance between neighbouring cells."""
    spare_locations: Whole = 0
    """Locations beyond the number of machines."""
    fixed_machines: Whole = 0
    """Machines that are pinned to a random location."""
    placement_cost: Range = (0, 0)
    """Of each machine on each location."""


def generate(parameters: Parameters, rng: np.random.Generator) -> dict[str, Any]:
    count = parameters.machines + parameters.spare_locations
    if count > MOST_LOCATIONS:
        raise InputError(f"params: machines and spare_locations may add up to {MOST_LOCATIONS}, not {count}")
    if parameters.fixed_machines > parameters.machines:
        raise InputError(f"params: {parameters.fixed_machines} fixed_machines need as many machines")
    routings = Routings.plant(parameters, rng)
    parts = [_part(index, routings, parameters, rng) for index in range(parameters.parts)]
    capacity = math.ceil(greedy_peak(parts, longest_first=False) / parameters.tightness)
    names = [machine_name(index) for index in range(parameters.machines)]
    settings = _floor(count, parameters)
    spots = [location["name"] for location in settings["locations"]]
    if parameters.fixed_machines:
        pinned = np.sort(rng.permutation(len(names))[: parameters.fixed_machines])
        pairs = zip(pinned, rng.permutation(count), strict=False)
        settings["fixed"] = {names[machine]: spots[spot] for machine, spot in pairs}
    if parameters.placement_cost[1]:
        settings["placement_cost"] = {
            name: {spot: amount_between(rng, parameters.placement_cost) for spot in spots} for name in names
        }
    machines = [{"name": name, "capacity": capacity} for name in names]
    return {"machines": machines, "parts": parts, "settings": settings}


def rehearsals() -> Iterator[Instance[Any]]:
    yield generation.generate("location", machines=3, parts=3)


def _part(index: int, routings: Routings, parameters: Parameters, rng: np.random.Generator) -> dict[str, Any]:
    route = draw_route(routings.route(index, rng), parameters, rng, time=0, cost=1)
    return {"name": part_name(index), "demand": amount_between(rng, parameters.demand, 0), "routes": [route]}


def _floor(count: int, parameters: Parameters) -> dict[str, Any]:
    """Square cells on a square grid, with rectilinear distances."""
    cells = min(count, parameters.cells or parameters.planted_cells or math.ceil(count / 4))
    sizes = [len(group) for group in np.array_split(np.arange(count), cells)]
    side, across = math.ceil(math.sqrt(sizes[0])), math.ceil(math.sqrt(cells))
    pitch = (side - 1) * parameters.spacing + parameters.aisle
    seats = [(cell, seat) for cell, size in enumerate(sizes) for seat in range(size)]
    corners = np.array([divmod(cell, across) for cell, _ in seats]) * pitch
    points = corners + np.array([divmod(seat, side) for _, seat in seats]) * parameters.spacing
    return {
        "locations": [{"name": f"L{index + 1}", "cell": cell + 1} for index, (cell, _) in enumerate(seats)],
        "distance": np.abs(points[:, None] - points[None]).sum(axis=2).astype(float).round(9).tolist(),
    }
