"""Branching on each machine's cell, and then on the positions in each cell."""

from cellmodels.search import Ints, lean_kernel

from ..arrays import Plant
from .node import POSITION, ZONE, OpenList, Zones, copy_node, count_zones
from .symmetry import Symmetry


@lean_kernel
def settle(plant: Plant, node: Ints, zones: Zones) -> int:
    """Decide what the cells' capacities leave no choice in. Returns the cell that is being filled."""
    while True:
        cell = count_zones(plant, node, zones)
        if cell == plant.cells:
            return cell
        undecided = plant.cells + cell
        if zones.members[cell] == plant.positions:  # this cell is full
            forced = undecided + 1
        elif zones.members[undecided + 1] == plant.positions * (plant.cells - 1 - cell):  # so are the later
            forced = cell
        else:
            return cell
        for machine in range(plant.machines):
            if node[ZONE, machine] == undecided:
                node[ZONE, machine] = forced


@lean_kernel
def branch_on_cell(
    plant: Plant, symmetry: Symmetry, open_list: OpenList, zones: Zones, cell: int, top: int
) -> int:
    """The busiest undecided machine joins the cell, or waits for a later one.

    It may not wait where the mirror image has it earlier, or where an empty cell is like all later ones.
    """
    rank = 0
    while open_list.node[ZONE, symmetry.order[rank]] != plant.cells + cell:
        rank += 1
    machine = symmetry.order[rank]
    anchored = rank == 0 and cell == symmetry.anchor_cells - 1
    if not anchored and (cell < symmetry.first_twin or zones.members[cell] > 0):
        copy_node(open_list.stack[top], open_list.node)
        open_list.stack[top, ZONE, machine] += 1
        top += 1
    copy_node(open_list.stack[top], open_list.node)
    open_list.stack[top, ZONE, machine] = cell
    return top + 1


@lean_kernel
def branch_on_position(plant: Plant, symmetry: Symmetry, open_list: OpenList, zones: Zones, top: int) -> int:
    """Give a cell's next position to each machine in turn. There is no child if the layout is complete.

    A reversed cell costs the same, so its busiest machine stands in the first half.
    """
    node, busiest = open_list.node, -1
    for machine in symmetry.order:
        if node[POSITION, machine] < 0 and ~node[POSITION, machine] < zones.members[node[ZONE, machine]] - 1:
            busiest = machine
            break
    if busiest < 0:
        return top
    cell, position = node[ZONE, busiest], ~node[POSITION, busiest]
    for leader in symmetry.order:
        if node[ZONE, leader] == cell:
            break
    forced = leader == busiest and position == (zones.members[cell] - 1) // 2
    for chosen in range(plant.machines):
        if node[ZONE, chosen] == cell and node[POSITION, chosen] < 0 and (chosen == leader or not forced):
            copy_node(open_list.stack[top], node)
            for machine in range(plant.machines):
                if node[ZONE, machine] == cell and node[POSITION, machine] < 0:
                    open_list.stack[top, POSITION, machine] = (
                        position if machine == chosen else ~(position + 1)
                    )
            top += 1
    return top
