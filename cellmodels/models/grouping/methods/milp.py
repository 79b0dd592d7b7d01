"""Dinkelbach's iteration over a MILP."""

from typing import Literal

import numpy as np
import pyomo.environ as pyo

from cellmodels.bridge import optimise, require_room
from cellmodels.core import Instance, Run

from ..arrays import Labels, Prices, Problem
from ..formulation import Pairs, Slots
from ..heuristic.annealer import warm_start
from ..settings import Settings

VERSION, SOUND_SINCE = 3, 2

#: Up to this many cells, `auto` takes the model with numbered cells.
FEW_CELLS = 3


def solve(
    instance: Instance[Settings], run: Run, *, formulation: Literal["auto", "pairs", "slots"] = "auto"
) -> None:
    """Dinkelbach's iteration over a MILP, started from the annealer's design.

    Each round maximises ones inside − λ × zeros inside, where λ is the best efficacy so far, until no
    design beats that one. For exceptional elements λ is 0, and one round is enough.
    """
    problem = Problem.of(instance, run)
    few = formulation == "auto" and problem.cells <= FEW_CELLS
    kind = Slots if few or formulation == "slots" else Pairs
    require_room(run, kind.nonzeros(problem))
    warm_start(problem, run)
    if run.done:
        return
    with run.building():
        milp = kind(problem)
        milp.model.rules = pyo.ConstraintList()
        for constraint in milp.constraints():
            if run.time_left == 0:
                return
            milp.model.rules.add(constraint)
    tried = None
    while not run.done and run.best is not tried:
        tried = run.best
        labels = problem.labels(tried)
        _maximise_worth(milp, problem.prices(labels), labels, run)


def _maximise_worth(milp: Pairs | Slots, prices: Prices, start: Labels, run: Run) -> None:
    problem, model = milp.problem, milp.model
    # With this offset, the solver's relative gap is that of the instance's objective.
    offset = 0 if problem.efficacy else problem.ones
    terms = (
        int(worth) * model.inside[entry] for entry, worth in np.ndenumerate(problem.worths(prices)) if worth
    )
    model.del_component("worth")
    model.worth = pyo.Objective(expr=sum(terms) - offset, sense=pyo.maximize)
    for variable in model.component_data_objects(pyo.Var):
        variable.set_value(None)
    milp.load(start)
    optimise(
        model,
        run,
        on_solution=lambda: run.report(problem.design(milp.labels())),
        on_bound=lambda bound: run.bound(problem.bound(prices, bound + offset)),
        size=abs(prices.par - offset),
        warm_start=True,
    )
