"""The model as a MILP.

Where all cells are equally far apart, a trip's price hangs only on whether its two units share a cell.
So the layout is a partition, written over pairs with Grötschel and Wakabayashi's triangle inequalities,
which has no symmetry among cells. Relocation needs no numbers of cells either: a set of units can all stay
where they are if, and only if, no two of them part or meet.

With distances, each unit gets a cell and each pair of units a pair of cells, in Adams and Johnson's
linearisation. A part with a choice is a path through its operations' machines.
"""

from collections import defaultdict
from itertools import combinations, product
from typing import Any

import numpy as np
import pyomo.environ as pyo

from cellmodels.search import Ints

from .arrays import Arrays, Plan, may_overload, spans

#: The prices that a trip can have, each with an expression that is 1 if it has.
Prices = list[tuple[float, Any]]


def nonzeros(arrays: Arrays) -> float:
    """About as many as the model has."""
    shop, routes = arrays.shop, arrays.routes
    (periods, units, _), cells = shop.flow.shape, len(shop.price)
    widths = np.diff(routes.first_option)
    arcs, pairs = float(widths[1:] @ widths[:-1] + len(routes.unit)), units * (units - 1) / 2
    if arrays.uniform:
        return periods * (pairs * (3 * units + 8 * arrays.numbered) + 10 * arcs)
    linked = min(pairs, np.count_nonzero(shop.flow) / periods + arcs)
    return periods * (3 * linked + 2 * arcs) * cells**2


