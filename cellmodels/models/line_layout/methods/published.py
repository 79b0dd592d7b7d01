"""The paper's mixed-integer model, equations (3) to (12)."""

from itertools import product
from typing import Any

import pyomo.environ as pyo

from cellmodels import bridge
from cellmodels.core import Instance, Run

from .. import formulation
from ..arrays import INTER, Shop, line_cost, moves_of, options_of, shop_of
from ..formulation import Station
from ..settings import Settings

VERSION = SOUND_SINCE = 2


def solve(instance: Instance[Settings], run: Run) -> None:
    """The paper's formulation with (10) and (11) mended: a binary for each pair of machines in a cell."""
    shop, widths = shop_of(instance, run), [len(options) for options in options_of(instance)]
    pairs = sum(widths[operation] * widths[operation + 1] for _, operation in moves_of(shop))
    per_place = 10 * pairs * shop.max_size + 4 * sum(widths) + 5 * len(instance.machines)
    bridge.require_room(run, shop.cells * shop.max_size * per_place)
    with run.building():
        model, able = formulation.new_model(instance, formulation.stations_of(instance, shop), tied=False)
        formulation.add_lines(model, instance, shop)
        _add_moves(model, shop, able)
    formulation.solve_model(model, instance, shop, run)


def _add_moves(model: pyo.ConcreteModel, shop: Shop, able: list[list[Station]]) -> None:
    """`within` is the paper's Z: an operation is done on one station, and the next on one of its cell."""
    moves = moves_of(shop)
    pairs = [
        (part, operation, source, target)
        for part, operation in moves
        for source, target in product(able[operation], able[operation + 1])
        if source.cell == target.cell
    ]
    model.within = pyo.Var(range(len(pairs)), within=pyo.Binary)

    def ends(pair: int) -> tuple[Any, Any]:
        _, operation, source, target = pairs[pair]
        return model.does[operation, source], model.does[operation + 1, target]

    @model.Constraint(range(len(pairs)))
    def if_both(model: Any, pair: int) -> Any:
        """(11), for moves in either direction."""
        return model.within[pair] >= sum(ends(pair)) - 1

    @model.Constraint(range(len(pairs)), range(2))
    def only_if_both(model: Any, pair: int, end: int) -> Any:
        """What (11) lacks: the objective rewards Z, so it needs upper bounds."""
        return model.within[pair] <= ends(pair)[end]

    rates = shop.rate.tolist()
    saved = sum(
        (rates[part][INTER] - line_cost(rates[part], target.position - source.position)) * model.within[pair]
        for pair, (part, _, source, target) in enumerate(pairs)
    )
    model.handling = pyo.Expression(expr=sum(rates[part][INTER] for part, _ in moves) - saved)
