"""Simulated annealing over the cells of machines and parts."""

from cellmodels.core import Instance, Positive, Run
from cellmodels.search import HeuristicDriver

from ..arrays import Problem
from ..heuristic.annealer import COLD, HOT, new_annealer
from ..settings import Settings

VERSION = 2


def solve(instance: Instance[Settings], run: Run, *, hot: Positive = HOT, cold: Positive = COLD) -> None:
    """Simulated annealing with constant-time moves, and quenches from random designs.

    The long chain cools from `hot` to `cold` in ever longer rounds. The unit is one exceptional
    element; `hot` holds for five ones per row and column, and grows with the root of that number.
    A large plant anneals its machines alone, from higher up, with each part always in its best cell.
    """
    HeuristicDriver(new_annealer(Problem.of(instance, run), run, hot, cold), run).search()
