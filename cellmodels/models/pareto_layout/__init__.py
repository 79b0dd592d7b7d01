"""Cells, routes and layout with two objectives, after Golmohammadi et al. (2014)."""

from cellmodels.core import MethodFolder, Model, Needs

from . import generator, goals, settings, solution, view

MODEL = Model(
    summary="The Pareto front of cell quality against handling cost, with route choice",
    settings=settings.Settings,
    design=solution.Design,
    evaluate=solution.evaluate,
    methods=MethodFolder(__name__, exact="branch_and_bound", heuristic="annealing"),
    needs=Needs(part=("demand", "batch"), route_choice=True),
    sense=settings.sense,
    axes=solution.AXES,
    check=settings.check,
    impossible=settings.impossible,
    goals=goals.goals,
    parameters=generator.Parameters,
    generate=generator.generate,
    view=view.view,
    rehearsals=generator.rehearsals,
)
