"""A node of the branch and price tree."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cellmodels.search import Floats, Ints

from .master import Cells


@dataclass(frozen=True)
class Node:
    """Decisions on pairs of machines, and what the parent's relaxation leaves to start from."""

    group: Ints
    """By machine: the least of the machines that must share its cell."""
    apart: NDArray[np.bool_]
    """Pairs of machines that may not share a cell; the same for all machines of a group."""
    cells: Cells
    duals: Floats

    def allowed_cells(self) -> Cells:
        machines = self.cells[:, : len(self.group)]
        whole = (machines == machines[:, self.group]).all(axis=1)
        return self.cells[whole & ~((machines @ self.apart) & machines).any(axis=1)]
