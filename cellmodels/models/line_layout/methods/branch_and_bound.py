"""The combinatorial exact method."""

from contextlib import suppress

from cellmodels.core import Instance, Run
from cellmodels.core.errors import TooLarge
from cellmodels.search import HeuristicDriver, prove

from ..arrays import shop_of
from ..exact.ties import break_ties
from ..exact.tree import tree
from ..heuristic.annealer import Annealer
from ..settings import Settings

VERSION = SOUND_SINCE = 2

#: The slices of search after which a plant whose layout does not matter is handed to the MILP.
PATIENCE = 30


def solve(instance: Instance[Settings], run: Run) -> None:
    """Branch on machine counts, cell members, line order and operations, with Lagrangian bounds."""
    shop = shop_of(instance, run)
    annealer = HeuristicDriver(Annealer(instance, shop, run), run).warm_start(1)
    search = tree(instance, shop, run)
    if instance.settings.objective == "machines":
        prove(run, search, heuristic=annealer, slices=PATIENCE)
        if not run.done:
            from . import milp

            with suppress(TooLarge):  # only packing is left, where a solver's cuts beat the tree
                milp.solve(instance, run)
    prove(run, search, heuristic=annealer)
    break_ties(instance, shop, run)
