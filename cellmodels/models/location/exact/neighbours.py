"""A Lagrangian bound for whole plants, from the fact that a location has only few near neighbours.

Charge each move a nominal distance t instead of its real one d. The parts' cheapest ways then do not
depend on the layout, and are too dear by at most the *rebates*: units * (t - d), over all moves with
d < t, used or not. Next let each machine pay a *fee* for each neighbour, by the class of its distance.
Each pair of machines then takes the class with the most rebate after fees, and the fees come back, at
most once for each neighbour that the machine's location has in the class: a linear assignment.

That alone lets two neighbours of a machine lie far apart. So each pair also earns a *weight* times each
of a few *profiles*, which are functions of the class, and pays it back in a sum over all pairs that the
profile's spectrum bounds (`eigenvalue.py`).

It is a bound for ANY nominal distances, weights, fees >= 0 and prices of capacity >= 0, so the ascent
that seeks good ones can stop anywhere. A class counts at its shortest distance in either direction.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from cellmodels.search import Floats, Ints, lean_kernel

from ..arrays import MADE, Arrays
from ..incumbent import Incumbent
from ..quadratic import MARGIN
from .eigenvalue import Spectrum

#: The most classes of distance.
CLASSES = 48
#: The widths of the bell-shaped profiles, in mean distances. The distance itself is one more profile.
WIDTHS = (0.25, 0.45, 0.8)
#: Beyond so many locations a spectrum takes too long, and there are no profiles.
MOST_LOCATIONS = 300
#: The steps of each ascent, and its first step's length. Each goes on from the last, in shorter steps.
ASCENTS = ((100, 0.05), (700, 0.015), (3000, 0.007))
#: The weight of the past in the running means of the supergradient and of its square, as in Adam.
MOMENTUM, MEMORY = 0.9, 0.99


class Ways(NamedTuple):
    """All routes as one acyclic graph, with the options as its nodes."""

    tail: Ints
    head: Ints
    """By move, in the order of the operations."""
    is_first: Ints
    """By option."""
    last: Ints
    """By part: the range of its last operation's options."""
    reach: Floats
    via: Ints
    """Work space by option, as is `reach`."""


class Pairs(NamedTuple):
    start: Ints
    moves: Ints
    """Pair by pair, each from its `start`. Machines i < j of n are the pair i * n + j."""
    distance: Floats
    """By class, rising."""
    profiles: Floats
    """By profile and class."""
    gain: Floats
    """Work space, by class."""


class Multipliers(NamedTuple):
    nominal: Floats
    """By move."""
    fees: Floats
    """By machine and class."""
    prices: Floats
    """By machine."""
    weights: Floats
    """By profile and two machines."""


