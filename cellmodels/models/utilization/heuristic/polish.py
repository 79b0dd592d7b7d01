"""A large neighbourhood for small plants, whose best designs are packed too tightly for small moves."""

import numpy as np

from cellmodels.search import Ints

from ..arrays import Arrays, Plan
from ..exact.tree import explore, new_workspace

#: With more operations than this, the nodes would not get past the first few types.
MOST_OPERATIONS = 100
FREED = 8
NODES = 150_000


def polish(arrays: Arrays, option: Ints, objective: float, rng: np.random.Generator) -> tuple[float, Plan]:
    """Search all cells and machine counts, with these options but for a few random operations.

    The plan holds a design only if the objective returned is below the one given.
    """
    flexible = np.flatnonzero(np.diff(arrays.first) > 1)
    freed = np.zeros(len(option), dtype=bool)
    freed[rng.permutation(flexible)[:FREED]] = True
    allowed = freed[arrays.operation]
    allowed[option] = True
    kept = np.flatnonzero(allowed)
    narrowed = arrays._replace(
        first=np.searchsorted(kept, arrays.first),
        operation=arrays.operation[kept],
        machine=arrays.machine[kept],
        work=arrays.work[kept],
        running_cost=arrays.running_cost[kept],
    )
    space = new_workspace(narrowed)
    objective = explore(narrowed, space, 0.0, np.inf, objective, NODES)
    return objective, space.best._replace(option=kept[space.best.option])
