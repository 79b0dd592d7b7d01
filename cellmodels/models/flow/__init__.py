"""Cells from routes and volumes, over one or more periods."""

from cellmodels.core import MethodFolder, Model

from .generator import Parameters, generate, rehearsals
from .settings import FlowMachine, FlowPart, Settings, check, impossible
from .solution import Design, evaluate
from .view import view

MODEL = Model(
    summary="Form cells for the least traffic between them, from routes and volumes, over several periods",
    settings=Settings,
    design=Design,
    evaluate=evaluate,
    methods=MethodFolder(__name__, exact="automatic", heuristic="annealing"),
    machine_row=FlowMachine,
    part_row=FlowPart,
    check=check,
    impossible=impossible,
    parameters=Parameters,
    generate=generate,
    view=view,
    rehearsals=rehearsals,
)