class Neighbours:
    """The Lagrangian function, at the incumbent's level of satisfaction when it is made."""

    def __init__(self, incumbent: Incumbent) -> None:
        arrays = self._arrays = incumbent.arrays
        made, self._capacity = incumbent.pricing.limits(incumbent.level)
        self._units, self._cost, self._load = made * arrays.units, made * arrays.cost, made * arrays.load
        self._limited = np.isfinite(arrays.capacity)
        self._stays = arrays.source == arrays.target
        distances, kinds = _classes(arrays.distance)
        self._neighbours = np.array([np.bincount(row[row >= 0], minlength=len(distances)) for row in kinds])
        self._typical = float(distances[kinds[kinds >= 0]].mean()) or 1.0
        bells = [-self._typical * np.expm1(-((distances / self._typical / width) ** 2)) for width in WIDTHS]
        profiles = np.array([distances, *bells])[: None if len(kinds) <= MOST_LOCATIONS else 0]
        self._spectra = [Spectrum(np.where(kinds >= 0, profile[kinds], 0)) for profile in profiles]
        self._ways, self._pairs = _ways(arrays), _pairs(arrays, distances, profiles)
        self._barred = np.full(arrays.placement.shape, np.inf)
        for machine in range(len(arrays.fixed)):
            self._barred[machine, arrays.allowed(machine)] = 0

    def zeros(self) -> Multipliers:
        machines, (profiles, classes) = len(self._capacity), self._pairs.profiles.shape
        shapes = (len(self._units),), (machines, classes), (machines,), (profiles, machines, machines)
        return Multipliers(*(np.zeros(shape) for shape in shapes))

    def start(self) -> Multipliers:
        """A move that is sure to be made is exact at the longest nominal distance."""
        point = self.zeros()
        point.nominal[:] = self._pairs.distance[np.where(self._arrays.move_share == MADE, -1, 0)]
        return point

    def sizes(self) -> list[float]:
        """What is typical of each kind of multiplier."""
        handling = self._typical * (self._units / np.bincount(self._ways.head)[self._ways.head]).sum()
        by_pair = handling / max(1, np.count_nonzero(np.diff(self._pairs.start)))
        price = 0.08 * (handling + self._cost.sum()) / (self._load.sum() or 1)
        return [self._typical, 0.15 * by_pair, price, by_pair / self._typical]

    def value(self, point: Multipliers) -> tuple[float, Multipliers]:
        """The bound, and a supergradient."""
        arrays, slope, (nominal, fees, prices, weights) = self._arrays, self.zeros(), point
        lengths = self._units * np.where(self._stays, arrays.distance.diagonal().min(), nominal)
        priced, chosen = self._cost + prices[arrays.machine] * self._load, np.zeros(len(self._cost))
        ways, worth = (
            cheapest_ways(self._ways, priced, lengths, chosen, slope.nominal),
            prices @ self._capacity,
        )
        rebates, returned = best_classes(self._pairs, self._units, point, slope), fees @ self._neighbours.T
        splits = [spectrum.split(flows) for spectrum, flows in zip(self._spectra, weights, strict=True)]
        siting = arrays.placement + self._barred - returned + sum(linear for _, linear, _ in splits)
        machines, places = linear_sum_assignment(siting)
        bound = ways - worth - rebates + siting[machines, places].sum() + sum(split[0] for split in splits)
        size = ways + worth + self._units @ nominal + (returned + arrays.placement).max(axis=1).sum()
        size += len(arrays.distance) * np.abs(weights).sum() * self._pairs.profiles.max(initial=0)
        slope.fees[:] -= self._neighbours[places]
        slope.prices[:] = np.bincount(arrays.machine, chosen * self._load, len(prices)) - self._capacity
        slope.prices[:] *= self._limited
        for taken, spectrum, (_, _, vectors) in zip(slope.weights, self._spectra, splits, strict=True):
            apart = spectrum.apart(vectors, places) / 2 - taken
            taken[:] = apart + apart.T  # symmetric to the last digit, and so the weights stay
        return float(bound - MARGIN * size), slope


def neighbour_bounds(incumbent: Incumbent) -> Iterator[float]:
    """Bounds on the cost at the present level or a higher one, step by step."""
    if len(incumbent.arrays.distance) < 2:
        return
    function = Neighbours(incumbent)
    point, sizes, means, squares = function.start(), function.sizes(), function.zeros(), function.zeros()
    for steps, longest in ASCENTS:
        for step in np.geomspace(longest, longest / 30, steps):
            bound, slopes = function.value(point)
            yield bound
            for part, size, slope, mean, square in zip(point, sizes, slopes, means, squares, strict=True):
                mean += (1 - MOMENTUM) * (slope - mean)
                square += (1 - MEMORY) * (slope**2 - square)
                part += step * size * mean / np.sqrt(square + 1e-200)
            for part in (point.nominal, point.fees, point.prices):
                np.maximum(part, 0, out=part)


