"""The settings of the utilization model, and the counts that show an instance to be impossible."""

from pydantic import model_validator

from cellmodels.core import Amount, Count, InputError, Instance, Schema, exceeds


class Weights(Schema):
    cost: Amount = 1.0
    """Of F1: machines, their operation, and moves between cells."""
    idle: Amount = 100_000.0
    """Of F2: 1 - plant utilization."""
    imbalance: Amount = 100_000.0
    """Of F3: the sum of the cells' deviations from plant utilization."""


class Settings(Schema):
    cells: Count
    """The number of cells."""
    min_cell_size: Count = 1
    """The fewest machines in a cell."""
    max_cell_size: Count | None = None
    """The most machines in a cell; no limit if not given."""
    weights: Weights = Weights()
    """The weights of `cost`, `idle` and `imbalance`; by default the paper's 1, 100000 and 100000."""

    @model_validator(mode="after")
    def _room_in_cells(self) -> "Settings":
        if self.max_cell_size is not None and self.max_cell_size < self.min_cell_size:
            raise ValueError("min_cell_size is above max_cell_size")
        return self


def check(instance: Instance[Settings]) -> None:
    for machine in instance.machines:
        if machine.capacity == 0:
            raise InputError(f"machines[{machine.name!r}].capacity: utilization needs a capacity above 0")


def impossible(instance: Instance[Settings]) -> str | None:
    settings = instance.settings
    capacity = {machine.name: machine.capacity for machine in instance.machines}
    # For each operation, the least number of machines that it keeps busy.
    busy = [
        min(part.demand * option.time / capacity[name] for name, option in operation.items())
        for part in instance.parts
        for operation in part.route
    ]
    if settings.cells * settings.min_cell_size > len(busy):
        return (
            f"too few operations: each machine needs one, and {settings.cells} cells of at least "
            f"{settings.min_cell_size} machines need more than {len(busy)}"
        )
    work = f"the operations keep at least {sum(busy):.10g} machines busy"
    if exceeds(sum(busy), len(busy)):
        return f"too little capacity: {work}, and only {len(busy)} are allowed, one per operation"
    if settings.max_cell_size and exceeds(sum(busy), positions := settings.cells * settings.max_cell_size):
        return f"too few positions: {work}, and the cells hold {positions}"
    return None
