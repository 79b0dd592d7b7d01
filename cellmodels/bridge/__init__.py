"""The one bridge from a Pyomo model to a solver."""

from cellmodels.bridge.outcome import Outcome
from cellmodels.bridge.solvers import require_solver
from cellmodels.bridge.solving import optimise, require_room, settle, solve_formulation

__all__ = ["Outcome", "optimise", "require_room", "require_solver", "settle", "solve_formulation"]
