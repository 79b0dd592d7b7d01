"""The settings of the incidence model, and the counts that show an instance to be impossible."""

from typing import Literal

from pydantic import model_validator

from cellmodels.core import Count, Instance, Schema, exceeds
from cellmodels.core.plant import Machine


class Settings(Schema):
    cells: Count
    """The number of machine cells."""
    clustering: Literal["fuzzy_art", "min_sev"] = "fuzzy_art"
    """How the methods form cells: by Fuzzy ART, or for the least sum of exceptional values."""
    min_cell_size: Count = 1
    """The fewest machines in a cell."""
    max_cell_size: Count | None = None
    """The most machines in a cell; no limit if not given."""

    @model_validator(mode="after")
    def _sizes_in_order(self) -> "Settings":
        if self.min_cell_size > (self.max_cell_size or self.min_cell_size):
            raise ValueError("min_cell_size is above max_cell_size")
        return self


def load_limit(machine: Machine) -> float:
    """The most that a machine can take, stretched if its capacity is fuzzy."""
    return machine.capacity if machine.max_capacity is None else machine.max_capacity


def impossible(instance: Instance[Settings]) -> str | None:
    cells, machines = instance.settings.cells, len(instance.machines)
    least, most = instance.settings.min_cell_size, instance.settings.max_cell_size or machines
    if cells * least > machines:
        return f"too few machines: {cells} cells of at least {least} need more than {machines}"
    if cells * most < machines:
        return f"too few positions: {cells} cells of at most {most} cannot hold {machines} machines"
    return _lacking_capacity(instance)


def _lacking_capacity(instance: Instance[Settings]) -> str | None:
    limits = {machine.name: load_limit(machine) for machine in instance.machines}
    forced = dict.fromkeys(limits, 0.0)
    total = 0.0
    for part in instance.parts:
        for number, operation in enumerate(part.route, 1):
            loads = {name: part.demand * option.time for name, option in operation.items()}
            fitting = [name for name, load in loads.items() if not exceeds(load, limits[name])]
            if not fitting:
                return f"too little capacity: no machine can take operation {number} of {part.name!r}"
            total += min(loads[name] for name in fitting)
            if len(fitting) == 1:
                forced[fitting[0]] += loads[fitting[0]]
    for name, load in forced.items():
        if exceeds(load, limits[name]):
            return f"too little capacity: {name!r} has {limits[name]:.10g}, and must take {load:.10g}"
    if exceeds(total, available := sum(limits.values())):
        return f"too little capacity: the machines have {available:.10g}, and must take {total:.10g}"
    return None
