"""The annealer's running totals against the evaluator, move by move."""

import math

import numpy as np
import pytest

import cellmodels
from cellmodels.models.line_layout.arrays import design_of, lines_of, shop_of, units_of
from cellmodels.models.line_layout.heuristic.annealer import Chain, Pace, anneal
from cellmodels.models.line_layout.heuristic.energy import energy_of
from cellmodels.models.line_layout.heuristic.routing import new_router
from cellmodels.models.line_layout.heuristic.screen import new_screen
from cellmodels.models.line_layout.heuristic.state import STORE, STRAINED, lay_out, new_state, recount
from cellmodels.models.line_layout.objective import HANDLING, MACHINES, objective_of
from cellmodels.search.streams import new_stream


def anneal_and_compare(instance, run):
    shop, objective = shop_of(instance, run), objective_of(instance, run.goals)
    units = units_of(shop)
    energy, _, heat = energy_of(objective, units)
    # Nothing beats this record, so the kernel does not count afresh after its moves.
    chain = Chain(*(new_state(shop, units.load) for _ in range(3)), np.full(2, -math.inf))
    lay_out(shop, chain.trial, run.rng)
    router, stream, state = new_router(shop), new_stream(run.rng), chain.trial
    screen = new_screen(shop, state)
    for _ in range(300):
        anneal(shop, objective, energy, chain, router, screen, stream, Pace(3, 2, heat, heat, 10 * heat))
        assert all(
            np.allclose(*pair)
            for name, *pair in zip(state._fields, state, chain.kept, strict=True)
            if name != "line"
        )
        totals = state.totals.copy()
        recount(shop, state)
        assert totals == pytest.approx(state.totals, abs=1e-6)
        lines = lines_of(shop, state.cell, state.position)
        assert [state.position[line].tolist() for line in lines] == [list(range(n)) for n in state.size]
        assert lines == [line[:size].tolist() for line, size in zip(state.line, state.size, strict=True)]
        assert shop.min_size <= state.size.min() <= state.size.max() <= shop.max_size
        if not totals[STRAINED]:
            working = shop.choice_copy[state.choice].tolist()
            design = design_of(instance, shop.copy_machine, lines, working)
            costs = run.evaluate(design).components
            run.report(design)
            assert totals[MACHINES] - shop.fixed_cost[state.cell != STORE].sum() == pytest.approx(
                costs["operating"]
            )
            if sum(map(len, design.cells)) == state.size.sum():  # no idle machine was left out
                assert totals[[HANDLING, MACHINES]] == pytest.approx([costs["handling"], costs["machines"]])
                yield totals[HANDLING]
    assert np.allclose(screen.flow, new_screen(shop, state).flow, atol=1e-6)


@pytest.mark.parametrize("objective", ["handling", "machines"])
@pytest.mark.parametrize("seed", range(3))
def test_running_totals_equal_the_evaluator(seed, objective):
    instance = cellmodels.generate(
        "line_layout",
        seed=seed,
        parts=12,
        cells=2 + seed % 2,
        copies=(1, 3),
        min_cell_size=seed,
        settings={"objective": objective},
    )
    compared = set()
    result = cellmodels.solve(
        instance, lambda instance, run: compared.update(anneal_and_compare(instance, run))
    )
    assert result.status == "feasible", result.log
    assert len(compared) > 10


def test_two_threads_repeat_themselves():
    instance = cellmodels.generate("line_layout", machines=16, parts=60, planted_cells=2)
    first, second, alone = (
        cellmodels.solve(instance, "heuristic", threads=threads, iterations=8) for threads in (2, 2, 1)
    )
    assert first.status == "feasible", first.log
    assert first.design == second.design
    assert [value for _, value in first.improvements] != [value for _, value in alone.improvements]
