"""The solvers that can be driven, and what each calls the terms of a solve."""

import logging
from functools import cache
from typing import Any, NamedTuple

import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept

from cellmodels.core import InputError, unknown


class OptionNames(NamedTuple):
    seconds: str
    gap: str | None
    threads: str | None = None
    seed: str | None = None


FAMILIES = {
    "scip": OptionNames("limits/time", "limits/gap", "lp/threads", "randomization/randomseedshift"),
    "gurobi": OptionNames("TimeLimit", "MIPGap", "Threads", "Seed"),
    "cplex": OptionNames("timelimit", "mip_tolerances_mipgap", "threads", "randomseed"),
    "xpress": OptionNames("timelimit", "miprelstop", "threads", "randomseed"),
    "mosek": OptionNames(
        "dparam.optimizer_max_time", "dparam.mio_tol_rel_gap", "iparam.num_threads", "iparam.mio_seed"
    ),
    "cbc": OptionNames("seconds", "ratioGap", "threads", "randomCbcSeed"),
    "glpk": OptionNames("tmlim", None),  # Pyomo does not tell its stop at a gap from one at the limit
}


def family_of(name: str) -> str:
    """The solver behind any of Pyomo's names for it, such as `gurobi_persistent`."""
    known = ("highs", *FAMILIES)
    if name not in known and name not in set(pyo.SolverFactory):
        raise InputError(unknown("solver", name, known))
    for family in known:
        if family in name.split("_") and not name.startswith("_"):
            return family
    raise InputError(
        f"the solver {name!r} cannot be given a time limit and a gap; choose from {', '.join(known)}"
    )


def find_solver(name: str) -> Any:
    """Pyomo's interface to a solver: through its Python package if there is one, else its program."""
    family = family_of(name)
    with LoggingIntercept(level=logging.WARNING):
        for interface in (f"{family}_direct", family):
            if interface in set(pyo.SolverFactory):
                solver = pyo.SolverFactory(interface)
                if solver.available(exception_flag=False):
                    return solver
    if family == "scip":
        raise InputError("SCIP is an optional extra: in cellrun's folder, run pip install '.[scip]'")
    raise InputError(f"Pyomo knows the solver {name!r}, but it is not installed here")


def options_for(name: str, seconds: float, gap: float, threads: int, seed: int) -> dict[str, float]:
    family = family_of(name)
    if family == "cbc":  # with one thread named, it starts another; with seed 0, it asks the clock
        threads, seed = threads * (threads > 1), seed + 1
    terms = zip(FAMILIES[family], (seconds, gap, threads, seed), strict=True)
    return {option: value for option, value in terms if option}


@cache
def require_solver(name: str) -> None:
    """Raise `InputError` unless the solver takes our options and solves a model of one whole number."""
    if family_of(name) == "highs":
        return
    solver, model = find_solver(name), pyo.ConcreteModel()
    model.whole = pyo.Var(domain=pyo.Integers, bounds=(0, 9))
    model.enough = pyo.Constraint(expr=2 * model.whole >= 3)
    model.least = pyo.Objective(expr=model.whole)
    try:
        with LoggingIntercept(level=logging.WARNING):
            solver.solve(model, options=options_for(name, 10, 0, 1, 0))
        if round(model.whole.value, 3) != 2:
            raise ValueError(f"it answers {model.whole.value}, not 2")
    except Exception as error:
        cause = str(error).strip().partition("\n")[0]
        raise InputError(f"the solver {name!r} fails on a model of one variable: {cause}") from None
