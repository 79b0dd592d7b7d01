"""The exact method that suits the plant."""

from cellmodels.core import Instance, Run

from ..arrays import Arrays, may_overload
from ..exact.layouts import count_layouts
from ..exact.proving import by_dynamic_programme, by_milp, warm_started
from ..exact.tree import bytes_per_layout
from ..formulation import nonzeros
from ..settings import Settings

#: The most layouts for the dynamic programme, and the most array entries for costing them.
LAYOUTS, ENTRIES = 500_000, 3e9
#: A MILP is tried with up to so many nonzeros, or so many per second of the time limit.
NONZEROS, PER_SECOND = 150_000, 5_000
#: The shares of the time left for the MILP, and for the dynamic programme where it must pack capacities.
MILP_SHARE, PACKING_SHARE = 0.8, 0.4


def solve(instance: Instance[Settings], run: Run) -> None:
    """The dynamic programme if layouts are few, then the MILP if it has a chance; annealing for the rest."""
    start = warm_started(instance, run)
    worth = min(max(NONZEROS, PER_SECOND * run.limits.time_limit), run.limits.memory_limit / 2000)
    if _few_layouts(start.arrays, run):
        with run.limited(share=PACKING_SHARE if may_overload(start.arrays.routes).any() else 1):
            by_dynamic_programme(start, run)
    if not run.proven and nonzeros(start.arrays) <= worth:
        with run.limited(share=MILP_SHARE):
            by_milp(start, run)
    if not run.proven:
        start.driver.search()


def _few_layouts(arrays: Arrays, run: Run) -> bool:
    (periods, units, _), count = arrays.shop.flow.shape, count_layouts(arrays)
    return (
        count <= min(LAYOUTS, run.limits.memory_limit / 4 / bytes_per_layout(arrays))
        and count * periods * units * (units + 4 * len(arrays.routes.unit)) <= ENTRIES
    )
