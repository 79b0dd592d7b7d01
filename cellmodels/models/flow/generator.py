"""Random plants whose demand drifts from period to period. All rules are ours."""

import math
from collections.abc import Iterator
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from cellmodels.core import Amount, Count, Instance, Positive, Range, Share, generation
from cellmodels.core.generation import (
    Alternatives,
    Batch,
    Demand,
    Operations,
    PlantParameters,
    Routings,
    Time,
    amount_between,
    draw_route,
    machine_name,
    part_name,
    whole_between,
)
from cellmodels.core.schema import CountRange


class Parameters(PlantParameters):
    machines: Count = 9
    parts: Count = 14
    periods: Annotated[Count, Field(le=1000)] = 3
    operations: Operations = (2, 5)
    alternatives: Alternatives = (1, 1)
    routes: CountRange = (1, 2)
    """Routes per part."""
    copies: CountRange = (1, 1)
    """Of a machine."""
    demand: Demand = (100, 1000)
    batch: Batch = (10, 50)
    time: Time = (1, 7)
    cost: Range = (0, 0)
    """Per unit of an operation on a machine."""
    relocation_cost: Range = (10, 40)
    """Of a machine."""
    drift: Annotated[Amount, Field(le=3)] = 0.4
    """The standard deviation of the logarithm of a part's demand, from one period to the next."""
    turnover: Share = 0.15
    """The chance, in each period, that a part is phased out or comes back."""
    tightness: Share = 0.7
    """The share of its capacity that a machine needs at its peak on the first routes; 0 for no capacities."""
    inter_cost: Positive = 1
    """Per trip between cells."""


def generate(parameters: Parameters, rng: np.random.Generator) -> dict[str, Any]:
    routings = Routings.plant(parameters, rng)
    costs = {"cost": 2} if parameters.cost[1] else {}
    parts = [
        {
            "name": part_name(part),
            "period_demand": _drifting(parameters, rng),
            "batch": whole_between(rng, parameters.batch),
            "routes": [
                draw_route(routings.route(part, rng), parameters, rng, time=None, **costs)
                for _ in range(whole_between(rng, parameters.routes))
            ],
        }
        for part in range(parameters.parts)
    ]
    machines: list[dict[str, Any]] = [
        {
            "name": machine_name(index),
            "copies": whole_between(rng, parameters.copies),
            "relocation_cost": amount_between(rng, parameters.relocation_cost, 0),
        }
        for index in range(parameters.machines)
    ]
    if parameters.tightness:
        peaks = _peaks(machines, parts, parameters.periods)
        usual = sum(peaks) / len(peaks)
        for machine, peak in zip(machines, peaks, strict=True):
            machine["capacity"] = math.ceil(max(peak, usual / 2) / parameters.tightness)
    return {"machines": machines, "parts": parts, "settings": {"inter_cost": parameters.inter_cost}}


def _drifting(parameters: Parameters, rng: np.random.Generator) -> list[int]:
    """A geometric random walk, within a factor of 100 of its start, with spells of no demand."""
    walk = np.append(0, rng.normal(0, parameters.drift, parameters.periods - 1)).cumsum()
    level = whole_between(rng, parameters.demand) * np.exp(walk).clip(0.01, 100)
    made = (rng.random(parameters.periods) < parameters.turnover).cumsum() % 2 == 0
    return (level.round() * made).astype(int).tolist()


def _peaks(machines: list[dict[str, Any]], parts: list[dict[str, Any]], periods: int) -> list[float]:
    """The highest load of any copy, when each operation of a first route goes where it ends soonest."""
    loads = {machine["name"]: np.zeros((machine["copies"], periods)) for machine in machines}
    for part in parts:
        demand = np.array(part["period_demand"])
        for operation in part["routes"][0]:
            ends = [
                (row, row + demand * option["time"])
                for name, option in operation.items()
                for row in loads[name]
            ]
            row, end = min(ends, key=lambda pair: pair[1].max())
            row[:] = end
    return [float(load.max()) for load in loads.values()]


def rehearsals() -> Iterator[Instance[Any]]:
    yield generation.generate("flow", machines=4, parts=4, periods=2, routes=(2, 2), turnover=0)
    yield generation.generate("flow", machines=4, parts=4, periods=2, routes=(1, 1), turnover=0, tightness=0)
