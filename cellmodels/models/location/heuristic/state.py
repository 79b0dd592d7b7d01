"""The annealer's layout, with the sums from which a move's cost follows."""

from typing import NamedTuple

import numpy as np

from cellmodels.search import Floats, Ints, lean_kernel

from ..arrays import Arrays
from ..costs import Choices, Costs, cheapest_way, sure_cost


class State(NamedTuple):
    movable: Ints
    vacant: Ints
    """The locations that no fixed machine holds."""
    layout: Ints
    occupant: Ints
    """By location; the number of machines where there is none."""
    site_cost: Floats
    """By machine and location: its siting and sure handling there, with all others where they are."""
    shift: Floats
    """Work space, by location."""
    ways: Floats
    """By set of prices and choice: its cost."""
    trial: Floats
    """The same after the move on trial, for the choices that it touches."""
    slack: Floats
    """By set of prices: how far its bound is below the highest, which counts as the layout's cost."""
    trial_change: Floats
    """By set of prices: how far its bound after the move on trial is above that cost, sure costs aside."""
    order: Ints
    """The sets of prices, those first that have refused moves of late."""
    candidate: Ints
    """The most promising layout that was met."""
    changes: Floats
    """What the latest moves on trial would add to the cost, the last first."""


def new_state(arrays: Arrays, costs: Costs, layout: Ints, sets: int) -> State:
    """With room for this many sets of prices."""
    ways, trial = np.zeros((2, sets, len(costs.units)))
    return State(
        movable=arrays.movable,
        vacant=arrays.vacant,
        layout=layout.copy(),
        occupant=np.zeros(len(arrays.distance), dtype=np.int64),
        site_cost=np.zeros_like(costs.siting),
        shift=np.zeros(len(arrays.distance)),
        ways=ways,
        trial=trial,
        slack=np.zeros(sets),
        trial_change=np.zeros(sets),
        order=np.arange(sets),
        candidate=layout.copy(),
        changes=np.zeros(4000),
    )


@lean_kernel
def set_slack(state: State, sets: int) -> float:
    """Measure each set of prices against the highest entry of `trial_change`, and return that."""
    highest = -np.inf
    for prices in range(sets):
        highest = state.trial_change[prices] if state.trial_change[prices] > highest else highest
    for prices in range(sets):
        state.slack[prices] = highest - state.trial_change[prices]
    return highest


@lean_kernel
def settle(choices: Choices, costs: Costs, state: State) -> float:
    """Derive the state's other arrays from its layout, and return its cost."""
    layout, site_cost = state.layout, state.site_cost
    for location in range(len(state.occupant)):
        state.occupant[location] = len(layout)
    for machine in range(len(layout)):
        state.occupant[layout[machine]] = machine
        for location in range(len(state.occupant)):
            site_cost[machine, location] = costs.siting[machine, location]
        for term in range(len(costs.flows)):
            for other in range(len(layout)):
                flow, spot = costs.flows[term, other, machine], layout[other]
                for location in range(len(state.occupant) if flow else 0):
                    site_cost[machine, location] += flow * costs.distances[term, spot, location]
    for prices in range(len(costs.base)):
        total, priced = costs.base[prices], costs.priced[prices]
        for choice in range(len(costs.units)):
            cost = cheapest_way(choices, choice, costs.units[choice], priced, costs.distance, layout)
            state.ways[prices, choice] = cost
            total += cost
        state.trial_change[prices], state.order[prices] = total, prices
    return sure_cost(costs, layout) + set_slack(state, len(costs.base))
