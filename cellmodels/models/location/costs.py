"""A layout's cost when capacity has a price instead of a limit.

Every part then takes its cheapest way, and the result is a lower bound on the layout's true cost,
exact at the prices of its own allocation. An operation without alternatives cuts a route into
independent pieces. Flows between such operations form a quadratic assignment problem; each run of
operations with alternatives, with its two neighbours, is a small shortest path problem, a *choice*.
"""

from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cellmodels.search import Floats, Ints, inline_kernel, lean_kernel

from .arrays import MADE, Arrays

Indices = NDArray[np.uint64]
ONE = np.uint64(1)
#: A step of a price, as a share of what processing and a mean trip cost per unit of load.
PRICE_STEP = 0.05


class Choices(NamedTuple):
    """Lists of lists, each as one array and the index at which every list starts."""

    first_step: Indices
    first_option: Indices
    machine: Indices
    """By option."""
    first_use: Ints
    uses: Ints
    """The choices that each machine takes part in."""
    reach: Floats
    spot: Indices
    """Work space by option, as is `reach`."""

    def with_own_work_space(self) -> "Choices":
        return self._replace(reach=self.reach.copy(), spot=self.spot.copy())


class Costs(NamedTuple):
    """The costs at one level of satisfaction."""

    distance: Floats
    flows: Floats
    distances: Floats
    """Half the sum, over these two stacks of matrices, of flow times distance is the sure handling.
    There is one matrix in each if the distances or all flows are symmetric, else the matrix and its
    transpose. A last row of zero flows stands for an empty location."""
    mutual_flow: Floats
    """By two machines: the sure flow in both directions."""
    round_trip: Floats
    """By two locations: the distance there and back. Like `distances`, it has a zero diagonal."""
    siting: Floats
    """By machine and location: placement, and the sure moves from the machine to itself."""
    units: Floats
    """By choice."""
    priced: Floats
    """By set of prices and option: the cost of processing and of the capacity used."""
    base: Floats
    """By set of prices: the same for operations without alternatives, less the worth of all capacity."""


class Market(NamedTuple):
    """What a search needs to set prices of its own."""

    cost: Floats
    load: Floats
    """By option of the choices, as is `cost`. Zero for an operation without alternatives."""
    spare: Floats
    """By machine, as are all below: the capacity that those operations leave."""
    per_capacity: Floats
    """One over the capacity; zero if that is unlimited."""
    step: Floats
    """A change of price that moves some of the load."""
    prices: Floats
    used: Floats


class Pricing:
    """Makes the `Costs` for a level of satisfaction and sets of prices."""

    def __init__(self, arrays: Arrays, peak: float = 1.0) -> None:
        self._arrays, self._peak = arrays, peak
        choices = [choice for route in arrays.routes for choice in _choices_of(route)]
        steps = [step for choice in choices for step in choice]
        self._options = np.array([option for step in steps for option in step], dtype=np.int64)
        self._units = np.array(
            [
                part.demand
                for part, route in zip(arrays.instance.parts, arrays.routes, strict=True)
                for _ in _choices_of(route)
            ]
        )
        machine = arrays.machine.tolist()
        uses: list[list[int]] = [[] for _ in range(len(arrays.fixed) + 1)]
        for index, choice in enumerate(choices):
            for user in {machine[option] for step in choice for option in step}:
                uses[user].append(index)
        self.choices = Choices(
            first_step=_starts(choices).astype(np.uint64),
            first_option=_starts(steps).astype(np.uint64),
            machine=arrays.machine[self._options].astype(np.uint64),
            first_use=_starts(uses),
            uses=np.array([index for indices in uses for index in indices], dtype=np.int64),
            reach=np.zeros(len(self._options)),
            spot=np.zeros(len(self._options), dtype=np.uint64),
        )
        distance, flows = arrays.distance, arrays.sure_flows
        self._in_place = np.outer(flows.diagonal(), distance.diagonal())
        flows, distance = (matrix - np.diag(matrix.diagonal()) for matrix in (flows, distance))
        self._mutual_flow, self._round_trip = np.pad(flows + flows.T, (0, 1)), distance + distance.T
        if arrays.symmetric:
            terms = [(flows + flows.T, distance)]
        elif np.array_equal(flows, flows.T) and not choices:
            terms = [(flows, distance + distance.T)]
        else:
            terms = [(flows, distance), (flows.T, distance.T)]
        self._flows = np.array([np.vstack([flow, np.zeros(len(flow))]) for flow, _ in terms])
        self._distances = np.array([matrix for _, matrix in terms])

    def limits(self, level: float) -> tuple[float, Floats]:
        """The share of the demand that is made, and the capacities; zero for one that is unlimited."""
        capacity, leeway = self._arrays.capacity, self._arrays.instance.settings.leeway
        room = self._peak + (1 - level) * leeway.capacity
        return 1 - (1 - level) * leeway.demand, np.where(np.isfinite(capacity), capacity, 0) * room

    def market(self, level: float, prices: Floats) -> Market:
        arrays, (made, capacity) = self._arrays, self.limits(level)
        sure, machine = arrays.option_share == MADE, arrays.machine[self._options]
        cost, load = (made * (values * ~sure)[self._options] for values in (arrays.cost, arrays.load))
        options: Ints = np.diff(self.choices.first_option[self.choices.first_step]).astype(np.int64)
        at_stake = (cost + np.repeat(self._units, options) * arrays.distance.mean()) * (load > 0)
        stakes, loads = (np.bincount(machine, values, len(prices)) for values in (at_stake, load))
        return Market(
            cost=cost,
            load=load,
            spare=capacity - made * np.bincount(arrays.machine, arrays.load * sure, len(prices)),
            per_capacity=1 / np.where(capacity > 0, capacity, np.inf),
            step=PRICE_STEP * stakes / np.where(loads > 0, loads, np.inf),
            prices=prices,
            used=np.zeros(len(prices)),
        )

    def costs(self, level: float, prices: Floats) -> Costs:
        arrays, (made, capacity) = self._arrays, self.limits(level)
        worth = prices @ capacity
        priced = made * (arrays.cost + prices[:, arrays.machine] * arrays.load)
        sure = arrays.option_share == MADE
        siting = np.vstack([arrays.placement + made * self._in_place, np.zeros(len(arrays.distance))])
        return Costs(
            distance=arrays.distance,
            flows=made * self._flows,
            distances=self._distances,
            mutual_flow=made * self._mutual_flow,
            round_trip=self._round_trip,
            siting=siting,
            units=made * self._units,
            priced=np.ascontiguousarray(np.where(sure, 0, priced)[:, self._options]),
            base=priced[:, sure].sum(axis=1) - worth * (1 + 1e-13),  # rounding must not raise a bound
        )


