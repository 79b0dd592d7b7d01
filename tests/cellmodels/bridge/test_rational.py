import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.sparse import csr_array

from cellmodels.bridge.matrix import Matrix
from cellmodels.bridge.rational import solve_exactly
from cellmodels.bridge.scaling import scaled


def programme(rng, entries, cost):
    rows, columns = entries.shape
    sums = entries @ rng.random(columns) + rng.integers(-1, 2, rows)
    lower, upper = np.where(rng.random(rows) < 0.5, sums, -np.inf), sums + rng.integers(2, size=rows)
    bounds = np.zeros(columns), np.ones(columns), np.zeros(columns, bool)
    return Matrix(csr_array(entries), lower, upper, cost, 0.0, *bounds, [None] * columns, [None] * rows, 1)


@pytest.mark.parametrize("seed", range(60))
def test_fractions_agree_with_scipy_on_degenerate_programmes(seed):
    rng = np.random.default_rng(seed)
    entries, cost = rng.integers(-2, 3, (5, 7)).astype(float), rng.integers(-2, 3, 7).astype(float)
    matrix = programme(rng, entries, cost)
    sides = np.concatenate([matrix.row_upper, -matrix.row_lower])
    answer = linprog(
        cost, np.vstack([entries, -entries])[sides < np.inf], sides[sides < np.inf], bounds=(0, 1)
    )
    exact = solve_exactly(matrix)
    assert (exact is None) == (answer.status == 2)
    if exact:
        values, reduced, duals = exact
        assert cost @ values == pytest.approx(answer.fun)
        assert reduced == pytest.approx(cost - duals @ entries)


@pytest.mark.parametrize("seed", range(40))
def test_scaling_gives_a_relaxation(seed):
    rng = np.random.default_rng(seed)
    entries, cost = (rng.normal(size=shape) * 10.0 ** rng.integers(-6, 15, shape) for shape in ((3, 7), 7))
    matrix = programme(rng, entries, np.abs(cost))
    relaxed, to_bound = scaled(matrix, 10.0 ** rng.integers(-6, 15))
    if exact := solve_exactly(matrix):
        assert to_bound(relaxed.cost @ solve_exactly(relaxed)[0]) <= matrix.cost @ exact[0]
    assert np.abs(relaxed.entries.data).max() <= 16
