"""Machine-part grouping: partition a 0/1 matrix into cells, the field's standard benchmark."""

from cellmodels.core import MethodFolder, Model

from . import generator, settings, solution
from .view import view

MODEL = Model(
    summary="Partition the machines and parts of a 0/1 matrix into cells",
    settings=settings.Settings,
    sense=settings.sense,
    impossible=settings.impossible,
    design=solution.Design,
    evaluate=solution.evaluate,
    methods=MethodFolder(__name__, exact="branch_and_bound", heuristic="annealing"),
    parameters=generator.Parameters,
    generate=generator.generate,
    rehearsals=generator.rehearsals,
    view=view,
)
