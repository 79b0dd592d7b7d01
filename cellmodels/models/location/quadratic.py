"""What is left of the sure costs when some machines are placed: a square quadratic assignment problem."""

from typing import NamedTuple

import numpy as np

from cellmodels.search import Floats, Ints

from .arrays import NOWHERE
from .costs import Costs

#: A bound gives up this share of the size of its terms. Sums of a million doubles err by a tenth of it.
MARGIN = 1e-9


class Quadratic(NamedTuple):
    """A permutation p costs `constant`, plus `linear[i, p[i]]`, plus half of
    `flows[t, i, j] * distances[t, p[i], p[j]]`, summed over all indices."""

    machines: Ints
    """Those that wait. Further rows have no costs, and stand for the locations that stay empty."""
    locations: Ints
    flows: Floats
    distances: Floats
    linear: Floats
    constant: float

    @property
    def rounding(self) -> float:
        """More than rounding can change a sum over the costs."""
        handling = self.flows.sum() * self.distances.max()
        return MARGIN * float(abs(self.constant) + self.linear.max(axis=1).sum() + handling)


def quadratic_of(costs: Costs, layout: Ints) -> Quadratic:
    """For the machines that are `NOWHERE`. It leaves out `costs.base` and the choices."""
    waiting, placed = np.flatnonzero(layout == NOWHERE), np.flatnonzero(layout != NOWHERE)
    taken = layout[placed]
    free = np.setdiff1d(np.arange(len(costs.distance)), taken)
    linear, constant = costs.siting[np.ix_(waiting, free)], costs.siting[placed, taken].sum()
    for flows, distances in zip(costs.flows, costs.distances, strict=True):
        linear = linear + flows[np.ix_(placed, waiting)].T @ distances[np.ix_(taken, free)]
        constant += 0.5 * (flows[np.ix_(placed, placed)] * distances[np.ix_(taken, taken)]).sum()
    empty = (0, len(free) - len(waiting))
    return Quadratic(
        machines=waiting,
        locations=free,
        flows=np.pad(costs.flows[:, waiting][:, :, waiting], ((0, 0), empty, empty)),
        distances=costs.distances[:, free][:, :, free],
        linear=np.pad(linear, (empty, (0, 0))),
        constant=float(constant),
    )
