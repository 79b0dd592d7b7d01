"""The data and settings of the flow model, and the counts that show an instance to be impossible."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Annotated, Any, NamedTuple

from pydantic import BeforeValidator, Field, field_validator, model_validator

from cellmodels.core import Amount, Count, InputError, Instance, Name, Part, Schema, exceeds, some, unknown
from cellmodels.core.plant import Machine

#: The fewest and the most machines in a cell, where the settings and the plant leave it open.
USUAL_SIZES = 3, 8
MOST_COPIES = 100_000


class FlowMachine(Machine):
    relocation_cost: Amount | None = None
    """For each copy that changes its cell; by default that of the settings."""


class FlowPart(Part):
    period_demand: Annotated[tuple[Amount, ...], Field(min_length=1)] | None = None
    """Units in each period; replaces `demand`."""


def _as_text(name: object) -> object:
    """Machines are often called by a number."""
    return str(name) if type(name) is int else name


Label = Annotated[Name, BeforeValidator(_as_text)]


class Settings(Schema):
    cells: Count | None = None
    """The most cells in use; by default as many as fit."""
    min_cell_size: Count | None = None
    """The fewest machines in a cell that is in use; by default 3, or fewer in a small plant."""
    max_cell_size: Count | None = None
    """The most machines in a cell; by default 8, or fewer in a small plant."""
    inter_cost: Amount = 1.0
    """Per trip between cells."""
    intra_cost: Amount = 0.0
    """Per trip between two machines of one cell."""
    cell_distance: tuple[tuple[Amount, ...], ...] | None = None
    """From the row's cell to the column's. It multiplies inter_cost."""
    relocation_cost: Amount = 0.0
    """Of the machines that have none of their own."""
    shared: tuple[Label, ...] = ()
    """Machines that stand outside the cells and serve all, as in ["Packing"]."""
    fixed: dict[Label, Count] = Field(default_factory=dict)
    """The cell of a machine, counted from 1."""
    together: tuple[tuple[Label, ...], ...] = ()
    """Groups of machines that share a cell, as in [["Saw", "Lathe"]]."""
    apart: tuple[tuple[Label, Label], ...] = ()
    """Pairs of machines that may not share a cell."""
    current: tuple[tuple[Label, ...], ...] | None = None
    """Today's cells, each a list of machines."""
    period_names: tuple[Label, ...] = ()
    """What to call the periods."""

    @field_validator("shared", mode="before")
    @classmethod
    def _one_or_more(cls, names: Any) -> Any:
        return [names] if isinstance(names, str | int) else names

    @field_validator("current", mode="before")
    @classmethod
    def _as_lists(cls, current: Any) -> Any:
        """Today's cells may also be given as `fixed` is: a number for each machine."""
        if not isinstance(current, dict):
            return current
        if not all(type(cell) is int and 1 <= cell <= MOST_COPIES for cell in current.values()):
            raise ValueError("give a list of machines for each cell, or each machine's cell, counted from 1")
        cells: list[list[Any]] = [[] for _ in range(max(current.values(), default=0))]
        for name, cell in current.items():
            cells[cell - 1].append(name)
        return cells

    @model_validator(mode="after")
    def _consistent(self) -> "Settings":
        if self.min_cell_size and self.max_cell_size and self.min_cell_size > self.max_cell_size:
            raise ValueError("min_cell_size is above max_cell_size")
        if (rows := self.cell_distance) is not None:
            if not rows or any(len(row) != len(rows) for row in rows):
                raise ValueError("cell_distance must be square, with a row and a column for each cell")
            if (needed := max(self.cells or 0, len(self.current or ()), *self.fixed.values())) > len(rows):
                raise ValueError(f"cell_distance has {len(rows)} rows, but there are {needed} cells")
        return self


Plant = Instance[Settings]


class Sizes(NamedTuple):
    least: int
    most: int
    cells: int
    """The most in use."""


def demands(part: Any) -> tuple[float, ...]:
    return part.period_demand or (part.demand,)


def period_count(instance: Plant) -> int:
    return len(demands(instance.parts[0]))


def relocation_cost(instance: Plant, machine: Any) -> float:
    return instance.settings.relocation_cost if machine.relocation_cost is None else machine.relocation_cost


def placed(instance: Plant) -> Counter[str]:
    """The copies that stand in cells."""
    shared = set(instance.settings.shared)
    return +Counter({each.name: each.copies for each in instance.machines if each.name not in shared})


def groups(instance: Plant) -> list[set[str]]:
    """The placed machines whose copies must all share a cell: `together`, and `fixed` to one cell."""
    settings, copies = instance.settings, placed(instance)
    pinned = [
        [name for name, own in settings.fixed.items() if own == cell] for cell in settings.fixed.values()
    ]
    joined: list[set[str]] = []
    for names in (*settings.together, *pinned):
        if group := {name for name in names if name in copies}:
            touched = [other for other in joined if other & group]
            joined = [other for other in joined if not other & group] + [group.union(*touched)]
    return joined


