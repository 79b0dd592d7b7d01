"""The combinatorial exact method."""

from contextlib import suppress
from itertools import chain

from cellmodels.core import Instance, Run
from cellmodels.core.errors import TooLarge
from cellmodels.search import HeuristicDriver, Tree, prove

from ..arrays import Shop, shop_of
from ..exact.ties import break_ties
from ..exact.tree import tree
from ..heuristic.annealer import Annealer
from ..settings import Settings

VERSION, SOUND_SINCE = 3, 2

#: The slices of search after which a plant whose layout does not matter is handed to the MILP, and
#: another gets the bound of the linear programme.
PATIENCE, LONG_PATIENCE = 30, 200
#: With more machines than this to place, the tree has little hope. The linear programme then comes first,
#: and the annealer gets so many times the tree's time.
LARGE, LARGE_SHARE = 18, 2.0


def solve(instance: Instance[Settings], run: Run) -> None:
    """Branch on machine counts, cell members, line order and operations, with Lagrangian bounds."""
    shop = shop_of(instance, run)
    annealer = HeuristicDriver(Annealer(instance, shop, run), run).warm_start(1)
    search, share = tree(instance, shop, run), 0.25
    if instance.settings.objective == "machines":
        prove(run, search, heuristic=annealer, slices=PATIENCE)
        if not run.done:
            from . import milp

            with suppress(TooLarge):  # only packing is left, where a solver's cuts beat the tree
                milp.solve(instance, run)
    else:
        large = min(len(shop.copy_machine), shop.cells * shop.max_size) > LARGE
        prove(run, search, heuristic=annealer, slices=2 if large else LONG_PATIENCE)
        search, share = chain(_relax(instance, shop, run), search), LARGE_SHARE if large else share
    prove(run, search, heuristic=annealer, share=share)
    break_ties(instance, shop, run)


def _relax(instance: Instance[Settings], shop: Shop, run: Run) -> Tree:
    from ..exact.adjacency import adjacency_bounds

    with suppress(TooLarge):
        yield from adjacency_bounds(instance, shop, run)
