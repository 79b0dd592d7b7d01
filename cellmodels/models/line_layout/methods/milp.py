"""A tight mixed-integer model."""

from collections import Counter, defaultdict
from typing import Any

import numpy as np
import pyomo.environ as pyo

from cellmodels import bridge
from cellmodels.bridge.highs import PLAIN_BRANCHING
from cellmodels.core import Instance, Run
from cellmodels.search import HeuristicDriver, prove

from .. import formulation
from ..arrays import INTER, Shop, fewest_copies, line_cost, moves_of, options_of, shop_of
from ..exact.ties import break_ties
from ..exact.tree import tree
from ..formulation import Station
from ..heuristic.annealer import Annealer
from ..settings import Settings
from ..solution import Design

VERSION, SOUND_SINCE = 3, 2

#: The annealer's steps for the warm start.
WARM_UP = 20


def solve(instance: Instance[Settings], run: Run) -> None:
    """A transportation problem between consecutive operations, with ordered cells and a warm start."""
    shop, lined = shop_of(instance, run), instance.settings.objective != "machines"
    options = sum(map(len, options_of(instance)))
    per_place = 8 * options + (3 * shop.max_size + 12) * len(moves_of(shop)) + 7 * len(instance.machines)
    bridge.require_room(run, shop.cells * shop.max_size * per_place if lined else 6 * len(shop.choice_copy))
    HeuristicDriver(Annealer(instance, shop, run), run).warm_start(WARM_UP)
    if run.done or not options:
        prove(run, tree(instance, shop, run))
        break_ties(instance, shop, run)
        return
    with run.building():
        model = _lines(instance, shop) if lined else _packing(instance, shop)
        _add_counts(model, shop)
        if run.best is not None:
            _start_from(model, instance, shop, run.best, lined)
    tuning = PLAIN_BRANCHING if lined and run.best is not None else None
    formulation.solve_model(model, instance, shop, run, lined=lined, options=tuning)


def _packing(instance: Instance[Settings], shop: Shop) -> pyo.ConcreteModel:
    """Machine cost does not depend on the layout, so a station is just the n-th copy of a type."""
    copies = np.diff(shop.first_copy).tolist()
    stations = [Station(machine, 0, copy) for machine, count in enumerate(copies) for copy in range(count)]
    model, _ = formulation.new_model(instance, stations, tied=True)
    model.fits = pyo.Constraint(
        expr=(shop.cells * shop.min_size, sum(model.placed.values()), shop.cells * shop.max_size)
    )

    @model.Constraint([station for station in stations if station.position])
    def copies_in_order(model: Any, machine: int, cell: int, copy: int) -> Any:
        """The copies of a type are alike, so the first ones are placed."""
        return model.placed[machine, cell, copy] <= model.placed[machine, cell, copy - 1]

    return model


def _lines(instance: Instance[Settings], shop: Shop) -> pyo.ConcreteModel:
    model, able = formulation.new_model(instance, formulation.stations_of(instance, shop), tied=True)
    formulation.add_lines(model, instance, shop)
    _add_moves(model, shop, able)

    @model.Constraint(range(shop.cells), range(1, shop.max_size))
    def no_gaps(model: Any, cell: int, position: int) -> Any:
        """Closing a gap makes no move longer."""
        return model.occupied[cell, position] <= model.occupied[cell, position - 1]

    leaders = _leaders(shop)

    def in_cell(operation: int, cell: int) -> Any:
        return sum(model.does[operation, station] for station in able[operation] if station.cell == cell)

    @model.Constraint(range(len(leaders)), range(1, shop.cells))
    def cells_in_order(model: Any, rank: int, cell: int) -> Any:
        """Cells are interchangeable, so they are numbered as the leading operations first use them."""
        return in_cell(leaders[rank], cell) <= sum(in_cell(earlier, cell - 1) for earlier in leaders[:rank])

    return model


def _leaders(shop: Shop) -> list[int]:
    """The first operations of the parts that are dearest to move between cells."""
    parts = np.argsort(-shop.rate[:, INTER] * np.diff(shop.first_operation), kind="stable")
    routed = parts[np.diff(shop.first_operation)[parts] > 0]
    return shop.first_operation[routed[: 2 * shop.cells]].tolist()


