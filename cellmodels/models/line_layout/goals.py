"""The fuzzy goals and tolerances, from the settings or else from the payoff table."""

from contextlib import suppress

from cellmodels.core import Goals, GoalSolver, Infeasible, Instance, Result, Status, Unsolved, exceeds

from .settings import COSTS, Settings

#: A smaller range counts as none. It is well within what the evaluator forgives the dearer design.
TIE = 5e-10


def goals(instance: Instance[Settings], solve: GoalSolver) -> Goals:
    """`handling` and `machines`, each with its `_tolerance`. Only what is missing is solved for."""
    settings = instance.settings
    if settings.objective != "satisfaction":
        return Goals()
    targets, tolerances = dict(settings.goals), dict(settings.tolerance)
    ranged = [name for name in COSTS if tolerances[name] is None]
    optima = {
        name: solve(instance.with_settings(objective=name, goals={}, tolerance={}))
        for name in COSTS
        if ranged or targets[name] is None
    }
    proven = all(result.status is Status.OPTIMAL for result in optima.values())
    values = {}
    for name in COSTS:
        column = [result.components[name] for result in optima.values()]
        if name in ranged:
            worst = max(column)
            if proven and exceeds(worst, min(column), TIE):
                worst, proven = _payoff(instance, solve, optima, name)
            tolerances[name] = worst - min(column) if exceeds(worst, min(column), TIE) else 0.0
        values[name] = min(column) if targets[name] is None else targets[name]
        values[f"{name}_tolerance"] = tolerances[name]
    return Goals(values, proven)


def _payoff(
    instance: Instance[Settings], solve: GoalSolver, optima: dict[str, Result], name: str
) -> tuple[float, bool]:
    """The least of one cost among the designs that minimise the other, and whether that is proven.

    This is itself a fuzzy programme, with no tolerance on the other cost.
    """
    (other,) = set(COSTS) - {name}
    known = optima[other].components[name]
    least = {cost: optima[cost].components[cost] for cost in COSTS}
    with suppress(Infeasible, Unsolved):
        result = solve(instance.with_settings(goals=least, tolerance={name: known - least[name], other: 0.0}))
        return result.components[name], result.status is Status.OPTIMAL
    return known, False
