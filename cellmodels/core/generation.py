"""Seeded random instances, and the routings that every model's generator starts from."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from cellmodels.core.errors import InputError
from cellmodels.core.instance import Instance
from cellmodels.core.model import find_model
from cellmodels.core.schema import Count, CountRange, Schema, Share, Whole, parse

# The parameters that several generators have, each with a default from its own paper.
Operations = Annotated[CountRange, Field(description="Operations per route.")]
Alternatives = Annotated[CountRange, Field(description="Machines that can do an operation.")]
Demand = Annotated[CountRange, Field(description="Units of a part.")]
Batch = Annotated[CountRange, Field(description="Units per trip.")]
Time = Annotated[CountRange, Field(description="Per unit of an operation on a machine.")]


def generate(
    model: str,
    *,
    seed: int = 0,
    name: str | None = None,
    settings: Mapping[str, Any] | None = None,
    **parameters: Any,
) -> Instance[Any]:
    """A random instance. The same arguments always give the same one."""
    definition = find_model(model)
    if definition.generate is None or definition.parameters is None:
        raise InputError(f"the {model} model has no generator")
    parsed = parse(definition.parameters, parameters, "params")
    data = definition.generate(parsed, np.random.default_rng(seed))
    name = name or f"{model}-{len(data['machines'])}x{len(data['parts'])}-s{seed}"
    given = "".join(f" {key}={value}" for key, value in sorted(parameters.items()))
    about = {"name": name, "model": model, "source": f"generated with seed={seed}{given}"}
    return Instance.from_dict(data | about, settings=settings)


class PlantParameters(Schema):
    """What every generator takes. A model's own parameters add to these and change the defaults."""

    machines: Count = 6
    parts: Count = 8
    operations: Operations = (2, 4)

    alternatives: Alternatives = (1, 1)
    planted_cells: Whole = 0
    """Cells hidden in the routings; 0 for none."""
    noise: Share = 0.1
    """With planted cells, the chance that an operation lies outside its part's cell."""


def draw_fields(
    parameters: PlantParameters, rng: np.random.Generator, **decimals: int | None
) -> dict[str, Any]:
    """A value for each field, from the parameter of its name, with so many decimals or else whole."""
    return {
        field: whole_between(rng, bounds) if places is None else amount_between(rng, bounds, places)
        for field, places in decimals.items()
        for bounds in [getattr(parameters, field)]
    }


def draw_route(
    route: list[list[int]], parameters: PlantParameters, rng: np.random.Generator, **decimals: int | None
) -> list[dict[str, Any]]:
    """A route of machine indices as data, with `draw_fields` for each option."""
    return [{machine_name(each): draw_fields(parameters, rng, **decimals) for each in step} for step in route]


def greedy_peak(parts: list[dict[str, Any]], *, longest_first: bool) -> float:
    """The highest load when each operation, the least flexible first, goes where it ends soonest."""
    operations = [
        {machine: part["demand"] * option["time"] for machine, option in operation.items()}
        for part in parts
        for operation in part["routes"][0]
    ]
    loads: dict[str, float] = {}
    for work in sorted(operations, key=lambda work: (len(work), -min(work.values()) * longest_first)):
        load, machine = min((loads.get(machine, 0) + time, machine) for machine, time in work.items())
        loads[machine] = load
    return max(loads.values())


def whole_between(rng: np.random.Generator, bounds: tuple[int, int]) -> int:
    """Uniform over the integers of a range, both ends included."""
    return int(rng.integers(bounds[0], bounds[1] + 1))


def amount_between(rng: np.random.Generator, bounds: tuple[float, float], decimals: int = 2) -> float:
    return min(max(round(float(rng.uniform(*bounds)), decimals), bounds[0]), bounds[1])


def machine_name(index: int) -> str:
    return f"M{index + 1}"


def part_name(index: int) -> str:
    return f"P{index + 1}"


@dataclass(frozen=True)
class Routings:
    """Draws routes as machine indices, around planted cells if there are any."""

    parameters: PlantParameters
    machine_cells: list[int]
    part_cells: list[int]

    @classmethod
    def plant(cls, parameters: PlantParameters, rng: np.random.Generator) -> "Routings":
        cells = max(1, parameters.planted_cells)
        if cells > parameters.machines:
            raise InputError(f"params: {cells} planted_cells need as many machines")
        machine_cells, part_cells = (
            (rng.permutation(count) % cells).tolist() for count in (parameters.machines, parameters.parts)
        )
        return cls(parameters, machine_cells, part_cells)

    def route(self, part: int, rng: np.random.Generator) -> list[list[int]]:
        """For each operation, the machines that can do it.

        The first machines of a route's operations differ, as long as the cell has unused ones.
        """
        home: list[int] = []
        away: list[int] = []
        for machine, cell in enumerate(self.machine_cells):
            (home if cell == self.part_cells[part] else away).append(machine)
        route: list[list[int]] = []
        for _ in range(whole_between(rng, self.parameters.operations)):
            pool = away if away and rng.random() < self.parameters.noise else home
            used = {operation[0] for operation in route}
            shuffled = [pool[index] for index in rng.permutation(len(pool))]
            first = next((machine for machine in shuffled if machine not in used), shuffled[0])
            shuffled.remove(first)
            route.append([first, *shuffled[: whole_between(rng, self.parameters.alternatives) - 1]])
        return route
