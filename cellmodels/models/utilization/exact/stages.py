"""The order in which the branch and bound arranges one purchase, and what each stage leaves open."""

from cellmodels.search import Ints, lean_kernel

from ..arrays import Arrays
from .node import Purchase, Stages


@lean_kernel
def order_stages(arrays: Arrays, purchase: Purchase, by_work: Ints, stages: Stages) -> None:
    """Fill in the stages of a purchase. `by_work` is all options, the heaviest first."""
    number = _order_types(arrays, purchase, stages)
    depth = 0
    for stage in range(number):
        for option in by_work:
            operation = arrays.operation[option]
            if arrays.machine[option] == stages.machine[stage] and purchase.option[operation] == option:
                stages.subject[depth], stages.stage[depth] = operation, stage
                depth += 1
        for cell in range(arrays.cells):
            stages.subject[depth], stages.stage[depth] = -1 - cell, stage
            depth += 1
    stages.depths[0] = depth


@lean_kernel
def _order_types(arrays: Arrays, purchase: Purchase, stages: Stages) -> int:
    """Make a stage of each type in use, those with the least idle capacity first. Returns their number."""
    number, load, capacity = 0, 0.0, 0.0
    for machine in range(len(arrays.capacity)):
        if purchase.machines[machine]:
            load += purchase.load[machine]
            capacity += purchase.machines[machine] * arrays.capacity[machine]
            stage, freedom = number, _freedom(arrays, purchase, machine)
            while stage and _freedom(arrays, purchase, stages.machine[stage - 1]) > freedom:
                stages.machine[stage] = stages.machine[stage - 1]
                stage -= 1
            stages.machine[stage] = machine
            number += 1
    utilization = stages.utilization[0] = load / capacity
    stages.machines[number] = 0
    stages.capacity[number] = stages.gain[number] = stages.loss[number] = 0.0
    for stage in range(number - 1, -1, -1):
        machine = stages.machine[stage]
        count, load = purchase.machines[machine], purchase.load[machine]
        capacity = count * arrays.capacity[machine]
        surplus = load - utilization * capacity
        # A set of cells holds none of the type, all of it, or some machines that are at most full.
        gain = max(0.0, surplus, min(load, (1 - utilization) * (capacity - arrays.capacity[machine])))
        stages.machines[stage] = stages.machines[stage + 1] + count
        stages.capacity[stage] = stages.capacity[stage + 1] + capacity
        stages.gain[stage] = stages.gain[stage + 1] + gain
        stages.loss[stage] = stages.loss[stage + 1] + gain - surplus
    return number


@lean_kernel
def _freedom(arrays: Arrays, purchase: Purchase, machine: int) -> float:
    count = purchase.machines[machine]
    return (count - 1) * (count - purchase.load[machine] / arrays.capacity[machine])
