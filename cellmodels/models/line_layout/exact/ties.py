"""Among designs of equal satisfaction, finds one that none dominates."""

import numpy as np

from cellmodels.core import Instance, Run
from cellmodels.search import GAIN

from ..arrays import Shop
from ..objective import HANDLING, MACHINES
from ..settings import COSTS, Settings
from .feasibility import Search


def break_ties(instance: Instance[Settings], shop: Shop, run: Run) -> None:
    """Lower each cost in turn as far as the other allows, which leaves a design that none dominates."""
    if instance.settings.objective != "satisfaction" or not run.proven:
        return
    best = run.evaluate(run.best)
    for cost, other in ((HANDLING, MACHINES), (MACHINES, HANDLING)):
        if best.components[f"{COSTS[other]}_satisfaction"] > best.objective + GAIN:
            continue  # this cost alone decides α, so it can be no lower
        search = None
        while run.time_left and not (search and search.exhausted):
            limit = np.array([best.components[name] for name in COSTS]) * (1 + 1e-14)
            if not limit[cost]:
                break
            limit[cost] *= 1 - GAIN
            search = search or Search(instance, shop, limit)
            search.limit[:] = np.minimum(search.limit, limit)
            if design := search.advance():
                best = run.evaluate(design)
                run.report(design, wins_ties=True)