def _add_moves(model: pyo.ConcreteModel, shop: Shop, able: list[list[Station]]) -> None:
    """After an operation, a part `stays` on its machine, goes `along` its line, or `leaves` the cell."""
    rates = {operation: shop.rate[part].tolist() for part, operation in moves_of(shop)}
    moves, cells, positions = list(rates), range(shop.cells), range(shop.max_size)
    steps = [(source, target) for source in positions for target in positions if source != target]
    shared = [(move, *at) for move in moves for at in sorted(set(able[move]) & set(able[move + 1]))]
    model.stays = pyo.Var(shared, within=pyo.NonNegativeReals)
    model.along = pyo.Var(moves, cells, steps, within=pyo.NonNegativeReals)
    model.leaves = pyo.Var(moves, cells, positions, within=pyo.NonNegativeReals)
    model.enters = pyo.Var(moves, cells, positions, within=pyo.NonNegativeReals)
    done, staying = (defaultdict[tuple[int, int, int], list[Any]](list) for _ in range(2))
    for terms, variables in ((done, model.does), (staying, model.stays)):
        for (operation, _, cell, position), variable in variables.items():
            terms[operation, cell, position].append(variable)

    @model.Constraint(moves, cells, positions)
    def departure(model: Any, move: int, cell: int, here: int) -> Any:
        along = sum(model.along[move, cell, here, there] for there in positions if there != here)
        flow = sum(staying[move, cell, here]) + along + model.leaves[move, cell, here]
        return flow == sum(done[move, cell, here])

    @model.Constraint(moves, cells, positions)
    def arrival(model: Any, move: int, cell: int, here: int) -> Any:
        along = sum(model.along[move, cell, there, here] for there in positions if there != here)
        flow = sum(staying[move, cell, here]) + along + model.enters[move, cell, here]
        return flow == sum(done[move + 1, cell, here])

    @model.Constraint(shared, range(2))
    def same_machine(model: Any, move: int, machine: int, cell: int, position: int, end: int) -> Any:
        """Without this, fractions of machines could share one position and save every move."""
        return model.stays[move, machine, cell, position] <= model.does[move + end, machine, cell, position]

    @model.Constraint(moves, cells)
    def from_elsewhere(model: Any, move: int, cell: int) -> Any:
        left = sum(model.leaves[move, other, at] for other in cells if other != cell for at in positions)
        return sum(model.enters[move, cell, position] for position in positions) <= left

    between = sum(rates[move][INTER] * flow for (move, _, _), flow in model.leaves.items())
    within = sum(
        line_cost(rates[move], target - source) * flow
        for (move, _, source, target), flow in model.along.items()
    )
    model.handling = pyo.Expression(expr=between + within)


def _add_counts(model: pyo.ConcreteModel, shop: Shop) -> None:
    fewest = fewest_copies(shop).tolist()

    @model.Constraint([machine for machine, count in enumerate(fewest) if count > 1])
    def enough_copies(model: Any, machine: int) -> Any:
        """The load that no other type can take, rounded up to whole machines."""
        return sum(model.placed[machine, :, :]) >= fewest[machine]


def _start_from(
    model: pyo.ConcreteModel, instance: Instance[Settings], shop: Shop, design: Design, lined: bool
) -> None:
    """Give the binary variables a design's values, with its cells in the model's order."""
    places = [place for part in instance.parts for place in design.routes[part.name]]
    order = dict.fromkeys([*(places[leader][0] for leader in _leaders(shop)), *range(1, shop.cells + 1)])
    stations: dict[tuple[int, int], Station] = {}
    copies: Counter[int] = Counter()
    for rank, cell in enumerate(order):
        for position, name in enumerate(design.cells[cell - 1]):
            machine = instance.machine_index[name]
            place = (rank, position) if lined else (0, copies[machine])
            stations[cell, position + 1] = Station(machine, *place)
            copies[machine] += 1
    placed = set(stations.values())
    chosen = {(operation, *stations[place]) for operation, place in enumerate(places)}
    model.placed.set_values({index: int(index in placed) for index in model.placed})
    model.does.set_values({index: int(index in chosen) for index in model.does})
