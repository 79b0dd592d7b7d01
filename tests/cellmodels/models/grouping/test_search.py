import itertools

import numpy as np
import pytest

import cellmodels
from cellmodels.core.errors import InvalidDesign
from cellmodels.models.grouping.arrays import Labels, Prices, Problem, with_families
from cellmodels.models.grouping.exact import pricing
from cellmodels.models.grouping.exact.groups import groups_of, new_search
from cellmodels.models.grouping.heuristic import moves, regrouping
from cellmodels.models.grouping.heuristic.state import graph_of, state_of
from cellmodels.search.streams import new_stream
from tests.cellmodels.models.grouping.oracle import varied


@pytest.mark.parametrize("seed", range(12))
def test_moves_change_what_the_evaluator_counts(seed):
    problem = Problem.of(varied(seed, machines=(4, 7), parts=(4, 9)))
    graph, stream, machines = (
        graph_of(problem),
        new_stream(np.random.default_rng(seed)),
        len(problem.matrix),
    )
    state = state_of(graph, problem.dealt(problem.fewest_cells), problem.cells)
    for _ in range(150):
        move = moves.propose(graph, state, stream)
        if move.target == state.cell[move.item]:
            continue
        cell = state.cell.copy()
        cell[move.item] = move.target
        if move.partner != moves.NOBODY:
            cell[move.partner] = move.partner_target
        labels = Labels(cell[:machines], cell[machines:])
        if not moves.allowed(graph, state, move):
            with pytest.raises(InvalidDesign):
                cellmodels.evaluate(problem.instance, problem.design(labels))
            continue
        counted = cellmodels.evaluate(problem.instance, problem.design(labels)).components
        expected = [problem.ones - counted["exceptional"], counted["voids"]]
        assert (state.counts + moves.change(graph, state, move)).tolist() == expected
        state = state_of(graph, labels, problem.cells)


@pytest.mark.parametrize("seed", range(40))
def test_pricing_finds_each_leaders_best_cell_or_bounds_it(seed):
    rng, count, parts, residual = np.random.default_rng(seed), 7, 9, seed % 2 == 0
    worths, sizes, size = rng.choice([1.0, -0.5], (count, parts)), rng.integers(1, 3, count), 2 + seed % 9
    apart = np.triu(rng.random((count, count)) < 0.1, 1)
    group_prices, part_prices = rng.integers(-1, 3, count) / 2, rng.normal(seed % 3, 1, parts)
    best = np.zeros(count)
    for members in map(np.array, itertools.product([False, True], repeat=count)):
        if 0 < sizes @ members <= size and not apart[np.ix_(members, members)].any():
            gains = members @ worths - part_prices
            family = gains[gains > 0].sum() if residual or gains.max() > 0 else gains.max()
            best[members.argmax()] = max(best[members.argmax()], family - members @ group_prices)
    groups = groups_of(worths, sizes, apart | apart.T, size, residual)
    complete, hasty = (new_search(group_prices, part_prices, 0.0) for _ in range(2))
    assert pricing.advance(groups, complete, 10**6, 10**6)
    assert pricing.advance(groups, hasty, 2, 10**6)
    assert complete.values == pytest.approx(best)
    assert (hasty.bounds >= best - 1e-9).all()


@pytest.mark.parametrize("seed", range(12))
def test_regrouping_keeps_the_limits_and_counts_each_part_in_its_best_cell(seed):
    problem = Problem.of(varied(seed, machines=(4, 7), parts=(8, 12)))
    graph, stream = graph_of(problem), new_stream(np.random.default_rng(seed))
    grouping = regrouping.grouping_of(problem, problem.dealt(problem.fewest_cells).machines, 0.25)
    prices = Prices(regrouping.ONE, regrouping.ONE // 4 * problem.efficacy, 0)
    for _ in range(10):
        regrouping.regroup(graph, grouping, stream, 5, 2.0, 2.0)
        cellmodels.evaluate(problem.instance, problem.design(with_families(problem, prices, grouping.cell)))
        one, other, nobody = grouping.cell[0], (grouping.cell[0] + 1) % problem.cells, len(grouping.cell)
        if one == other:
            break
        regrouping.visit(graph, grouping, one, other)
        for coming in [*np.flatnonzero(grouping.cell == other), nobody]:
            cell = np.append(grouping.cell, 0)
            cell[[0, coming]] = other, one
            members = np.arange(problem.cells)[:, None] == cell[:-1]
            worths = members[members.any(axis=1) | problem.residual] @ problem.worths(prices)
            assert regrouping.worth_after(graph, grouping, one, other, 0, coming) == worths.max(axis=0).sum()
