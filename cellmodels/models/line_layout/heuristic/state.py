"""A design under change, with its running totals, and the means to keep or undo a change."""

from typing import NamedTuple

import numpy as np

from cellmodels.search import Floats, Ints, inline_kernel, inner_kernel

from ..arrays import BACKWARD, FORWARD, INTER, Shop, any_lines, owners
from ..objective import HANDLING, MACHINES

#: The entries of `State.totals` after the two costs.
STRAIN, STRAINED = 2, 3
#: The cell of a copy that is not placed.
STORE = -1


class State(NamedTuple):
    """Capacities may be broken, and an operation may be left on a copy in the store: both cause strain."""

    cell: Ints
    position: Ints
    size: Ints
    line: Ints
    """By cell and position: the copy."""
    choice: Ints
    load: Floats
    users: Ints
    """By copy: its operations."""
    handling: Floats
    """By part."""
    totals: Floats
    """The two costs, the strain, and the number of copies under strain."""
    load_unit: float


def new_state(shop: Shop, load_unit: float) -> State:
    """Every copy in the store, and every operation on its first choice. The totals need a `recount`."""
    copies = len(shop.copy_machine)
    return State(
        cell=np.full(copies, STORE),
        position=np.zeros(copies, np.int64),
        size=np.zeros(shop.cells, np.int64),
        line=np.zeros((shop.cells, shop.max_size), np.int64),
        choice=shop.first_choice[:-1].copy(),
        load=np.zeros(copies),
        users=np.zeros(copies, np.int64),
        handling=np.zeros(len(shop.rate)),
        totals=np.zeros(4),
        load_unit=load_unit,
    )


@inline_kernel
def move_cost(shop: Shop, state: State, part: int, source: int, target: int) -> float:
    if state.cell[source] != state.cell[target]:
        return shop.rate[part, INTER]
    steps = state.position[target] - state.position[source]
    return max(steps * shop.rate[part, FORWARD], -steps * shop.rate[part, BACKWARD])


@inline_kernel
def overload(state: State, excess: float) -> float:
    """The strain of a load above capacity. Even the slightest counts for something."""
    return excess / state.load_unit + 0.05 if excess > 0 else 0.0


@inline_kernel
def book_strain(shop: Shop, state: State, copy: int, sign: int) -> None:
    """Add a copy's strain to the totals, or with sign -1 take it out."""
    if state.cell[copy] != STORE:
        strain = overload(state, state.load[copy] - shop.capacity[copy])
    else:
        strain = state.users[copy] + state.load[copy] / state.load_unit if state.users[copy] else 0.0
    if strain > 0:
        state.totals[STRAIN] += sign * strain
        state.totals[STRAINED] += sign


@inline_kernel
def assign(shop: Shop, state: State, operation: int, choice: int) -> None:
    """Give an operation to another copy. Its part then needs a `recost`."""
    for entry, sign in ((state.choice[operation], -1), (choice, 1)):
        copy = shop.choice_copy[entry]
        book_strain(shop, state, copy, -1)
        state.load[copy] += sign * shop.choice_load[entry]
        state.users[copy] += sign
        state.totals[MACHINES] += sign * shop.choice_cost[entry]
        book_strain(shop, state, copy, 1)
    state.choice[operation] = choice


@inline_kernel
def recost(shop: Shop, state: State, part: int) -> None:
    cost = 0.0
    for operation in range(shop.first_operation[part] + 1, shop.first_operation[part + 1]):
        source = shop.choice_copy[state.choice[operation - 1]]
        cost += move_cost(shop, state, part, source, shop.choice_copy[state.choice[operation]])
    state.totals[HANDLING] += cost - state.handling[part]
    state.handling[part] = cost


