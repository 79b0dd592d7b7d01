import itertools

import numpy as np
import pytest

from cellmodels.models.incidence.clustering.cells import form_cells
from cellmodels.models.incidence.clustering.fuzzy_art import fuzzy_art
from cellmodels.models.incidence.clustering.min_sev import Cells, enter
from cellmodels.models.incidence.clustering.sparse import cell_sums, to_rows
from cellmodels.models.incidence.settings import Settings
from cellmodels.models.incidence.solution import exceptional_values
from tests.cellmodels.models.incidence.paper import FIGURE_3, as_array

PRINTED = {(1, 3, 4), (2, 5, 6, 7)}


def groups(labels):
    return {tuple(np.flatnonzero(np.equal(labels, label)) + 1) for label in labels}


def random_matrix(seed, machines=7, parts=10):
    rng = np.random.default_rng(seed)
    return rng.random((machines, parts)) * (rng.random((machines, parts)) < 0.35)


def evaluated_sev(matrix, labels):
    rows = {part: {m + 1: v for m, v in enumerate(column) if v} for part, column in enumerate(matrix.T)}
    return sum(exceptional_values(rows, list(groups(labels))))


def textbook_fuzzy_art(matrix, vigilance):
    weights, labels = [], [0] * len(matrix)
    for _, (machine, row) in itertools.product(range(5), enumerate(matrix)):
        signal = np.concatenate([row, 1 - row])
        choice = [np.minimum(signal, each).sum() / (0.1 + each.sum()) for each in weights]
        for label in sorted(range(len(weights)), key=lambda label: -choice[label]):
            if np.minimum(signal, weights[label]).sum() >= vigilance * len(row):
                break
        else:
            label = len(weights)
            weights.append(signal)
        weights[label], labels[machine] = np.minimum(signal, weights[label]), label
    return labels


def test_five_passes_give_the_printed_cells_and_one_does_not():
    rows = to_rows(as_array(FIGURE_3))
    assert groups(fuzzy_art(rows, 0.25)) == PRINTED
    assert groups(fuzzy_art(rows, 0.25, passes=1)) != PRINTED


@pytest.mark.parametrize("clustering", ["fuzzy_art", "min_sev"])
def test_both_clusterings_find_the_printed_cells(clustering):
    assert groups(form_cells(as_array(FIGURE_3), Settings(cells=2, clustering=clustering))) == PRINTED


@pytest.mark.parametrize("vigilance", [0.3, 0.55, 0.7, 0.9])
def test_sparse_fuzzy_art_equals_the_textbook_one(vigilance):
    for matrix in map(random_matrix, range(10)):
        assert groups(fuzzy_art(to_rows(matrix), vigilance)) == groups(textbook_fuzzy_art(matrix, vigilance))


@pytest.mark.parametrize("clustering", ["fuzzy_art", "min_sev"])
@pytest.mark.parametrize(("cells", "least", "most"), [(1, 1, 7), (2, 3, 4), (3, 1, 3), (3, 2, 7), (7, 1, 1)])
def test_cells_keep_their_number_and_sizes(clustering, cells, least, most):
    settings = Settings(cells=cells, min_cell_size=least, max_cell_size=most, clustering=clustering)
    for matrix in [np.zeros((7, 3)), np.ones((7, 3)), *map(random_matrix, range(5))]:
        sizes = np.bincount(form_cells(matrix, settings))
        assert len(sizes) == cells
        assert least <= sizes.min() <= sizes.max() <= most


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("cells", "least", "most"), [(2, 1, 6), (2, 3, 3), (3, 1, 3)])
def test_min_sev_equals_brute_force(seed, cells, least, most):
    matrix = random_matrix(seed, machines=6)
    best = min(
        evaluated_sev(matrix, (0, *labels))
        for labels in itertools.product(range(cells), repeat=5)
        if all(least <= (0, *labels).count(cell) <= most for cell in range(cells))
    )
    settings = Settings(cells=cells, min_cell_size=least, max_cell_size=most, clustering="min_sev")
    assert evaluated_sev(matrix, form_cells(matrix, settings)) == pytest.approx(best)


def test_sev_deltas_equal_the_evaluator():
    matrix, labels = random_matrix(0), np.arange(7) % 3
    rows, value = to_rows(matrix), evaluated_sev(matrix, labels)
    cells = Cells(labels, np.bincount(labels), cell_sums(rows, labels, 3))
    for machine, cell in np.random.default_rng(0).integers((7, 3), size=(50, 2)):
        value += enter(rows, cells, machine, labels[machine], -1) + enter(rows, cells, machine, cell, 1)
        assert value == pytest.approx(evaluated_sev(matrix, labels), abs=1e-9)
