import math

import pytest
import scipy
from hypothesis import given, settings
from hypothesis import strategies as st

from cellmodels.core import Limits
from runner.tune.losses import Losses
from runner.tune.race import p_worse
from tests.runner.report.journals import failed, found

CRITERIA = ("quality", "primal_integral", "time_to_proof")


def losses_of(results, criterion="quality", **limits):
    losses = Losses(criterion, Limits(time_limit=10, **limits))
    for number, result in enumerate(results):
        losses.add(str(number), "plant", 0, result if isinstance(result, dict) else result.to_dict())
        losses.of("0")  # what is remembered now must not outlive a better design
    return [losses.of(str(number))[0] for number in range(len(results))]


@settings(derandomize=True, max_examples=60, deadline=None)
@given(
    st.lists(st.integers(-5, 5), min_size=2, max_size=6, unique=True),
    st.sampled_from(["min", "max"]),
    st.sampled_from([1e-7, 3.0, 1e9]),
)
def test_gaps_keep_the_order_of_designs_at_any_scale_and_sign(objectives, sense, scale):
    gaps = losses_of([found(float(value), sense=sense) for value in objectives])
    assert losses_of([found(value * scale, sense=sense) for value in objectives]) == pytest.approx(gaps)
    ordered = [gap for _, gap in sorted(zip(objectives, gaps, strict=True), reverse=sense == "max")]
    assert ordered == sorted(set(gaps))
    assert ordered[0] == 0 < ordered[-1] < 1


@pytest.mark.parametrize("criterion", CRITERIA)
def test_every_kind_of_failure_is_worse_than_a_poor_design(criterion):
    crashed_with_a_record = found(0.5) | {"status": "error"}
    refuted = [found(3.0, bound=3.0), found(3.0, bound=2.0), failed("infeasible")]
    failures = [crashed_with_a_record, failed("invalid"), failed("unsolved"), *refuted]
    good, poor, *others = losses_of([found(1.0), found(1e6, at=9.0), *failures], criterion)
    assert good <= poor < min(others) == max(others)


def test_values_worked_out_by_hand():
    assert losses_of([found(125.0), found(100.0)]) == [0.2, 0.0]
    assert losses_of([found(0.6, sense="max"), found(0.8, sense="max")]) == pytest.approx([0.25, 0])
    assert losses_of([found(0.0), found(1.0), found(3.0)]) == [0, 0.25, 0.5]
    slow = found(100.0, at=6.0, before=[(2.0, 200.0)])
    assert losses_of([slow, found(100.0, at=1.0)], "primal_integral") == pytest.approx([0.4, 0.1])
    solves = [found(8.0, 3.0, bound=8.0), found(8.0, 2.0, bound=7.9), found(8.0, 1.0, bound=4.0), found(8.0)]
    seconds = [math.exp(loss) - 0.1 for loss in losses_of(solves, "time_to_proof", gap=0.05)]
    assert seconds == pytest.approx([3, 2, 25, 30])
    assert losses_of([failed("infeasible"), failed("unsolved")]) == [0.0, 1.0]


@settings(derandomize=True, max_examples=40, deadline=None)
@given(st.lists(st.integers(-9, 9), min_size=3, max_size=12).filter(lambda d: min(d) < max(d) > 0))
def test_the_paired_test_is_scipys(differences):
    expected = scipy.stats.ttest_1samp(differences, 0, alternative="greater").pvalue
    assert p_worse(differences) == pytest.approx(expected)


def test_only_enough_real_differences_drop_a_candidate():
    assert [p_worse(each) for each in ([1, 1], [0, 0, 0], [1e-16] * 9, [1, 1, 1])] == [1, 1, 1, 0]
