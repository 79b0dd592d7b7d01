"""Tavakkoli-Moghaddam et al. (2009): buy machines for cells, weighing cost, idleness and imbalance."""

from cellmodels.core import MethodFolder, Model, Needs

from .generator import Parameters, generate, rehearsals
from .settings import Settings, check, impossible
from .solution import Design, evaluate
from .view import view

MODEL = Model(
    summary="Buy machines for cells, weighing cost, idleness and imbalance (Tavakkoli-Moghaddam et al. 2009)",
    settings=Settings,
    design=Design,
    evaluate=evaluate,
    methods=MethodFolder(__name__, exact="branch_and_bound", heuristic="annealing"),
    needs=Needs(
        machine=("capacity", "purchase_cost", "fixed_cost", "operating_cost"),
        part=("demand", "batch", "move_cost"),
        option=("time",),
    ),
    check=check,
    impossible=impossible,
    parameters=Parameters,
    generate=generate,
    view=view,
    rehearsals=rehearsals,
)
