"""What annealing and branch and bound share."""

import math

from cellmodels.evaluation import ALLOWANCE
from cellmodels.kernels import lean_kernel
from cellmodels.utilization.arrays import Plan


@lean_kernel
def needed(load: float, capacity: float, operations: int) -> int:
    """The fewest machines that carry a load. An operation needs a machine even if it takes no time."""
    return max(1, math.ceil(load / capacity * (1 - ALLOWANCE))) if operations else 0


@lean_kernel
def copy_plan(source: Plan, target: Plan) -> None:
    for operation in range(len(source.option)):
        target.option[operation], target.cell[operation] = source.option[operation], source.cell[operation]
    for machine in range(source.machines.shape[0]):
        for cell in range(source.machines.shape[1]):
            target.machines[machine, cell] = source.machines[machine, cell]
