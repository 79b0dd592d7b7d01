"""Tabu search for plants without alternative machines, over a table of all exchanges' cost changes.

An exchange adds (a[i] - a[j]) * (b[i] - b[j]) to the change of every other pair i, j (Taillard, 1991).
One pass over the table makes that update and finds the next move. The table has single precision, and
is made afresh at each call.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cellmodels.search import Heat, Ints, inline_kernel, lean_kernel
from cellmodels.search.streams import Stream, below, uniform

from ..arrays import Arrays
from ..costs import sure_cost
from ..incumbent import Incumbent
from ..quadratic import Quadratic, quadratic_of
from .lanes import WIDTH, if_less, load, repeat, store
from .local_search import LocalSearch

Singles = NDArray[np.float32]
#: A pair is coded as ROW * first + second, which single precision holds exactly up to this size.
ROW = 4096
#: Beyond this the table leaves the cache, and annealing is left alone.
MOST_LOCATIONS = 300
#: The steps per machine that count as a sweep.
STEPS = 4
#: The range from which each slice draws its longest tenure, per machine.
TENURE = (0.15, 0.4)


#: The rows of `work`: by location, the latest change of distance; by machine, the same, the change of
#: flow and the own site's cost; and by lane, the best change and its pair.
SHIFT, WAY, FLOW, OWN, LEAST, PAIR = range(6)


class Tabu(LocalSearch):
    """Its table stays at the first level of satisfaction; the results are costed afresh."""

    @staticmethod
    def suits(arrays: Arrays) -> bool:
        """The table has a row for each location, used or not."""
        return len(arrays.vacant) <= min(3 * len(arrays.movable), MOST_LOCATIONS)

    def __init__(self, incumbent: Incumbent, stream: Stream) -> None:
        self._incumbent, self._stream = incumbent, stream
        self._problem = quadratic_of(incumbent.costs, incumbent.arrays.fixed)
        self._table, size = new_table(self._problem), len(self._problem.locations)
        self._steps = STEPS * len(self._problem.machines)
        self.work = self._steps * (450 + size**2 / 7 * len(self._problem.flows))
        self._least = np.inf
        """The cost of the best layout of the round under way."""

    def improve(self, layout: Ints, sweeps: float, heat: Heat, cutoff: float) -> tuple[float, Ints]:
        table, costs, (machines, locations) = self._table, self._incumbent.costs, self._problem[:2]
        if self._least == np.inf:
            taken = np.searchsorted(locations, layout[machines])
            table.place[:] = np.append(
                taken, np.flatnonzero(np.bincount(taken, minlength=len(locations)) == 0)
            )
        tenure = 2 + int(len(machines) * TENURE[0] * (TENURE[1] / TENURE[0]) ** uniform(self._stream))
        tabu_search(table, self._stream, 1 + int(sweeps * self._steps), tenure)
        best = layout.copy()
        best[machines] = locations[table.best[: len(machines)]]
        cost = sure_cost(costs, best) + costs.base.max()
        if cost < self._least:
            layout[:], self._least = best, cost
        if heat.last:
            self._least = np.inf
        return cost, best


class Table(NamedTuple):
    """For a `Quadratic`. Rows are filled up to whole lanes."""

    machines: int
    flows: Singles
    distances: Singles
    linear: Singles
    mutual_flow: Singles
    round_trip: Singles
    place: Ints
    best: Ints
    """The best `place` of the latest call."""
    site_cost: Singles
    """By machine and location: its cost there, with all others where they are."""
    change: Singles
    """By two machines, the lower first: what their exchange adds. Infinite elsewhere."""
    until: Singles
    """Likewise: the last step at which it is tabu."""
    work: Singles


def new_table(problem: Quadratic) -> Table:
    size, far = len(problem.locations), problem.distances.max()
    # In units that are powers of two, no number overflows and whole ones stay exact.
    far, unit = 2.0 ** np.frexp([far, max(problem.flows.max() * far, problem.linear.max())])[1]
    flows, distances = problem.flows * (far / unit), problem.distances / far
    return Table(
        machines=len(problem.machines),
        flows=_rows(flows),
        distances=_rows(distances),
        linear=_rows(problem.linear / unit),
        mutual_flow=_rows(flows.sum(axis=0)),
        round_trip=_rows(2 * distances.mean(axis=0)),
        place=np.arange(size),
        best=np.arange(size),
        site_cost=_rows(np.zeros((size, size))),
        change=_rows(np.zeros((size, size))),
        until=_rows(np.zeros((size, size))),
        work=_rows(np.zeros((PAIR + 1, size))),
    )


def _rows(values: np.ndarray) -> Singles:
    """A copy whose rows begin on cache lines."""
    shape = *values.shape[:-1], -(-values.shape[-1] // WIDTH) * WIDTH
    room = np.zeros(np.prod(shape) + WIDTH, dtype=np.float32)
    start = -room.ctypes.data // 4 % WIDTH
    rows = room[start : start + np.prod(shape)].reshape(shape)
    rows[..., : values.shape[-1]] = values
    return rows


@inline_kernel
def fill(table: Table) -> None:
    """Derive the table from its places."""
    place, site_cost = table.place, table.site_cost
    for machine in range(len(place)):
        for start in range(0, len(place), WIDTH):
            cost = load(table.linear, machine, start)
            for term in range(len(table.flows)):
                for other in range(table.machines):
                    flow = repeat(table.flows[term, other, machine])
                    cost = cost + flow * load(table.distances[term], place[other], start)
            store(site_cost, machine, start, cost)
            store(table.change, machine, start, repeat(np.inf))
            store(table.until, machine, start, repeat(-1))
        table.work[OWN, machine], table.work[FLOW, machine] = site_cost[machine, place[machine]], 0
    for machine in range(table.machines):
        set_changes(table, machine)


@inline_kernel
def set_changes(table: Table, machine: int) -> None:
    """Of all exchanges with one machine, such that they are right after the next `sweep`.

    Unsigned indices spare numba's test for negative ones.
    """
    site_cost, mine, here = table.site_cost, np.uint64(machine), np.uint64(table.place[machine])
    own, flow, way = table.work[OWN, mine], table.work[FLOW, mine], table.work[WAY, mine]
    for other in range(np.uint64(len(table.place) if machine < table.machines else table.machines)):
        there = np.uint64(table.place[other])
        change = site_cost[mine, there] - own + (site_cost[other, here] - table.work[OWN, other])
        change += table.mutual_flow[mine, other] * table.round_trip[here, there]
        change += (flow - table.work[FLOW, other]) * (way - table.work[WAY, other])
        table.change[min(mine, other), max(mine, other)] = change  # type: ignore[index]
    table.change[mine, mine] = np.inf


@inline_kernel
def shift_sites(table: Table, term: int, first: int, second: int) -> None:
    """Update the site costs for one term, after two machines have changed places."""
    place, work, flows, distances = table.place, table.work, table.flows[term], table.distances[term]
    for start in range(0, len(place), WIDTH):
        store(work, FLOW, start, load(flows, first, start) - load(flows, second, start))
        store(
            work, SHIFT, start, load(distances, place[first], start) - load(distances, place[second], start)
        )
    for machine in range(np.uint64(len(place))):
        flow, spot, row = work[FLOW, machine], np.uint64(place[machine]), np.int64(machine)
        work[WAY, machine] = work[SHIFT, spot]
        work[OWN, machine] += flow * work[SHIFT, spot]
        if flow:
            for start in range(0, len(place), WIDTH):
                cost = load(table.site_cost, row, start) + repeat(flow) * load(work, SHIFT, start)
                store(table.site_cost, row, start, cost)


@inline_kernel
def sweep(table: Table, step: int, record: float) -> tuple[int, int]:
    """Update all changes. Returns the best pair that is not tabu or is below the record, or -1 and -1."""
    work, size = table.work, len(table.place)
    least, pair, now, limit, barred = repeat(np.inf), repeat(-1), repeat(step), repeat(record), repeat(np.inf)
    for start in range(0, size, WIDTH):
        flows, ways, code = load(work, FLOW, start), load(work, WAY, start), repeat(start)
        for row in range(min(start + WIDTH, table.machines)):
            update = (repeat(work[FLOW, row]) - flows) * (repeat(work[WAY, row]) - ways)
            change = load(table.change, row, start) - update
            store(table.change, row, start, change)
            change = if_less(
                load(table.until, row, start), now, change, if_less(change, limit, change, barred)
            )
            pair, least = if_less(change, least, code, pair), if_less(change, least, change, least)
            code = code + repeat(ROW)
    store(work, LEAST, 0, least)
    store(work, PAIR, 0, pair)
    best, lowest = 0, work[LEAST, 0]
    for lane in range(WIDTH):
        best, lowest = lane if work[LEAST, lane] < lowest else best, min(lowest, work[LEAST, lane])
    found = int(work[PAIR, best])
    return (found // ROW, found % ROW + best) if found >= 0 else (-1, -1)


@inline_kernel
def exchange(table: Table, first: int, second: int) -> None:
    """The changes are right again after the next `sweep`."""
    place = table.place
    place[first], place[second] = place[second], place[first]
    for term in range(len(table.flows)):
        if term:
            sweep(table, 0, 0.0)
        shift_sites(table, term, first, second)
    for machine in (first, second):
        table.work[OWN, machine] = table.site_cost[machine, place[machine]]
    for machine in (first, second):
        set_changes(table, machine)


@lean_kernel
def tabu_search(table: Table, stream: Stream, steps: int, tenure: int) -> None:
    """An exchange is tabu for a random number of steps below `tenure`, unless it sets a record."""
    fill(table)
    place, cost, record = table.place, 0.0, np.inf
    for step in range(steps + 1):
        if cost < record:
            record = cost
            for machine in range(len(place)):
                table.best[machine] = place[machine]
        first, second = sweep(table, step, record - cost)
        if first < 0 or step == steps:
            return
        cost += table.change[first, second]
        table.until[first, second] = step + 1 + below(stream, tenure)
        exchange(table, first, second)