@lean_kernel
def cheapest_ways(ways: Ways, costs: Floats, lengths: Floats, chosen: Floats, moved: Floats) -> float:
    """Of all parts. Marks their options in `chosen` and their moves in `moved`."""
    reach, via, total = ways.reach, ways.via, 0.0
    for option in range(len(costs)):
        reach[option], via[option] = costs[option] if ways.is_first[option] else np.inf, -1
    for move in range(len(lengths)):
        head = ways.head[move]
        cost = reach[ways.tail[move]] + lengths[move] + costs[head]
        if cost < reach[head]:
            reach[head], via[head] = cost, move
    for part in range(len(ways.last)):
        option = ways.last[part, 0]
        for other in range(option, ways.last[part, 1]):
            option = other if reach[other] < reach[option] else option
        total += reach[option]
        chosen[option] = 1
        while via[option] >= 0:
            moved[via[option]], option = 1, ways.tail[via[option]]
            chosen[option] = 1
    return total


@lean_kernel
def best_classes(pairs: Pairs, units: Floats, point: Multipliers, slope: Multipliers) -> float:
    """The most rebate after fees and weights, over all pairs. Adds the classes that they take to `slope`."""
    gain, machines, total = pairs.gain, len(point.fees), 0.0
    for one in range(machines):
        for other in range(one + 1, machines):
            pair = one * machines + other
            moves = pairs.moves[pairs.start[pair] : pairs.start[pair + 1]]
            for kind in range(len(gain)):
                gain[kind] = -point.fees[one, kind] - point.fees[other, kind]
            for profile in range(len(pairs.profiles)):
                weight = point.weights[profile, one, other]
                for kind in range(len(gain)):
                    gain[kind] += weight * pairs.profiles[profile, kind]
            for move in moves:
                nominal, amount = point.nominal[move], units[move]
                for kind in range(len(gain)):
                    gain[kind] += amount * max(nominal - pairs.distance[kind], 0.0)
            best = 0
            for kind in range(len(gain)):
                best = kind if gain[kind] > gain[best] else best
            total += gain[best]
            slope.fees[one, best] += 1
            slope.fees[other, best] += 1
            for profile in range(len(pairs.profiles)):
                slope.weights[profile, one, other] = pairs.profiles[profile, best]
            for move in moves:
                slope.nominal[move] -= point.nominal[move] > pairs.distance[best]
    return total


def _classes(distance: Floats) -> tuple[Floats, Ints]:
    """Each class's shortest distance, and the class of each two locations; -1 on the diagonal.

    Near distances, which most flows take, get the finer classes.
    """
    distance, apart = np.minimum(distance, distance.T), ~np.eye(len(distance), dtype=bool)
    shortest = np.unique(distance[apart])
    if len(shortest) > CLASSES:
        shares = (np.arange(CLASSES) / CLASSES) ** 1.5
        shortest = np.unique(np.quantile(distance[apart], shares, method="lower"))
    return shortest, np.where(apart, np.searchsorted(shortest, distance, side="right") - 1, -1)


def _ways(arrays: Arrays) -> Ways:
    routes, options = [route for route in arrays.routes if route], len(arrays.machine)
    tail, head = np.array(list(arrays.moves), dtype=np.int64).reshape(-1, 2).T.copy()
    is_first = np.zeros(options, dtype=np.int64)
    is_first[[option for route in routes for option in route[0]]] = 1
    last = np.array([(route[-1].start, route[-1].stop) for route in routes], dtype=np.int64).reshape(-1, 2)
    return Ways(tail, head, is_first, last, np.zeros(options), np.zeros(options, dtype=np.int64))


def _pairs(arrays: Arrays, distances: Floats, profiles: Floats) -> Pairs:
    machines = len(arrays.fixed)
    pair = np.minimum(arrays.source, arrays.target) * machines + np.maximum(arrays.source, arrays.target)
    moves = np.argsort(pair, kind="stable")
    start = np.searchsorted(pair[moves], np.arange(machines**2 + 1))
    return Pairs(start, moves, distances, profiles, np.zeros(len(distances)))
