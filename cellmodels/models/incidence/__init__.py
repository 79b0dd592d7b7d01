"""Kara, Paksoy and Chang (2008): allocate operations, then cluster the non-binary incidence matrix."""

from cellmodels.core import MethodFolder, Model, Needs

from .generator import Parameters, generate, rehearsals
from .settings import Settings, impossible
from .solution import Design, evaluate
from .view import view

MODEL = Model(
    summary="Allocate operations to machines, then cluster the memberships into cells (Kara et al. 2008)",
    settings=Settings,
    design=Design,
    evaluate=evaluate,
    methods=MethodFolder(__name__, exact="milp", heuristic="annealing"),
    needs=Needs(machine=("capacity",), part=("demand",), option=("time",)),
    impossible=impossible,
    parameters=Parameters,
    generate=generate,
    view=view,
    rehearsals=rehearsals,
)
