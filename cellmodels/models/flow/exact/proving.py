"""The two ways to a proof, from one start."""

import contextlib
from typing import NamedTuple

from cellmodels import bridge
from cellmodels.core import InvalidDesign, Run
from cellmodels.search import HeuristicDriver, prove

from ..arrays import Arrays, to_arrays
from ..designs import to_design
from ..formulation import Formulation, nonzeros
from ..heuristic.annealer import Annealer
from ..settings import Plant
from .bounds import simple_bound
from .layouts import count_layouts
from .tree import bytes_per_layout, tree


class Start(NamedTuple):
    arrays: Arrays
    annealer: Annealer
    driver: HeuristicDriver


def warm_started(instance: Plant, run: Run) -> Start:
    arrays = to_arrays(instance, run)
    run.bound(simple_bound(arrays))
    annealer = Annealer(arrays, run)
    slices = 2 + min(200, (annealer.best.cell.size + annealer.best.route.size) ** 2 // 50)
    return Start(arrays, annealer, HeuristicDriver(annealer, run).warm_start(slices))


def by_dynamic_programme(start: Start, run: Run) -> None:
    if not run.done:
        run.require_memory(2 * min(count_layouts(start.arrays), 1e15) * bytes_per_layout(start.arrays))
        prove(run, tree(start.arrays, run), heuristic=start.driver)


def by_milp(start: Start, run: Run) -> None:
    if run.done:
        return
    arrays, started = start.arrays, bool(start.annealer.best_cost[0] < float("inf"))
    bridge.require_room(run, nonzeros(arrays))
    with run.building():
        formulation = Formulation(arrays)
        if started:
            formulation.start_from(start.annealer.best)

    def report() -> None:
        design = to_design(arrays, formulation.plan())
        with contextlib.suppress(InvalidDesign):
            run.evaluate(design)
            run.report(design)

    bridge.solve_formulation(
        formulation.model,
        run,
        report=report,
        tree=lambda: tree(arrays, run),
        tighten=formulation.cut_overloads,
        warm_start=started,
    )
