"""The budget against which a fuzzy instance measures its cost."""

from cellmodels.core import Goals, GoalSolver, Instance, Status

from .settings import Settings, Tolerance


def goals(instance: Instance[Settings], solve: GoalSolver) -> Goals:
    settings = instance.settings
    if not settings.fuzzy:
        return Goals()
    if settings.budget is not None:
        return Goals({"budget": settings.budget})
    # With the default tolerances, all points of a tolerance sweep ask for the same crisp instance.
    crisp = solve(instance.with_settings(objective="cost", tolerance=Tolerance().model_dump()))
    return Goals({"budget": crisp.components["cost"]}, proven=crisp.status is Status.OPTIMAL)
