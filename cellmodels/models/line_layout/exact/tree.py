"""Branch and bound as a search for a design below ceilings that fall with each one found."""

import itertools

import numpy as np

from cellmodels.core import Instance, Run
from cellmodels.search import GAIN, Tree

from ..arrays import Shop
from ..objective import ceilings, objective_of
from ..settings import Settings
from .feasibility import Search, open_layouts


def tree(instance: Instance[Settings], shop: Shop, run: Run) -> Tree:
    """A depth-first search has no useful bound until it ends. So every fourth slice goes to a probe: a
    search below a score that is out of reach, which becomes the bound when the probe is exhausted.
    """
    run.require_memory(2 * (5 * len(shop.copy_machine) ** 2 + 24 * open_layouts(shop)))
    objective = objective_of(instance, run.goals)

    def convert(value: float) -> float:
        """An objective to its score, and back."""
        return 1 - value if run.sense == "max" else value

    def needed() -> float:
        """The score that a design must beat. No design has the fallback, twice the worst of everything."""
        if run.objective is not None:
            return convert(run.objective) - GAIN * (1 if run.sense == "max" else run.objective)
        moves = np.diff(shop.first_operation) @ shop.rate.sum(axis=1) * shop.max_size
        return 2 * (moves + shop.choice_cost.sum() + shop.fixed_cost.sum() + 1)

    proven = 0.0
    search, probe, tried = Search(instance, shop, ceilings(objective, needed())), None, proven
    for turn in itertools.count(1):
        yield convert(proven)
        search.limit[:] = ceilings(objective, needed())
        if design := search.advance():
            run.report(design)
        elif search.exhausted:
            return
        if turn % 4 == 0 and run.objective is not None:
            if probe is None:
                tried = proven + (needed() - proven) / 6
                probe = Search(instance, shop, ceilings(objective, tried))
            if design := probe.advance():
                run.report(design)
                probe = None
            elif probe.exhausted and tried >= needed():
                return
            elif probe.exhausted:
                proven, probe = tried, None