def sizes(instance: Plant) -> Sizes:
    """The settings' limits. One that is not given is the usual one, fitted so that the plant has a layout,
    and a small plant has two cells."""
    settings, copies = instance.settings, placed(instance)
    count, least, most = copies.total(), settings.min_cell_size, settings.max_cell_size
    cells = settings.cells or len(settings.cell_distance or ()) or max(count, 1)
    largest = max((sum(copies[name] for name in group) for group in groups(instance)), default=1)
    if least is None:
        rest = count - largest or count
        least = max(1, min(USUAL_SIZES[0], count // max(2, len(set(settings.fixed.values()))), rest))
        while most and least > 1 and math.ceil(count / most) * least > count:
            least -= 1
        least = min(least, most or least)
    if most is None:
        needed = math.ceil(count / max(1, min(cells, count // least)))
        most = max(min(USUAL_SIZES[1], count - least), least, needed, largest)
    return Sizes(least, most, min(cells, count // least))


def check(instance: Plant) -> None:
    settings, first = instance.settings, instance.parts[0]
    for part in instance.parts:
        if (own := len(demands(part))) != period_count(instance):
            cause = f"has {own} periods, but {first.name!r} has {period_count(instance)}"
            raise InputError(f"parts[{part.name!r}].period_demand: {cause}")
    if len(settings.period_names) not in (0, period_count(instance)):
        raise InputError(f"settings.period_names: the parts have {period_count(instance)} periods")
    if sum(machine.copies for machine in instance.machines) > MOST_COPIES:
        raise InputError(f"machines: all copies are placed, and they are more than {MOST_COPIES:,}")
    for setting, name in _named(settings):
        if name not in instance.machine_index:
            raise InputError(f"settings.{setting}: {unknown('machine', name[:60], instance.machine_index)}")
        if setting not in ("shared", "current") and name in settings.shared:
            raise InputError(f"settings.{setting}: {name!r} is shared, and so stands in no cell")
    if same := [one for one, other in settings.apart if one == other]:
        raise InputError(f"settings.apart: a pair names {same[0]!r} twice")
    copies = placed(instance)
    last = len(settings.cell_distance or ()) or max(
        min(settings.cells or MOST_COPIES, copies.total()), len(settings.current or ()), 1
    )
    for name, cell in settings.fixed.items():
        if cell > max(last, min(settings.cells or 0, 1000)):
            raise InputError(f"settings.fixed: {name!r} is in cell {cell}, but the cells are 1 to {last}")
    if settings.current is not None:
        _check_current(settings.current, settings.shared, copies)


def _named(settings: Settings) -> Iterator[tuple[str, str]]:
    yield from (("shared", name) for name in settings.shared)
    yield from (("fixed", name) for name in settings.fixed)
    for setting in ("together", "apart", "current"):
        yield from ((setting, name) for names in getattr(settings, setting) or () for name in names)


def _check_current(current: Sequence[Sequence[str]], shared: Sequence[str], copies: Counter[str]) -> None:
    listed = Counter(name for cell in current for name in cell if name not in shared)
    if absent := [repr(name) for name in copies if name not in listed]:
        raise InputError(
            f"settings.current: leaves out {some(absent)}; one that stands alone is a cell of one"
        )
    for name, count in listed.items():
        if count != copies[name]:
            raise InputError(
                f"settings.current: {name!r} has {copies[name]} copies, but is listed {count} times"
            )


def impossible(instance: Plant) -> str | None:
    return _lacking_layout(instance) or _lacking_capacity(instance)


def _lacking_layout(instance: Plant) -> str | None:
    settings, copies = instance.settings, placed(instance)
    (least, most, cells), count = sizes(instance), copies.total()
    if cells * most < count:
        limit = settings.cells or len(settings.cell_distance or ())
        room = f"at most {limit} cells" if limit else "cells"
        return f"{count} machines cannot be divided into {room} of {least} to {most}"
    for group in groups(instance):
        names = some(map(repr, sorted(group)))
        if sum(copies[name] for name in group) > most:
            return f"{names} must share a cell, and are more than {most} machines"
        if len({settings.fixed[name] for name in group if name in settings.fixed}) > 1:
            return f"{names} must share a cell, and are fixed to different ones"
        for one, other in settings.apart:
            if one in group and other in group:
                return f"{one!r} and {other!r} must share a cell, and be apart"
    return None


def _lacking_capacity(instance: Plant) -> str | None:
    machines = {machine.name: machine for machine in instance.machines}
    if all(each.copies and each.capacity == math.inf for each in instance.machines):
        return None
    forced = {name: [0.0] * period_count(instance) for name in machines}
    for part in instance.parts:
        peak = max(demands(part))
        if peak and not any(
            all(
                any(
                    machines[name].copies and not exceeds(peak * option.time, machines[name].capacity)
                    for name, option in operation.items()
                )
                for operation in route
            )
            for route in part.routes
        ):
            return (
                f"too little capacity: each route of {part.name!r} has an operation that no machine can take"
            )
        for operation in part.route if len(part.routes) == 1 else ():
            for name, option in operation.items() if len(operation) == 1 else ():
                for period, demand in enumerate(demands(part)):
                    forced[name][period] += demand * option.time
    for name, loads in forced.items():
        if max(loads) and exceeds(max(loads), room := machines[name].copies * machines[name].capacity):
            when = f" in period {loads.index(max(loads)) + 1}" * (len(loads) > 1)
            return f"too little capacity: {name!r} has {room:.10g}, and must take {max(loads):.10g}{when}"
    return None