def _choices_of(route: list[range]) -> list[list[range]]:
    runs = groupby(range(len(route)), key=lambda step: len(route[step]) > 1)
    spans = [list(steps) for flexible, steps in runs if flexible]
    return [route[max(steps[0] - 1, 0) : steps[-1] + 2] for steps in spans]


def _starts(lists: list[list[int]] | list[range] | list[list[range]]) -> Ints:
    return np.cumsum([0, *map(len, lists)], dtype=np.int64)


@inline_kernel
def cheapest_way(
    choices: Choices, choice: int, units: float, priced: Floats, distance: Floats, layout: Ints
) -> float:
    """The least cost of one choice. Its indices are unsigned, which spares numba's test for negative ones."""
    machine, reach, spot = choices.machine, choices.reach, choices.spot
    step, last = choices.first_step[choice], choices.first_step[choice + 1]
    start, end = choices.first_option[step], choices.first_option[step + ONE]
    for option in range(start, end):
        reach[option], spot[option] = priced[option], layout[machine[option]]
    while step + ONE < last:
        step += ONE
        following = choices.first_option[step + ONE]
        for option in range(end, following):
            there, least = np.uint64(layout[machine[option]]), np.inf
            for before in range(start, end):
                cost = reach[before] + units * distance[spot[before], there]
                least = cost if cost < least else least
            reach[option], spot[option] = least + priced[option], there
        start, end = end, following
    least = np.inf
    for option in range(start, end):
        least = reach[option] if reach[option] < least else least
    return least


@lean_kernel
def sure_cost(costs: Costs, layout: Ints) -> float:
    """Placement, and the handling between operations without alternatives."""
    total = 0.0
    for machine in range(len(layout)):
        total += costs.siting[machine, layout[machine]]
        for term in range(len(costs.flows)):
            for other in range(len(layout)):
                distance = costs.distances[term, layout[machine], layout[other]]
                total += 0.5 * costs.flows[term, machine, other] * distance
    return total


@lean_kernel
def screen(choices: Choices, costs: Costs, layout: Ints, cutoff: float) -> float:
    """The layout's highest bound over all sets of prices, or the first that reaches the cutoff."""
    sure, highest = sure_cost(costs, layout), -np.inf
    for prices in range(len(costs.base)):
        total = sure + costs.base[prices]
        for choice in range(len(costs.units)):
            total += cheapest_way(
                choices, choice, costs.units[choice], costs.priced[prices], costs.distance, layout
            )
        highest = total if total > highest else highest
        if highest >= cutoff:
            break
    return highest
