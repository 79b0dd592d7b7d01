"""The projected eigenvalue bound (Hadley, Rendl and Wolkowicz, 1992), for layouts of any size.

A permutation matrix is the matrix of all 1/n plus V Q V', where V spans the vectors whose sum is zero
and Q is orthogonal. So its cost is a constant, a linear assignment, and a quadratic form in Q. No
orthogonal Q takes that form below the product of the two spectra, sorted in opposite orders.
"""

import numpy as np
from scipy.linalg import helmert
from scipy.optimize import linear_sum_assignment

from cellmodels.search import Floats, Ints

from ..quadratic import Quadratic


class Spectrum:
    """Of a symmetric matrix of distances, or of any numbers by two locations."""

    def __init__(self, distances: Floats) -> None:
        self._basis, self._sums = helmert(len(distances)), distances.sum(axis=1) / len(distances)
        self._falling = np.linalg.eigvalsh(self._basis @ distances @ self._basis.T)[::-1]

    def split(self, flows: Floats) -> tuple[float, Floats, Floats]:
        """Half the sum of these symmetric flows times the distances is at least a constant, plus costs by
        machine and location. The third value is for `apart`."""
        basis, sums = self._basis[:, : len(flows)], flows.sum(axis=1)
        rising, vectors = np.linalg.eigh(basis @ flows @ basis.T)
        constant = (rising @ self._falling - sums.sum() * self._sums.mean()) / 2
        return float(constant), np.outer(sums, self._sums), basis.T @ vectors

    def apart(self, vectors: Floats, places: Ints) -> Floats:
        """By two machines: the distance at which that bound has them, and so its supergradient."""
        sums = self._sums[places]
        return (vectors * self._falling) @ vectors.T + sums + sums[:, None] - self._sums.mean()


def eigenvalue_bound(problem: Quadratic) -> float:
    """Minus infinity unless the flows or the distances are symmetric."""
    size = len(problem.locations)
    if len(problem.flows) > 1 or size < 2:
        return -np.inf
    constant, linear, _ = Spectrum(problem.distances[0]).split(problem.flows[0])
    linear += problem.linear
    bound = problem.constant + constant + linear[linear_sum_assignment(linear)].sum()
    return float(bound) - size * problem.rounding  # an eigenvalue errs by a share of the largest
