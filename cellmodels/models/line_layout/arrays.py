"""The instance as arrays for the methods, and designs to and from arrays."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from cellmodels.core import ALLOWANCE, Instance, Run, exceeds
from cellmodels.search import Floats, Ints

from .settings import Settings
from .solution import Design, Place

#: The columns of `Shop.rate`.
INTER, FORWARD, BACKWARD = range(3)
#: In `Shop` and in the work space of the searches together.
BYTES_PER_CHOICE = 250
#: In the annealer: for each pair of types that a move could join, and for each position.
BYTES_PER_WAY, BYTES_PER_POSITION = 200, 24


class Shop(NamedTuple):
    """A *copy* is one physical machine, and a *choice* is one operation on one copy.

    Item i owns the entries from `first_x[i]` up to `first_x[i + 1]`.
    """

    first_operation: Ints
    first_choice: Ints
    first_copy: Ints
    choice_copy: Ints
    choice_load: Floats
    choice_cost: Floats
    copy_machine: Ints
    capacity: Floats
    """By copy, with the evaluator's allowance for rounding."""
    fixed_cost: Floats
    """By copy."""
    rate: Floats
    """By part: the cost of a move between cells, of one position forward and of one backward."""
    cells: int
    min_size: int
    max_size: int


class Units(NamedTuple):
    """What one operation typically adds to each quantity. All are positive."""

    handling: float
    machines: float
    load: float


def options_of(instance: Instance[Settings]) -> list[list[tuple[int, float]]]:
    """For each operation of each part: the machine types that have room for it, with its load on them."""
    machines, index = instance.machines, instance.machine_index
    return [
        [
            (index[name], option.time * part.demand)
            for name, option in operation.items()
            if machines[index[name]].copies
            and not exceeds(option.time * part.demand, machines[index[name]].capacity)
        ]
        for part in instance.parts
        for operation in part.route
    ]


def shop_of(instance: Instance[Settings], run: Run) -> Shop:
    """Leaves out the copies that no design has a use for."""
    settings, machines, index = instance.settings, instance.machines, instance.machine_index
    options = options_of(instance)
    uses = Counter(machine for operation in options for machine, _ in operation)
    filling = settings.cells * settings.min_cell_size
    # A busy copy has an operation, and an idle one is of use only to fill a cell; a design can need both.
    copies = [min(machine.copies, uses[index[machine.name]] + filling) for machine in machines]
    max_size = max(1, min(settings.max_cell_size or sum(copies), sum(copies)))
    copies = [min(count, settings.cells * max_size) for count in copies]  # no more find a position
    run.require_memory(
        BYTES_PER_CHOICE * sum(count * (1 + uses[machine]) for machine, count in enumerate(copies))
        + BYTES_PER_WAY * sum(len(one) * len(other) for one, other in pairwise(options))
        + BYTES_PER_POSITION * settings.cells * max_size
    )
    first_copy = _firsts(copies)
    copy_machine = np.repeat(np.arange(len(machines)), copies)
    ranges = [range(*ends) for ends in pairwise(first_copy.tolist())]
    flat = [option for operation in options for option in operation]
    choice_copy = np.array([copy for machine, _ in flat for copy in ranges[machine]], dtype=np.int64)
    choice_load = np.array([load for machine, load in flat for _ in ranges[machine]], dtype=float)
    capacity, fixed_cost, operating_cost = np.array(
        [(machine.capacity, machine.fixed_cost, machine.operating_cost) for machine in machines], dtype=float
    )[copy_machine].T
    trips = [
        [part.trips(batch) for batch in (part.batch, part.forward_batch, part.backward_batch)]
        for part in instance.parts
    ]
    return Shop(
        first_operation=_firsts([len(part.route) for part in instance.parts]),
        first_choice=_firsts([sum(copies[machine] for machine, _ in operation) for operation in options]),
        first_copy=first_copy,
        choice_copy=choice_copy,
        choice_load=choice_load,
        choice_cost=choice_load * operating_cost[choice_copy],
        copy_machine=copy_machine,
        capacity=widened(capacity),
        fixed_cost=fixed_cost.copy(),
        rate=np.array(trips, float) * [settings.inter_cost, settings.forward_cost, settings.backward_cost],
        cells=settings.cells,
        min_size=settings.min_cell_size,
        max_size=max_size,
    )


