"""The doubly non-negative relaxation of a quadratic assignment problem, solved by ADMM.

Write a layout as a vector x of n * n zeros and ones, and its cost as x'Lx. Every such x has the squared
length n, and lies in the space V of the matrices with equal row and column sums. So for ANY matrix Z,

    x'Lx = x'(L + Z)x - x'Zx >= (Gilmore and Lawler's bound for L + Z) - n * (Z's top eigenvalue on V).

The iteration only seeks a good Z, in single precision. `certify` evaluates the right side in double
precision, so a bound holds however far the iteration is from its limit. The splitting is that of
Oliveira, Wolkowicz and Xu (2018).
"""

import numpy as np
from scipy.linalg import eigh, helmert

from cellmodels.search import Floats, lean_kernel
from cellmodels.search.assignment import Assignment, assign, new_assignment

from ..quadratic import MARGIN, Quadratic

#: ADMM's penalty, in units of the costs' norm per machine, and its over-relaxation.
PENALTY, RELAXATION = 2.0, 1.8
#: The most locations. Beyond them, one iteration would overrun a time limit by seconds.
MOST_SIZE = 40


def iteration_seconds(size: int) -> float:
    """A cautious estimate. An iteration cannot be interrupted."""
    return 0.2 * (size / 30) ** 6


class Relaxation:
    """Of a problem with three locations or more."""

    def __init__(self, problem: Quadratic) -> None:
        size = self._size = len(problem.locations)
        costs, self._constant = _lifted(problem)
        self._rounding = size * problem.rounding
        self._unit = float(np.linalg.norm(costs)) / size * PENALTY or 1.0
        self._costs = costs / self._unit
        self._basis = np.column_stack([np.full(size**2, 1 / size), np.kron(helmert(size), helmert(size)).T])
        same, other = np.eye(size), 1 - np.eye(size)
        average = np.kron(same, same) / size + np.kron(other, other) / (size * (size - 1))
        self._possible = average > 0
        self._rough_costs, self._rough_basis = self._costs.astype(np.float32), self._basis.astype(np.float32)
        self._point = (average - self._costs).astype(np.float32)
        self._dual, self._top = np.zeros_like(self._point), 0.0
        self.shares = np.full((size, size), 1 / size)
        """By machine and location: the relaxed layout."""

    def iterate(self) -> None:
        """Project on the semidefinite matrices of trace n, and then on the non-negative ones."""
        basis, point = self._rough_basis, self._point
        values, vectors = eigh(basis.T @ point @ basis, driver="evd", check_finite=False)
        self._top = float(((np.cumsum(values[::-1]) - self._size) / np.arange(1, len(values) + 1)).max())
        kept = values > self._top
        root = basis @ (vectors[:, kept] * np.sqrt(values[kept] - self._top))
        semidefinite = root @ root.T
        self._dual = point - semidefinite
        non_negative = np.maximum(semidefinite - self._dual - self._rough_costs, 0) * self._possible
        point += RELAXATION * (non_negative - semidefinite)
        self.shares = semidefinite.diagonal().reshape(self._size, self._size)

    def estimate(self) -> float:
        """About the least of `certify`, for less work."""
        return float(self._bounds(self._dual, self._top).min())

    def certify(self) -> Floats:
        """By machine and location: a bound on the layouts that have it there."""
        dual = self._dual.astype(float)
        dual = (dual + dual.T) / 2
        top = eigh(self._basis.T @ dual @ self._basis, eigvals_only=True, driver="evd")[-1]
        terms = self._size**2 * self._unit * (np.linalg.norm(dual) + np.linalg.norm(self._costs))
        return self._bounds(dual, float(top)) - self._rounding - MARGIN * terms

    def _bounds(self, dual: np.ndarray, top: float) -> Floats:
        size = self._size
        inner, outer = new_assignment(size, size), new_assignment(size, size)
        least = gilmore_lawler((self._costs + dual).reshape((size,) * 4), inner, outer)
        return self._constant + self._unit * (least + outer.cost - size * top)


@lean_kernel
def gilmore_lawler(costs: Floats, inner: Assignment, outer: Assignment) -> float:
    """The bound for costs by machine, location, machine and location. `outer` gets the reduced costs."""
    size = len(costs)
    for machine in range(size):
        for here in range(size):
            for row in range(size - 1):
                for column in range(size - 1):
                    other, there = row + (row >= machine), column + (column >= here)
                    inner.cost[row, column] = costs[machine, here, other, there]
            outer.cost[machine, here] = costs[machine, here, machine, here]
            outer.cost[machine, here] += assign(inner, size - 1, size - 1)
    return assign(outer, size, size)


def _lifted(problem: Quadratic) -> tuple[Floats, float]:
    """L and a constant. What a layout's cost has of lower order is taken out, which saves iterations."""
    size, linear = len(problem.locations), problem.linear.copy()
    costs = np.zeros((size**2, size**2))
    for flows, distances in zip(problem.flows / 2, problem.distances, strict=True):
        flows_left, by_machine = _centred(flows)
        costs += np.kron(flows_left, _centred(distances)[0])
        linear += np.outer(by_machine, distances.sum(axis=0) + distances.sum(axis=1))
    mean = linear.mean()
    linear += mean - linear.mean(axis=0) - linear.mean(axis=1, keepdims=True)
    return (costs + costs.T) / 2 + np.diag(linear.ravel()), problem.constant + size * mean


def _centred(matrix: Floats) -> tuple[Floats, Floats]:
    """Off the diagonal, the matrix is rest[i, j] + own[i] + own[j], where each row of the rest and its
    column add up to zero."""
    size, sums = len(matrix), (matrix.sum(axis=0) + matrix.sum(axis=1)) / 2
    own = (sums - sums.sum() / (2 * (size - 1))) / (size - 2)
    return (matrix - own - own[:, None]) * (1 - np.eye(size)), own
