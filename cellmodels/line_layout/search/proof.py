"""Drives the tree: to the optimum with a rising bound, and then to a design that none dominates."""

import itertools
import math

import numpy as np

from cellmodels.errors import Infeasible
from cellmodels.instance import Instance
from cellmodels.kernels import Floats
from cellmodels.line_layout.arrays import Shop, design_of
from cellmodels.line_layout.search.aim import HANDLING, MACHINES, aim_of, ceilings
from cellmodels.line_layout.search.annealer import anneal
from cellmodels.line_layout.search.relaxation import MET, REFUTED
from cellmodels.line_layout.search.tree import explore, found, new_tree, open_layouts
from cellmodels.line_layout.settings import COSTS, Settings
from cellmodels.line_layout.solution import Design
from cellmodels.run import Run

#: The work between two looks at the clock.
SLICE = 1_000_000
#: The relative gain that makes a design better than another.
GAIN = 1e-9


class Search:
    """One tree, searched in slices for designs within ceilings that only ever fall."""

    def __init__(self, instance: Instance[Settings], shop: Shop, limit: Floats) -> None:
        self.instance, self.shop = instance, shop
        self.tree = new_tree(shop, machines_are_free=limit[MACHINES] == math.inf)
        self.limit = self.tree.relaxation.limit
        self.limit[:] = limit
        self.exhausted = False

    def advance(self) -> Design | None:
        verdict = explore(self.shop, self.tree, SLICE)
        self.exhausted = verdict == REFUTED
        if verdict != MET:
            return None
        return design_of(self.instance, self.shop.copy_machine.tolist(), *found(self.shop, self.tree))


def optimise(instance: Instance[Settings], shop: Shop, run: Run, slices: float = math.inf) -> None:
    """Improve on the run's best design until it is proven, the run is done or the slices are spent."""
    if run.time_left == 0:
        return
    run.require_memory(2 * (5 * len(shop.copy_machine) ** 2 + 24 * open_layouts(shop)))
    if _close_gap(instance, shop, run, slices):
        break_ties(instance, shop, run)


def _close_gap(instance: Instance[Settings], shop: Shop, run: Run, slices: float) -> bool:
    """Returns whether the best design is proven optimal.

    A depth-first search has no useful bound until it ends. So every fourth slice goes to a probe: a
    search below a score that is out of reach, which becomes the bound when the probe is exhausted.
    """
    aim = aim_of(instance, run.goals)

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
    run.bound(convert(proven))
    search, probe, tried = Search(instance, shop, ceilings(aim, needed())), None, proven
    for turn in itertools.count(1):
        if run.done or turn > slices:
            break
        search.limit[:] = ceilings(aim, needed())
        if design := search.advance():
            run.report(design)
        elif search.exhausted:
            if run.objective is None:
                raise Infeasible("the search proved that no design meets all constraints")
            run.prove()
            return True
        if turn % 4 == 0 and run.objective is not None:
            if probe is None:
                tried = proven + (needed() - proven) / 6
                probe = Search(instance, shop, ceilings(aim, tried))
            if design := probe.advance():
                run.report(design)
                probe = None
            elif probe.exhausted and tried >= needed():
                run.prove()
                return True
            elif probe.exhausted:
                proven, probe = tried, None
                run.bound(convert(proven))
        if turn >= 8 and turn.bit_count() == 1:
            with run.limited(iterations=turn // 4, share=0.2):
                anneal(instance, shop, run)
    return run.objective == convert(0)


def break_ties(instance: Instance[Settings], shop: Shop, run: Run) -> None:
    """Lower each cost in turn as far as the other allows, which leaves a design that none dominates."""
    if instance.settings.objective != "satisfaction":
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