class Formulation:
    def __init__(self, arrays: Arrays) -> None:
        self._arrays, shop = arrays, arrays.shop
        self._periods, self._units, self._cells = (
            range(len(shop.flow)),
            range(len(shop.mate)),
            range(len(shop.price)),
        )
        self.model = model = pyo.ConcreteModel()
        model.rows, model.share = pyo.ConstraintList(), pyo.VarList(bounds=(0, 1))
        self._costs: list[Any] = []
        self._joint: dict[tuple[int, int, int], dict[tuple[int, int], Any]] = {}
        model.moved = pyo.Var(self._periods, self._units, domain=pyo.Binary)
        #: Before the first period; a fixed unit counts as in its own cell already.
        self._origin = np.where(shop.fixed >= 0, shop.fixed, shop.today)
        if arrays.uniform:
            self._add_partition()
        else:
            self._add_cells()
        if arrays.numbered:
            self._add_relocation()
        for period, start, end in np.argwhere(shop.flow).tolist():
            trips = float(shop.flow[period, start, end])
            self._costs += [trips * price * has for price, has in self._prices(period, start, end) if price]
        self._add_routing()
        model.one = pyo.Var(bounds=(1, 1))
        model.rows.add(model.one >= 1)
        constant = shop.constant + float(
            shop.relocation[(shop.today >= 0) & (shop.today != self._origin)].sum()
        )
        model.objective = pyo.Objective(expr=constant * model.one + pyo.quicksum(self._costs))

    def _require(self, condition: Any) -> None:
        if condition is not True:
            self.model.rows.add(self.model.share.add() >= 2 if condition is False else condition)

    def _together(self, period: int, one: int, other: int) -> Any:
        return self.model.together[period, min(one, other), max(one, other)]

    def _add_partition(self) -> None:
        model, shop, units = self.model, self._arrays.shop, self._units
        pairs = list(combinations(units, 2))
        index = [(period, *pair) for period in self._periods for pair in pairs]
        model.together, model.split = pyo.Var(index, domain=pyo.Binary), pyo.Var(index, bounds=(0, 1))
        pinned = combinations(np.flatnonzero(shop.fixed >= 0).tolist(), 2)
        rivals = [*shop.apart.tolist(), *((a, b) for a, b in pinned if shop.fixed[a] != shop.fixed[b])]
        for period in self._periods:
            same = {pair: model.together[period, *pair] for pair in pairs}
            for pair in pairs:
                self._require(same[pair] + model.split[period, *pair] == 1)
            for a, b, c in combinations(units, 3):
                ab, ac, bc = same[a, b], same[a, c], same[b, c]
                for row in (ab + ac - bc, ab + bc - ac, ac + bc - ab):
                    model.rows.add(row <= 1)
            for unit in units:
                size = 1 + sum(self._together(period, unit, other) for other in units if other != unit)
                self._require(size >= shop.least)
                self._require(size <= shop.most)
                if (mate := int(shop.mate[unit])) != unit:
                    self._require(self._together(period, unit, mate) == 1)
            for one, other in rivals:
                self._require(self._together(period, one, other) == 0)
            if shop.cells < len(units) // shop.least:
                self._limit_cells(same)

    def _limit_cells(self, same: dict[tuple[int, int], Any]) -> None:
        """A unit that shares its cell with no earlier one opens a cell. And so few cells hold many pairs."""
        cells, opens = self._arrays.shop.cells, [self.model.share.add() for _ in self._units]
        for unit in self._units:
            self._require(opens[unit] + sum(same[earlier, unit] for earlier in range(unit)) >= 1)
        self._require(sum(opens) <= cells)
        size, larger = divmod(len(self._units), cells)
        self._require(sum(same.values()) >= cells * size * (size - 1) // 2 + larger * size)

    def _add_cells(self) -> None:
        model, shop, units, cells = self.model, self._arrays.shop, self._units, self._cells
        model.placed = placed = pyo.Var(self._periods, units, cells, domain=pyo.Binary)
        model.used = pyo.Var(self._periods, cells, domain=pyo.Binary)
        for period in self._periods:
            self._require(sum(model.used[period, cell] for cell in cells) <= shop.cells)
            for unit in units:
                self._require(sum(placed[period, unit, cell] for cell in cells) == 1)
                if shop.fixed[unit] >= 0:
                    self._require(placed[period, unit, int(shop.fixed[unit])] == 1)
            for cell in cells:
                there = [placed[period, unit, cell] for unit in units]
                self._require(sum(there) >= shop.least * model.used[period, cell])
                self._require(sum(there) <= shop.most * model.used[period, cell])
                for unit in np.flatnonzero(shop.mate != units).tolist():
                    self._require(there[unit] == there[shop.mate[unit]])
                for one, other in shop.apart.tolist():
                    self._require(there[one] + there[other] <= 1)

    def _add_relocation(self) -> None:
        model, shop = self.model, self._arrays.shop
        for period in self._periods[0 if shop.today.max(initial=-1) >= 0 else 1 :]:
            moved = [0 if shop.fixed[unit] >= 0 else model.moved[period, unit] for unit in self._units]
            self._costs += [cost * each for cost, each in zip(shop.relocation.tolist(), moved, strict=True)]
            if self._arrays.uniform:
                for one, other in combinations(self._units, 2):
                    was = (
                        model.together[period - 1, one, other]
                        if period
                        else int(self._origin[one] == self._origin[other])
                    )
                    self._require(moved[one] + moved[other] >= was - model.together[period, one, other])
                    self._require(moved[one] + moved[other] >= model.together[period, one, other] - was)
                continue
            for unit in self._units:
                leaves = [model.share.add() for _ in self._cells]
                for cell in self._cells:
                    was = model.placed[period - 1, unit, cell] if period else int(self._origin[unit] == cell)
                    self._require(leaves[cell] >= was - model.placed[period, unit, cell])
                self._require(moved[unit] == sum(leaves))

    def _prices(self, period: int, start: int, end: int) -> Prices:
        model, shop, key = self.model, self._arrays.shop, (period, min(start, end), max(start, end))
        if self._arrays.uniform:
            return [
                (float(shop.price[0, 0]), model.together[key]),
                (float(shop.price[0, -1]), model.split[key]),
            ]
        if key not in self._joint:
            places = [(a, b) for a, b in product(self._cells, repeat=2) if a != b or shop.most > 1]
            self._joint[key] = joint = {place: model.share.add() for place in places}
            for side, cell in product((0, 1), self._cells):
                there = sum(joint[place] for place in places if place[side] == cell)
                self._require(there == model.placed[period, key[1 + side], cell])
        alike = defaultdict(list)
        for (a, b), share in self._joint[key].items():
            alike[float(shop.price[a, b] if start < end else shop.price[b, a])].append(share)
        return [(price, sum(shares)) for price, shares in alike.items()]

    def _add_routing(self) -> None:
        model, routes = self.model, self._arrays.routes
        own, steps, options = map(spans, (routes.first_route, routes.first_step, routes.first_option))
        jobs = np.argwhere(routes.demand).tolist()
        taken = [(period, route) for period, part in jobs for route in own[part]]
        chosen = [
            (period, option) for period, route in taken for step in steps[route] for option in options[step]
        ]
        model.taken, model.chosen = pyo.Var(taken, domain=pyo.Binary), pyo.Var(chosen, domain=pyo.Binary)
        self._work: dict[tuple[int, int], list[tuple[float, Any]]] = defaultdict(list)
        for period, part in jobs:
            demand, trips = float(routes.demand[period, part]), float(routes.trips[period, part])
            self._require(sum(model.taken[period, route] for route in own[part]) == 1)
            for route in own[part]:
                reached = {-1: model.taken[period, route]}
                for step in steps[route]:
                    reached = self._add_operation(period, trips, reached, options[step])
                    for option in options[step]:
                        choice, unit = model.chosen[period, option], int(routes.unit[option])
                        self._costs.append(demand * float(routes.cost[option]) * choice)
                        if (work := demand * float(routes.time[option])) > routes.room[period, unit]:
                            choice.setub(0)
                        elif work:
                            self._work[period, unit].append((work, choice))
        for period, unit in np.argwhere(may_overload(routes)).tolist():
            load = sum(work * choice for work, choice in self._work[period, unit])
            self._require(load <= float(routes.room[period, unit]))

    def _add_operation(
        self, period: int, trips: float, reached: dict[int, Any], options: range
    ) -> dict[int, Any]:
        """Arcs from each last unit in a cell to each option, one for each price. Returns what they reach."""
        model, leaving, arriving = self.model, defaultdict(list), defaultdict(list)
        for option in options:
            unit, arcs = int(self._arrays.routes.unit[option]), []
            for last in reached:
                now = unit if unit in self._units else last
                for price, has in self._prices(period, last, now) if 0 <= last != now else [(0.0, None)]:
                    arcs.append(arc := model.share.add())
                    leaving[last].append(arc)
                    arriving[now].append(arc)
                    if has is not None:
                        self._require(arc <= has)
                        self._costs.append(trips * price * arc)
            self._require(sum(arcs) == model.chosen[period, option])
        for last, share in reached.items():
            self._require(sum(leaving[last]) == share)
        return {unit: sum(arcs) for unit, arcs in arriving.items()}

    def start_from(self, plan: Plan) -> None:
        model, routes, cell = self.model, self._arrays.routes, plan.cell
        for period, one, other in model.together if self._arrays.uniform else ():
            model.together[period, one, other] = int(cell[period, one] == cell[period, other])
        for period, unit, place in () if self._arrays.uniform else model.placed:
            model.placed[period, unit, place].set_value(
                int(cell[period, unit] == place), skip_validation=True
            )
        for period, unit in model.moved:
            model.moved[period, unit] = int(
                cell[period, unit] != (cell[period - 1] if period else self._origin)[unit]
            )
        steps = spans(routes.first_step)
        chosen = {
            (period, plan.choice[period, step])
            for period, part in np.argwhere(routes.demand).tolist()
            for step in steps[plan.route[period, part]]
        }
        for key, choice in model.chosen.items():
            choice.set_value(int(key in chosen), skip_validation=True)

    def plan(self) -> Plan:
        """What the variables hold."""
        model, routes, periods = self.model, self._arrays.routes, len(self._periods)
        cell = np.zeros((periods, len(self._units)), dtype=np.int64)
        for period in self._periods:
            cell[period] = self._layout(period, cell[period - 1] if period else self._origin)
        route, choice = (
            np.tile(first[:-1], (periods, 1)) for first in (routes.first_route, routes.first_option)
        )
        for variables, first, values in (
            (model.taken, routes.first_route, route),
            (model.chosen, routes.first_option, choice),
        ):
            for (period, index), variable in variables.items():
                if variable.value > 0.5:
                    values[period, np.searchsorted(first, index, side="right") - 1] = index
        return Plan(cell, route, choice)

    def _layout(self, period: int, before: Ints) -> list[int]:
        """In a partition, a cell keeps the number of any unit that has stayed in it."""
        model, shop, units = self.model, self._arrays.shop, self._units
        if not self._arrays.uniform:
            return [
                max(self._cells, key=lambda cell: model.placed[period, unit, cell].value) for unit in units
            ]
        first = [
            next(each for each in units if each == unit or self._together(period, unit, each).value > 0.5)
            for unit in units
        ]
        number = {
            first[unit]: int(before[unit])
            for unit in units
            if shop.fixed[unit] >= 0
            or (self._arrays.numbered and before[unit] >= 0 and model.moved[period, unit].value < 0.5)
        }
        unused = sorted({*self._cells, *units} - {*number.values()})
        number |= zip(sorted({*first} - {*number}), unused, strict=False)
        return [number[each] for each in first]

    def cut_overloads(self) -> bool:
        """Forbid each set of operations that the solver's tolerance let pass a capacity."""
        rows = len(self.model.rows)
        for (period, unit), options in self._work.items():
            held = [(work, choice) for work, choice in options if choice.value > 0.5]
            if sum(work for work, _ in held) > self._arrays.routes.room[period, unit]:
                self._require(sum(choice for _, choice in held) <= len(held) - 1)
        return len(self.model.rows) > rows
