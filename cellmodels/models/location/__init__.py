"""Szwarc's model: put machines on locations, and split each part's demand over alternative machines."""

from cellmodels.core import MethodFolder, Model, Needs

from . import generator, goals, settings, solution, view

MODEL = Model(
    summary="Machines on locations, and demand split over alternative machines (Szwarc, 1996)",
    settings=settings.Settings,
    design=solution.Design,
    evaluate=solution.evaluate,
    methods=MethodFolder(__name__, exact="branch_and_bound", heuristic="annealing"),
    needs=Needs(),
    sense=settings.sense,
    check=settings.check,
    impossible=settings.impossible,
    goals=goals.goals,
    parameters=generator.Parameters,
    generate=generator.generate,
    view=view.view,
    rehearsals=generator.rehearsals,
)
