"""What the two mixed-integer models share: machines on stations, operations on machines, the objective."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import pyomo.environ as pyo

from cellmodels import bridge
from cellmodels.core import Instance, InvalidDesign, Run

from .arrays import Shop, any_lines, design_of, options_of
from .exact.ties import break_ties
from .exact.tree import tree
from .settings import COSTS, Settings
from .solution import Design

#: A load below this share of a capacity could slip through a solver's tolerances.
SLIGHT = 1e-4


class Station(NamedTuple):
    """A machine type at a place where it may stand, all from 0."""

    machine: int
    cell: int
    position: int


def stations_of(instance: Instance[Settings], shop: Shop) -> list[Station]:
    """Every type at every position of every line."""
    return [
        Station(machine, cell, position)
        for cell in range(shop.cells)
        for position in range(shop.max_size)
        for machine in range(len(instance.machines))
    ]


def new_model(
    instance: Instance[Settings], stations: Sequence[Station], *, tied: bool
) -> tuple[pyo.ConcreteModel, list[list[Station]]]:
    """The variables Y and X with their constraints and cost, and each operation's stations.

    With `tied`, every operation needs its machine by a row of its own, and not only through (10).
    """
    machines = instance.machines
    by_machine = defaultdict(list)
    for station in stations:
        by_machine[station.machine].append(station)
    work: dict[Station, dict[int, float]] = {station: {} for station in stations}
    able: list[list[Station]] = []
    for operation, options in enumerate(options_of(instance)):
        able.append([station for machine, _ in options for station in by_machine[machine]])
        for machine, load in options:
            for station in by_machine[machine]:
                work[station][operation] = load
    model = pyo.ConcreteModel()
    model.placed = pyo.Var(stations, within=pyo.Binary)
    model.does = pyo.Var([(each, *at) for at in stations for each in work[at]], within=pyo.Binary)

    @model.Constraint(list(by_machine))
    def available(model: Any, machine: int) -> Any:
        """(7)"""
        return sum(model.placed[station] for station in by_machine[machine]) <= machines[machine].copies

    @model.Constraint(range(len(able)))
    def assigned(model: Any, operation: int) -> Any:
        """(9)"""
        return sum(model.does[operation, station] for station in able[operation]) == 1

    # A capacity far above all the work that there is would only leave the solver with tiny coefficients.
    room = {at: min(machines[at.machine].capacity, sum(work[at].values())) for at in stations}

    @model.Constraint([at for at in stations if room[at]])
    def capacity(model: Any, *index: int) -> Any:
        """(10), with the factor Y that the paper lacks."""
        at = Station(*index)
        load = sum(load * model.does[operation, at] for operation, load in work[at].items())
        return load / room[at] <= model.placed[at]

    @model.Constraint(model.does.index_set())
    def present(model: Any, operation: int, *index: int) -> Any:
        at = Station(*index)
        if tied or work[at][operation] <= SLIGHT * room[at] or not room[at]:
            return model.does[operation, at] <= model.placed[at]
        return pyo.Constraint.Skip

    fixed = sum(machines[at.machine].fixed_cost * model.placed[at] for at in stations)
    operating = sum(
        machines[at.machine].operating_cost * load * model.does[operation, at]
        for at in stations
        for operation, load in work[at].items()
    )
    model.machines = pyo.Expression(expr=fixed + operating)
    return model, able


def add_lines(model: pyo.ConcreteModel, instance: Instance[Settings], shop: Shop) -> None:
    """For a model on `stations_of`: what a position and a cell can hold."""
    places = [(cell, position) for cell in range(shop.cells) for position in range(shop.max_size)]

    @model.Expression(places)
    def occupied(model: Any, cell: int, position: int) -> Any:
        return sum(model.placed[machine, cell, position] for machine in range(len(instance.machines)))

    @model.Constraint(range(shop.cells))
    def cell_size(model: Any, cell: int) -> Any:
        """(5), (6)"""
        size = sum(model.occupied[cell, position] for position in range(shop.max_size))
        return (shop.min_size, size, shop.max_size)

    @model.Constraint(places)
    def one_machine(model: Any, cell: int, position: int) -> Any:
        """(8)"""
        return model.occupied[cell, position] <= 1


def solve_model(
    model: pyo.ConcreteModel,
    instance: Instance[Settings],
    shop: Shop,
    run: Run,
    *,
    lined: bool = True,
    options: Mapping[str, Any] | None = None,
) -> None:
    """Optimise a model that has the costs as expressions, from the values that its variables hold."""
    _add_objective(model, instance.settings.objective, run)
    bridge.solve_formulation(
        model,
        run,
        report=_reporter(run, lambda: _design(model, instance, shop, lined)),
        tree=lambda: tree(instance, shop, run),
        warm_start=run.best is not None,
        options=options,
    )
    break_ties(instance, shop, run)


def _add_objective(model: pyo.ConcreteModel, objective: str, run: Run) -> None:
    if objective != "satisfaction":
        model.objective = pyo.Objective(expr=model.component(objective))
        return
    model.satisfaction = pyo.Var(bounds=(0, 1))

    @model.Constraint(COSTS)
    def fuzzy_goal(model: Any, name: str) -> Any:
        """(2)"""
        goal, tolerance = run.goals[name], run.goals[f"{name}_tolerance"]
        return model.component(name) <= goal + (1 - model.satisfaction) * tolerance

    model.objective = pyo.Objective(expr=model.satisfaction, sense=pyo.maximize)


def _reporter(run: Run, read: Callable[[], Design]) -> Callable[[], None]:
    def report() -> None:
        with suppress(InvalidDesign):  # a solver may overstep a limit by more than the evaluator allows
            design = read()
            run.evaluate(design)
            run.report(design)

    return report


def _design(model: pyo.ConcreteModel, instance: Instance[Settings], shop: Shop, lined: bool) -> Design:
    """Gaps in a line are closed, which makes no move longer."""
    placed = [Station(*index) for index, variable in model.placed.items() if variable.value > 0.5]
    number = {station: index for index, station in enumerate(placed)}
    chosen = sorted(index for index, variable in model.does.items() if variable.value > 0.5)
    lines = any_lines(shop, range(len(placed)))
    if lined:
        lines = [[number[at] for at in placed if at.cell == cell] for cell in range(shop.cells)]
    working = [number[Station(*index)] for _, *index in chosen]
    return design_of(instance, [station.machine for station in placed], lines, working)
