"""The instance as arrays, and a method's layout and shares as a design.

An option is a machine for one operation, and a move leads from an option to one of the next operation.
An allocation is a vector of shares of demand. Options and moves that always carry the same share use
the same entry, and whatever has no alternative uses the entry `MADE`.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np

from cellmodels.core import Instance
from cellmodels.search import Floats, Ints

from .settings import Settings

#: The entry of an allocation that holds the share of every part's demand that is made.
MADE = 0
#: The location of a machine that has none yet.
NOWHERE = -1
#: Smaller shares are rounding.
NOTHING = 1e-12


@dataclass(frozen=True)
class Arrays:
    instance: Instance[Settings]
    distance: Floats
    placement: Floats
    """By machine and location."""
    fixed: Ints
    """Each machine's location, or `NOWHERE`."""
    capacity: Floats
    routes: list[list[range]]
    """The options of each part's operations; none for a part without demand."""
    machine: Ints
    """By option, as are `cost`, `load` and `option_share`."""
    cost: Floats
    """Of the whole demand."""
    load: Floats
    option_share: Ints
    moves: dict[tuple[int, int], int]
    """The entry of each move, by its two options."""
    source: Ints
    """The machine that a move leaves. By move, as are `target`, `units` and `move_share`."""
    target: Ints
    units: Floats
    move_share: Ints
    share_count: int

    @cached_property
    def movable(self) -> Ints:
        return np.flatnonzero(self.fixed == NOWHERE)

    @cached_property
    def vacant(self) -> Ints:
        """The locations that no fixed machine holds."""
        return np.setdiff1d(np.arange(len(self.distance)), self.fixed)

    @cached_property
    def symmetric(self) -> bool:
        return np.array_equal(self.distance, self.distance.T)

    def allowed(self, machine: int) -> list[int]:
        return self.vacant.tolist() if self.fixed[machine] == NOWHERE else [int(self.fixed[machine])]

    def random_layout(self, rng: np.random.Generator) -> Ints:
        layout = self.fixed.copy()
        layout[self.movable] = rng.permutation(self.vacant)[: len(self.movable)]
        return layout

    def share_costs(self, layout: Ints) -> Floats:
        """The processing and handling cost of each entry of an allocation."""
        costs = np.zeros(self.share_count)
        np.add.at(costs, self.option_share, self.cost)
        np.add.at(
            costs, self.move_share, self.units * self.distance[layout[self.source], layout[self.target]]
        )
        return costs

    def placement_cost(self, layout: Ints) -> float:
        return float(self.placement[np.arange(len(layout)), layout].sum())

    def flows(self, shares: Floats) -> Floats:
        """The units that go from machine to machine."""
        flows = np.zeros((len(self.fixed), len(self.fixed)))
        np.add.at(flows, (self.source, self.target), self.units * shares[self.move_share])
        return flows

    @cached_property
    def sure_flows(self) -> Floats:
        """The flows between operations without alternatives, at full demand."""
        return self.flows((np.arange(self.share_count) == MADE).astype(float))

    def design(self, layout: Ints, shares: Floats) -> dict[str, Any]:
        instance = self.instance
        names, floor = list(instance.machine_index), instance.settings.floor
        places = {name: floor[location].name for name, location in zip(names, layout.tolist(), strict=True)}
        if shares[MADE] == 1 and all(len(step) == 1 for part in instance.parts for step in part.route):
            return {"layout": places}
        machine = [names[index] for index in self.machine.tolist()]
        values, entries = shares.tolist(), self.option_share.tolist()
        lots = {
            part.name: [
                {"machines": [machine[option] for option in way], "quantity": share * part.demand}
                for way, share in self._ways(route, entries, values)
            ]
            for part, route in zip(instance.parts, self.routes, strict=True)
            if part.demand
        }
        return {"layout": places, "lots": lots}

    def _ways(
        self, route: list[range], entries: list[int], shares: list[float]
    ) -> list[tuple[list[int], float]]:
        """Split a part's shares into whole ways, always following the largest share that is left."""
        left: dict[int, float] = {}
        ways: list[tuple[list[int], float]] = []
        while True:
            way: list[int] = []
            used = {MADE}
            for options in route:
                choice = {self.moves[way[-1], o] if way else entries[o]: o for o in options}
                entry = max(choice, key=lambda entry: left.get(entry, shares[entry]))
                way.append(choice[entry])
                used |= {entry, entries[way[-1]]}
            # What is left of the whole has lost the digits of a small share, so it does not limit one.
            share = min(left.setdefault(entry, shares[entry]) for entry in used - {MADE} or used)
            left.setdefault(MADE, shares[MADE])
            if share > NOTHING or not ways:
                ways.append((way, max(share, NOTHING)))
            for entry in used:
                left[entry] -= share
            if min(share, left[MADE]) <= NOTHING:
                total = sum(share for _, share in ways)
                return [(way, share / total * shares[MADE]) for way, share in ways]


def arrays_of(instance: Instance[Settings]) -> Arrays:
    capacity = [machine.capacity for machine in instance.machines]
    options: list[tuple[int, float, float]] = []
    entries: list[int] = []
    moves: dict[tuple[int, int], int] = {}
    units: list[float] = []
    routes: list[list[range]] = []
    count = MADE + 1
    for part in instance.parts:
        route: list[range] = []
        for operation in part.route if part.demand else ():
            first = len(options)
            for name, option in operation.items():
                machine, load = instance.machine_index[name], part.demand * option.time
                if load * NOTHING <= capacity[machine]:  # else it could take no share beyond rounding
                    options.append((machine, part.demand * option.cost, load))
            step = range(first, len(options))
            entries += range(count, count + len(step)) if len(step) > 1 else [MADE]
            count += len(step) if len(step) > 1 else 0
            for before, after in product(route[-1] if route else (), step):
                if MADE in (entries[before], entries[after]):
                    moves[before, after] = max(entries[before], entries[after])
                else:
                    moves[before, after], count = count, count + 1
                units.append(part.demand)
            route.append(step)
        routes.append(route)
    table = np.array(options, dtype=float).reshape(-1, 3)
    machines = table[:, 0].astype(np.int64)
    ends = machines[np.array(list(moves), dtype=np.int64).reshape(-1, 2)]
    fixed, placement = _floor(instance)
    return Arrays(
        instance=instance,
        distance=np.array(instance.settings.distance, dtype=float),
        placement=placement,
        fixed=fixed,
        capacity=np.array(capacity, dtype=float),
        routes=routes,
        machine=machines,
        cost=table[:, 1],
        load=table[:, 2],
        option_share=np.array(entries, dtype=np.int64),
        moves=moves,
        source=ends[:, 0],
        target=ends[:, 1],
        units=np.array(units, dtype=float),
        move_share=np.array(list(moves.values()), dtype=np.int64),
        share_count=count,
    )


def move_count(instance: Instance[Settings]) -> int:
    """The number of moves, known before anything is built."""
    return sum(
        math.prod(map(len, part.route[step - 1 : step + 1]))
        for part in instance.parts
        for step in range(1, len(part.route))
    )


def _floor(instance: Instance[Settings]) -> tuple[Ints, Floats]:
    settings, machines = instance.settings, instance.machine_index
    locations = settings.location_index
    fixed = np.full(len(machines), NOWHERE, dtype=np.int64)
    for machine, location in settings.fixed.items():
        fixed[machines[machine]] = locations[location]
    placement = np.zeros((len(machines), len(locations)))
    for machine, costs in settings.placement_cost.items():
        for location, cost in costs.items():
            placement[machines[machine], locations[location]] = cost
    return fixed, placement