def widened(limit: Floats) -> Floats:
    """Wide enough for any order of summation, and narrow enough for the evaluator. Never zero."""
    return limit * (1 + ALLOWANCE) + 1e-200


def owners(firsts: Ints) -> Ints:
    """For each entry, the item that owns it."""
    return np.repeat(np.arange(len(firsts) - 1), np.diff(firsts))


def moves_of(shop: Shop) -> list[tuple[int, int]]:
    """Each operation that has a next one, as (part, operation)."""
    spans = enumerate(pairwise(shop.first_operation.tolist()))
    return [(part, operation) for part, (first, end) in spans for operation in range(first, end - 1)]


def line_cost(rate: Sequence[float], steps: int) -> float:
    """Of moving a part so many positions forward, or if negative, backward."""
    return max(steps * rate[FORWARD], -steps * rate[BACKWARD])


def fewest_copies(shop: Shop) -> Ints:
    """By type: the copies that the operations without an alternative need."""
    machine, firsts = shop.copy_machine[shop.choice_copy], shop.first_choice[:-1]
    firsts = firsts[machine[firsts] == machine[shop.first_choice[1:] - 1]]
    shares = shop.choice_load[firsts] / shop.capacity[shop.choice_copy[firsts]]
    fewest = np.ceil(np.bincount(machine[firsts], shares, len(shop.first_copy) - 1) - 1e-9).astype(np.int64)
    fewest[machine[firsts]] = np.maximum(fewest[machine[firsts]], 1)
    return fewest


def units_of(shop: Shop) -> Units:
    def typical(values: Floats) -> float:
        positive = values[values > 0]
        return float(positive.mean()) if positive.size else 1.0

    machines = typical(np.concatenate((shop.choice_cost, shop.fixed_cost)))
    return Units(
        typical(shop.rate.min(axis=1) + shop.rate.mean(axis=1) / 4), machines, typical(shop.choice_load)
    )


def lines_of(shop: Shop, cell: Ints, position: Ints) -> list[list[int]]:
    """Each cell's copies in order, given each copy's cell (-1 for none) and position."""
    lines: list[list[int]] = [[] for _ in range(shop.cells)]
    for copy in np.argsort(position, kind="stable").tolist():
        if cell[copy] >= 0:
            lines[cell[copy]].append(copy)
    return lines


def any_lines(shop: Shop, copies: Sequence[int]) -> list[list[int]]:
    """Share copies evenly among the cells, for when the layout does not matter."""
    return [list(copies[cell :: shop.cells]) for cell in range(shop.cells)]


def design_of(
    instance: Instance[Settings], types: Sequence[int], lines: Iterable[Sequence[int]], working: Sequence[int]
) -> Design:
    """The design in which `working[operation]` is the copy at work, and `types[copy]` its machine type.

    Idle machines are left out where the cell's size allows it, which raises neither cost.
    """
    busy = set(working)
    cells: list[list[str]] = []
    places: dict[int, Place] = {}
    for cell, line in enumerate(lines, 1):
        idle = sorted(set(line) - busy, key=lambda copy: -instance.machines[types[copy]].fixed_cost)
        spare = set(idle[: len(line) - instance.settings.min_cell_size])
        kept = [copy for copy in line if copy not in spare]
        cells.append([instance.machines[types[copy]].name for copy in kept])
        places |= {copy: (cell, position) for position, copy in enumerate(kept, 1)}
    spans = pairwise(_firsts([len(part.route) for part in instance.parts]).tolist())
    routes = {
        part.name: [places[copy] for copy in working[first:end]]
        for part, (first, end) in zip(instance.parts, spans, strict=True)
    }
    return Design(cells=cells, routes=routes)


def _firsts(counts: Sequence[int]) -> Ints:
    return np.cumsum([0, *counts], dtype=np.int64)
