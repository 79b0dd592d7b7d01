"""Step 3 of the paper: machine cells from the non-binary incidence matrix."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from cellmodels.search import Floats, Ints

from ..settings import Settings
from .fuzzy_art import search_vigilance
from .min_sev import minimise_sev
from .sparse import Sizes, cell_sums, to_rows


def form_cells(matrix: Floats, settings: Settings) -> Ints:
    """Each machine's cell, for a matrix of machines by parts. The same matrix gives the same cells."""
    rows = to_rows(matrix)
    sizes = Sizes(
        settings.cells, settings.min_cell_size, min(settings.max_cell_size or len(matrix), len(matrix))
    )
    cell_of = _fitted(matrix, search_vigilance(rows, sizes.cells), sizes)
    return minimise_sev(rows, cell_of, sizes) if settings.clustering == "min_sev" else cell_of


def _fitted(matrix: Floats, category: Ints, sizes: Sizes) -> Ints:
    """Make cells of the largest categories, moving as few machines as the size limits allow.

    Machines are matched to the cells' positions. Filling a position that must be filled counts most,
    then staying, then the memberships that a machine shares with the cell.
    """
    counts = np.bincount(category, minlength=sizes.cells)
    if len(counts) == sizes.cells and sizes.least <= counts.min() and counts.max() <= sizes.most:
        return category
    kept = np.argsort(-counts, kind="stable")[: sizes.cells]
    shared = matrix @ cell_sums(to_rows(matrix), category, len(counts))[:, kept]
    gain = (category[:, None] == kept) + shared / (1 + shared.sum())
    cell, position = np.divmod(np.arange(sizes.cells * sizes.most), sizes.most)
    _, matched = linear_sum_assignment(
        gain[:, cell] + 2 * len(matrix) * (position < sizes.least), maximize=True
    )
    return cell[matched]
