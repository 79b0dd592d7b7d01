"""The floor, the objective and its tolerances."""

import math
from collections import Counter
from typing import Annotated, Any, Literal

from pydantic import Field, field_validator, model_validator

from cellmodels.core import Amount, InputError, Instance, Name, Schema, Sense, Share, unknown
from cellmodels.core.evaluation import TOLERANCE
from cellmodels.core.plant import refuse_duplicates


class Location(Schema):
    name: Name
    cell: Name | None = None
    """Only groups the locations in reports; the distances decide the cost."""

    @field_validator("cell", mode="before")
    @classmethod
    def _numbered(cls, cell: Any) -> Any:
        return str(cell) if type(cell) is int else cell


class Tolerance(Schema):
    cost: Share = 0.05
    """Satisfaction is full where the cost is this share below the budget."""
    demand: Annotated[Share, Field(lt=1)] = 0.05
    """Satisfaction is zero where production is this share below the demand."""
    capacity: Share = 0.05
    """Satisfaction is zero where a load is this share above the capacity."""

    @model_validator(mode="before")
    @classmethod
    def _one_for_all(cls, data: Any) -> Any:
        return dict.fromkeys(cls.model_fields, data) if type(data) in (int, float) else data


class Settings(Schema):
    distance: Annotated[tuple[tuple[Amount, ...], ...], Field(min_length=1)]
    """The cost of moving one unit, as distance[from][to], in the order of the locations."""
    locations: tuple[Location, ...] | None = None
    """Each with a name and, optionally, a cell. Without them: L1, L2, ..."""
    objective: Literal["cost", "satisfaction"] = "cost"
    """Minimise the cost, or maximise the satisfaction of fuzzy cost, demand and capacity."""
    fixed: dict[Name, Name] = Field(default_factory=dict)
    """Machines that cannot move, as {machine: location}."""
    placement_cost: dict[Name, dict[Name, Amount]] = Field(default_factory=dict)
    """As {machine: {location: cost}}; zero where not given."""
    tolerance: Tolerance = Tolerance()
    """For satisfaction: the shares by which cost, demand and capacity may give, or one for all."""
    budget: Annotated[float, Field(strict=True, allow_inf_nan=False, ge=0)] | None = None
    """For satisfaction: the cost at which it is zero. Without it, the least cost of the crisp model."""

    @property
    def floor(self) -> tuple[Location, ...]:
        """The locations, given or not."""
        if self.locations is not None:
            return self.locations
        return tuple(Location(name=f"L{index + 1}") for index in range(len(self.distance)))

    @property
    def location_index(self) -> dict[str, int]:
        return {location.name: index for index, location in enumerate(self.floor)}

    @property
    def fuzzy(self) -> bool:
        return self.objective == "satisfaction"

    @property
    def leeway(self) -> Tolerance:
        """The tolerances in force: none in the crisp model."""
        return self.tolerance if self.fuzzy else Tolerance(cost=0, demand=0, capacity=0)


def sense(instance: Instance[Settings]) -> Sense:
    return "max" if instance.settings.fuzzy else "min"


def check(instance: Instance[Settings]) -> None:
    settings = instance.settings
    floor = settings.floor
    refuse_duplicates("settings.locations", (location.name for location in floor))
    if len(settings.distance) != len(floor):
        raise InputError(f"settings.distance: {len(settings.distance)} rows for {len(floor)} locations")
    for index, row in enumerate(settings.distance):
        if len(row) != len(floor):
            raise InputError(f"settings.distance[{index}]: {len(row)} entries for {len(floor)} locations")
    check_names(instance, "settings.fixed", {machine: [spot] for machine, spot in settings.fixed.items()})
    check_names(instance, "settings.placement_cost", settings.placement_cost)


def check_names(instance: Instance[Settings], place: str, locations_by_machine: dict[str, Any]) -> None:
    known = instance.settings.location_index
    for machine, locations in locations_by_machine.items():
        if machine not in instance.machine_index:
            raise InputError(f"{place}: {unknown('machine', machine, instance.machine_index)}")
        for location in locations:
            if location not in known:
                raise InputError(f"{place}.{machine}: {unknown('location', location, known)}")


def impossible(instance: Instance[Settings]) -> str | None:
    settings = instance.settings
    if len(instance.machines) > len(settings.distance):
        return f"{len(instance.machines)} machines do not fit on {len(settings.distance)} locations"
    for location, count in Counter(settings.fixed.values()).items():
        if count > 1:
            return f"{count} machines are fixed on location {location!r}"
    return _shortage(instance)


def _shortage(instance: Instance[Settings]) -> str | None:
    """Too little capacity for one operation, for one machine's own work, or in all."""
    leeway = instance.settings.leeway
    capacity = {machine.name: machine.capacity * (1 + leeway.capacity) for machine in instance.machines}
    own_work = dict.fromkeys(capacity, 0.0)
    least_work = 0.0
    margin = 1 + TOLERANCE
    for part in instance.parts:
        units = part.demand * (1 - leeway.demand)
        for number, operation in enumerate(part.route, 1):
            times = {name: option.time for name, option in operation.items()}
            most = sum(capacity[name] / time if time else math.inf for name, time in times.items())
            if units > most * margin:
                return (
                    f"operation {number} of part {part.name!r} is needed for {units:g} units, "
                    f"and its machines have the capacity for {most:g}"
                )
            least_work += units * min(times.values())
            if len(times) == 1:
                own_work[next(iter(times))] += units * min(times.values())
    for name, work in own_work.items():
        if work > capacity[name] * margin:
            return f"the work that only machine {name!r} can do takes {work:g}, and it has {capacity[name]:g}"
    if least_work > sum(capacity.values()) * margin:
        return f"the work takes at least {least_work:g}, and all machines have {sum(capacity.values()):g}"
    return None