@inline_kernel
def put(shop: Shop, state: State, copy: int, cell: int, position: int) -> None:
    """Set a copy's place, without a look at what stood there or at the cells' sizes."""
    fetched = int(cell != STORE) - int(state.cell[copy] != STORE)
    if fetched:
        book_strain(shop, state, copy, -1)
    state.cell[copy], state.position[copy] = cell, position
    if fetched:
        book_strain(shop, state, copy, 1)
        state.totals[MACHINES] += fetched * shop.fixed_cost[copy]
    if cell != STORE:
        state.line[cell, position] = copy


@inner_kernel
def recount(shop: Shop, state: State) -> None:
    """Derive loads and totals afresh, which also rids them of rounding drift."""
    for entry in range(len(state.totals)):
        state.totals[entry] = 0.0
    for copy in range(len(state.cell)):
        state.load[copy], state.users[copy] = 0.0, 0
    for choice in state.choice:
        state.load[shop.choice_copy[choice]] += shop.choice_load[choice]
        state.users[shop.choice_copy[choice]] += 1
        state.totals[MACHINES] += shop.choice_cost[choice]
    for copy in range(len(state.cell)):
        book_strain(shop, state, copy, 1)
        if state.cell[copy] != STORE:
            state.totals[MACHINES] += shop.fixed_cost[copy]
    for part in range(len(state.handling)):
        state.handling[part] = 0.0
        recost(shop, state, part)


@inline_kernel
def copy_layout(source: State, target: State) -> None:
    for copy in range(len(source.cell)):
        target.cell[copy], target.position[copy] = source.cell[copy], source.position[copy]
    for cell in range(len(source.size)):
        target.size[cell] = source.size[cell]
        for position in range(source.size[cell]):
            target.line[cell, position] = source.line[cell, position]


@inline_kernel
def copy_route(shop: Shop, source: State, target: State, part: int) -> None:
    """Copy a part's choices, and the loads of the machines that it uses in either state."""
    target.handling[part] = source.handling[part]
    for operation in range(shop.first_operation[part], shop.first_operation[part + 1]):
        for choice in (source.choice[operation], target.choice[operation]):
            copy = shop.choice_copy[choice]
            target.load[copy], target.users[copy] = source.load[copy], source.users[copy]
        target.choice[operation] = source.choice[operation]


@inline_kernel
def copy_totals(source: State, target: State) -> None:
    for entry in range(len(source.totals)):
        target.totals[entry] = source.totals[entry]


@inner_kernel
def copy_state(shop: Shop, source: State, target: State) -> None:
    copy_layout(source, target)
    copy_totals(source, target)
    for part in range(len(source.handling)):
        copy_route(shop, source, target, part)


def lay_out(shop: Shop, state: State, rng: np.random.Generator) -> None:
    """Fill the positions, in random order, with the copies that are likeliest to be needed."""
    copies = len(shop.copy_machine)
    machine, operation = shop.copy_machine[shop.choice_copy], owners(shop.first_choice)
    share = 1 / np.diff(shop.first_choice)[operation]
    rank = np.arange(copies) - shop.first_copy[shop.copy_machine]
    need = np.bincount(machine, share * shop.choice_load, len(shop.first_copy))[shop.copy_machine]
    used = np.bincount(shop.choice_copy, minlength=copies) > 0
    urgency = need / shop.capacity / (rank + 1) + (used & (rank == 0))
    chosen = np.argsort(-urgency, kind="stable")[: shop.cells * shop.max_size]
    for cell, line in enumerate(any_lines(shop, rng.permutation(chosen).tolist())):
        state.cell[line], state.position[line], state.size[cell] = cell, range(len(line)), len(line)
        state.line[cell, : len(line)] = line
    for index, (first, end) in enumerate(zip(shop.first_choice[:-1], shop.first_choice[1:], strict=True)):
        options = shop.choice_copy[first:end]
        fullness = (state.load[options] + shop.choice_load[first:end]) / shop.capacity[options]
        choice = first + np.where(state.cell[options] < 0, np.inf, fullness).argmin()
        state.choice[index] = choice
        state.load[shop.choice_copy[choice]] += shop.choice_load[choice]
