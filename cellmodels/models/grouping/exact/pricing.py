"""The compiled search for cells that are worth more than the dual prices of their members.

For each group of machines it finds the best cell that this group leads, which is one without any
earlier group. Given the machines, a cell simply takes every part that gains.
"""

import numpy as np

from cellmodels.search import lean_kernel

from .groups import DEPTH, DOWN, FREE, GAIN, IN, LEADER, NODES, OUT, UP, Groups, Search


@lean_kernel
def advance(groups: Groups, search: Search, patience: int, nodes: int) -> bool:
    """Search on for at most `nodes` nodes. True when all leaders are done.

    The last leaders, which have fewest cells, come first. One is given up after `patience` nodes;
    its bound then covers what is still open.
    """
    cursor = search.cursor
    for _ in range(nodes):
        if cursor[DEPTH] < 0:
            if cursor[LEADER] == 0:
                return True
            next_leader(groups, search)
        elif cursor[NODES] >= patience:
            leader = cursor[LEADER]
            search.bounds[leader] = max(search.bounds[leader], search.ceilings[cursor[DEPTH]])
            cursor[DEPTH] -= 1
        else:
            cursor[NODES] += 1
            expand(groups, search)
    return False


@lean_kernel
def next_leader(groups: Groups, search: Search) -> None:
    leader = search.cursor[LEADER] - 1
    search.cursor[LEADER], search.cursor[DEPTH], search.cursor[NODES] = leader, 0, 0
    search.ceilings[0] = np.inf
    sums = search.sums[0]
    for part in range(len(search.part_prices)):
        sums[GAIN, part], sums[UP, part], sums[DOWN, part] = -search.part_prices[part], 0.0, 0.0
    for group in range(len(groups.sizes)):
        search.status[0, group] = FREE if group >= leader else OUT
        if group >= leader:
            for part in range(len(search.part_prices)):
                sums[UP, part] += max(groups.worths[group, part], 0.0)
                sums[DOWN, part] += max(-groups.worths[group, part], 0.0)
    take(groups, search, leader)


@lean_kernel
def expand(groups: Groups, search: Search) -> None:
    """Close the top node, or split it: it goes on without its most promising group, a copy with it."""
    leader, depth = search.cursor[LEADER], search.cursor[DEPTH]
    status, slopes = search.status[depth], search.slopes
    if search.ceilings[depth] <= search.values[leader]:
        search.cursor[DEPTH] -= 1
        return
    bound, chosen = linearise(groups, search), -1
    bound += charge_for_room(groups, search)
    for group in range(leader, len(status)):
        if status[group] == FREE:
            bound += max(slopes[group], 0.0)
            if chosen < 0 or slopes[group] > slopes[chosen]:
                chosen = group
    if chosen < 0 or bound <= search.values[leader]:
        search.cursor[DEPTH] -= 1
        return
    for group in range(leader, len(status)):
        if status[group] == FREE and bound + slopes[group] <= search.values[leader]:
            settle(groups, search, group, OUT)  # with it, the plane is no higher than the best cell known
    if status[chosen] == OUT:
        search.cursor[DEPTH] -= 1
        return
    settle(groups, search, chosen, OUT)
    search.ceilings[depth], search.ceilings[depth + 1] = bound - max(slopes[chosen], 0.0), bound
    for group in range(len(status)):
        search.status[depth + 1, group] = status[group]
    for row in range(3):
        for part in range(len(search.part_prices)):
            search.sums[depth + 1, row, part] = search.sums[depth, row, part]
    search.cursor[DEPTH] += 1
    take(groups, search, chosen)


@lean_kernel
def linearise(groups: Groups, search: Search) -> float:
    """Lay a plane over the node's cells: fill in `slopes`, and return its height at the groups that are in.

    A part adds max(0, gain + up − down), which is convex, so a plane through corners lies above it.
    """
    depth = search.cursor[DEPTH]
    sums, slopes, height = search.sums[depth], search.slopes, 0.0
    for group in range(len(slopes)):
        slopes[group] = -search.group_prices[group]
        if search.status[depth, group] == IN:
            height += slopes[group]
    least_loss = np.inf
    for part in range(len(search.part_prices)):
        gain, up, down = sums[GAIN, part], sums[UP, part], sums[DOWN, part]
        least_loss = min(least_loss, max(0.0, -gain - up))
        if gain + up <= 0:
            continue
        if gain < 0:
            rise, fall = (gain + up) / up, 0.0
        else:
            rise, fall = 1.0, gain / down if down > gain else 1.0
            height += gain
        for group in range(len(slopes)):
            slopes[group] += rise * groups.ups[part, group] - fall * groups.downs[part, group]
    return height if groups.residual else height - least_loss


@lean_kernel
def charge_for_room(groups: Groups, search: Search) -> float:
    """Charge the slopes a price per machine, such that those still rising fit. Returns the room's price."""
    status, slopes = search.status[search.cursor[DEPTH]], search.slopes
    room, wanted = groups.size, 0
    for group in range(len(slopes)):
        room -= groups.sizes[group] * (status[group] == IN)
        wanted += groups.sizes[group] * (status[group] == FREE and slopes[group] > 0)
    if wanted <= room:
        return 0.0
    price, taken = np.inf, 0
    while taken <= room and price > 0:
        ceiling, price, size = price, 0.0, 0
        for group in range(len(slopes)):
            rate = slopes[group] / groups.sizes[group]
            if status[group] == FREE and price <= rate < ceiling:
                price, size = rate, groups.sizes[group] + size * (rate == price)
        taken += size
    for group in range(len(slopes)):
        slopes[group] -= price * groups.sizes[group]
    return price * room


@lean_kernel
def take(groups: Groups, search: Search, taken: int) -> None:
    """Put a group into the top node's cell, keep that cell if it is the best, and bar what no longer fits."""
    leader, depth = search.cursor[LEADER], search.cursor[DEPTH]
    status, gains = search.status[depth], search.sums[depth, GAIN]
    settle(groups, search, taken, IN)
    value, greatest, room = 0.0, -np.inf, groups.size
    for part in range(len(gains)):
        gains[part] += groups.worths[taken, part]
        value += max(gains[part], 0.0)
        greatest = max(greatest, gains[part])
    if not groups.residual:
        value += min(greatest, 0.0)
    for group in range(leader, len(status)):
        if status[group] == IN:
            value -= search.group_prices[group]
            room -= groups.sizes[group]
    if value > search.values[leader]:
        search.values[leader] = search.bounds[leader] = value
        for group in range(len(status)):
            search.members[leader, group] = status[group] == IN
    for group in range(leader, len(status)):
        if status[group] == FREE and (groups.apart[taken, group] or groups.sizes[group] > room):
            settle(groups, search, group, OUT)


@lean_kernel
def settle(groups: Groups, search: Search, group: int, decision: int) -> None:
    """Decide on a group in the top node; if it was free, its worths no longer count as possible."""
    depth = search.cursor[DEPTH]
    if search.status[depth, group] == FREE:
        sums = search.sums[depth]
        for part in range(len(search.part_prices)):
            sums[UP, part] -= max(groups.worths[group, part], 0.0)
            sums[DOWN, part] -= max(-groups.worths[group, part], 0.0)
    search.status[depth, group] = decision
