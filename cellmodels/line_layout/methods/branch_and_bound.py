"""The combinatorial exact method."""

from contextlib import suppress

from cellmodels.errors import TooLarge
from cellmodels.instance import Instance
from cellmodels.line_layout.arrays import shop_of
from cellmodels.line_layout.search.annealer import anneal
from cellmodels.line_layout.search.proof import optimise
from cellmodels.line_layout.settings import Settings
from cellmodels.run import Run

VERSION = SOUND_SINCE = 2

#: The slices of search after which a plant whose layout does not matter is handed to the MILP.
PATIENCE = 30


def solve(instance: Instance[Settings], run: Run) -> None:
    """Branch on machine counts, cell members, line order and operations, with Lagrangian bounds."""
    shop = shop_of(instance, run)
    with run.limited(iterations=1, share=0.2):
        anneal(instance, shop, run)
    if instance.settings.objective == "machines":
        optimise(instance, shop, run, PATIENCE)
        if not run.done:
            from cellmodels.line_layout.methods import milp

            with suppress(TooLarge):  # only packing is left, where a solver's cuts beat the tree
                milp.solve(instance, run)
    optimise(instance, shop, run)
