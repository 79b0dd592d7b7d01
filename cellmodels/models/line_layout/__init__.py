"""Cells as straight lines of machines, after Mahdavi, Paydar and Solimanpur."""

from cellmodels.core import MethodFolder, Model, Needs

from . import generator, goals, settings, solution, view

MODEL = Model(
    summary="Line up machines in cells, for handling cost, machine cost or a fuzzy compromise (Mahdavi)",
    settings=settings.Settings,
    design=solution.Design,
    evaluate=solution.evaluate,
    methods=MethodFolder(__name__, exact="branch_and_bound", heuristic="annealing"),
    needs=Needs(
        machine=("capacity", "fixed_cost", "operating_cost"),
        part=("demand", "batch", "forward_batch", "backward_batch"),
        option=("time",),
    ),
    sense=settings.sense,
    check=settings.check,
    impossible=settings.impossible,
    goals=goals.goals,
    parameters=generator.Parameters,
    generate=generator.generate,
    view=view.view,
    rehearsals=generator.rehearsals,
    version=2,
)
