"""The annealer's moves, each with its change in constant time."""

from typing import NamedTuple

from cellmodels.search import lean_kernel
from cellmodels.search.streams import Stream, below, uniform

from .state import MACHINES, PARTS, Graph, State

NOBODY = -1


class Move(NamedTuple):
    """An item goes to `target`, and its partner, unless that is `NOBODY`, to `partner_target`."""

    item: int
    target: int
    partner: int
    partner_target: int


@lean_kernel
def propose(graph: Graph, state: State, stream: Stream) -> Move:
    """A random item goes to another cell, often with a partner, which lets it pass the limits."""
    machines, parts = graph.matrix.shape
    first, count = (0, machines) if uniform(stream) < 0.5 else (machines, parts)
    item, kind = first + below(stream, count), uniform(stream)
    source = state.cell[item]
    if kind < 0.15:  # two machines, or two parts, change places
        partner = first + below(stream, count)
        return Move(item, state.cell[partner], partner, source)
    if uniform(stream) < 0.25:
        target = below(stream, state.members.shape[1])
    else:
        target = state.cell[neighbour(graph, stream, item)]
    if kind > 0.5:
        return Move(item, target, NOBODY, target)
    partner = neighbour(graph, stream, item)
    if kind < 0.3:  # a neighbour comes along, which can open a cell
        return Move(item, target, partner, target)
    other = neighbour(graph, stream, partner)
    if kind < 0.4:  # a neighbour goes its own way, which can close a cell
        return Move(item, target, partner, state.cell[other])
    return Move(item, target, NOBODY if other == item else other, source)  # another takes its place


@lean_kernel
def neighbour(graph: Graph, stream: Stream, item: int) -> int:
    """A random neighbour or, if there is none, any item of the other side."""
    machines, parts = graph.matrix.shape
    degree = graph.starts[item + 1] - graph.starts[item]
    if degree:
        return graph.neighbours[graph.starts[item] + below(stream, degree)]
    return machines + below(stream, parts) if item < machines else below(stream, machines)


@lean_kernel
def change(graph: Graph, state: State, move: Move) -> tuple[int, int]:
    """The change in the ones and in the zeros inside cells."""
    machines = len(graph.matrix)
    item, target, partner, partner_target = move
    source, other = state.cell[item], int(item < machines)
    inside = state.links[item, target] - state.links[item, source]
    area = state.members[other, target] - state.members[other, source]
    if partner != NOBODY:
        origin, partner_other = state.cell[partner], int(partner < machines)
        inside += state.links[partner, partner_target] - state.links[partner, origin]
        area += state.members[partner_other, partner_target] - state.members[partner_other, origin]
        if other != partner_other:  # each was counted as if the other stayed
            meet = (target == partner_target) + (source == origin)
            meet -= (target == origin) + (source == partner_target)
            inside += meet * graph.matrix[min(item, partner), max(item, partner) - machines]
            area += meet
    return inside, area - inside


@lean_kernel
def allowed(graph: Graph, state: State, move: Move) -> bool:
    """Whether each cell that the move touches stays within the limits."""
    machines = len(graph.matrix)
    source = state.cell[move.item]
    origin = source if move.partner == NOBODY else state.cell[move.partner]
    for cell in (source, move.target, origin, move.partner_target):
        own, family = state.members[MACHINES, cell], state.members[PARTS, cell]
        for item, target in ((move.item, move.target), (move.partner, move.partner_target)):
            if item != NOBODY:
                arrivals = (target == cell) - (state.cell[item] == cell)
                own += arrivals * (item < machines)
                family += arrivals * (item >= machines)
        if own > graph.size or (not graph.residual and (own == 0) != (family == 0)):
            return False
    return True


@lean_kernel
def relocate(graph: Graph, state: State, item: int, target: int) -> None:
    source, side = state.cell[item], int(item >= len(graph.matrix))
    state.cell[item] = target
    state.members[side, source] -= 1
    state.members[side, target] += 1
    for place in range(graph.starts[item], graph.starts[item + 1]):
        state.links[graph.neighbours[place], source] -= 1
        state.links[graph.neighbours[place], target] += 1
