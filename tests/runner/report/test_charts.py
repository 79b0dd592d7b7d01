from math import inf

import pytest

from runner.report.analysis.curves import instance_convergence, performance_profile
from tests.runner.report.journals import Study, contents_of, failed, found


def chart_of(folder, kind, subject=""):
    return next(c for c in contents_of(folder).charts if (c.kind, c.subject) == (kind, subject))


def value_at(series, x, values):
    return [value for at, value in zip(series.x, values, strict=True) if at <= x][-1]


def test_performance_profile_on_a_case_worked_out_on_paper():
    # The fastest times are 1, 1, 5 and none: a has the ratios 1 and 4, b has 2, 1 and 1.
    profile = performance_profile({"a": [1, 4, inf, inf], "b": [2, 1, 5, inf]})
    assert profile == {"a": ([1, 4], [0.25, 0.5]), "b": ([1, 2], [0.5, 0.75])}


def test_profiles_take_the_median_seed_and_only_the_best_value(tmp_path):
    with Study(tmp_path, ["a", "b", "short"]) as study:
        for seed, seconds in enumerate((1, 6, 9)):
            study.add("i", "a", found(5, seconds, bound=5, seconds=9), seed=seed)
            study.add("i", "b", found(5, 2, bound=5, seconds=4.5), seed=seed)
            study.add("i", "short", found(6, 0.1), seed=seed)
    a, b, short = chart_of(tmp_path, "profile").series
    assert (a.x[:2], a.y[:2], b.y[0], max(short.y)) == ([1, 3], [0, 100], 100, 0)
    assert chart_of(tmp_path, "proof-profile").series[0].x[:2] == [1, 2]


def test_convergence_has_the_mean_and_the_spread_of_the_seeds(tmp_path):
    with Study(tmp_path) as study:
        study.add("i", "m", found(100, 4, before=[(1, 200)]), seed=0)
        study.add("i", "m", found(125, 2), seed=1)
    (gaps,) = chart_of(tmp_path, "convergence").series
    assert [value_at(gaps, x, gaps.y) for x in (0.9, 1, 2, 4)] == pytest.approx([100, 75, 35, 10])
    assert (value_at(gaps, 3, gaps.low), value_at(gaps, 3, gaps.high)) == pytest.approx((20, 50))
    (chart,) = instance_convergence(contents_of(tmp_path).cases[0])
    values = chart.series[0]
    assert [value_at(values, x, values.y) for x in (1, 2, 4)] == [None, 162.5, 112.5]


def test_time_against_size(tmp_path):
    with Study(tmp_path) as study:
        study.add("small", "m", found(1, 1), seed=0)
        study.add("small", "m", found(1, 7), seed=1)
        study.add("large", "m", failed(), row={"machines": 40})
    (series,) = chart_of(tmp_path, "scaling").series
    assert (series.x, series.y) == ([20, 200], pytest.approx([(2 * 8) ** 0.5 - 1, 10]))


def test_methods_that_run_to_their_limit_show_gap_and_time_to_best_against_size(tmp_path):
    with Study(tmp_path, "ab", time_limit=2) as study:
        for machines, noise, other in ((4, 0.001, found(100, 0.4)), (40, 0.007, found(125, 0.1))):
            row, end = {"machines": machines}, {"seconds": 2 + noise}
            study.add(f"i{machines}", "a", found(100, machines / 40) | end, row=row)
            study.add(f"i{machines}", "b", other | end, row=row)
    lines = {c.kind: [series.y for series in c.series] for c in contents_of(tmp_path).charts}
    assert "scaling" not in lines
    assert lines["best-scaling"] == [pytest.approx([0.1, 1]), pytest.approx([0.4, 2])]
    assert lines["gap-scaling"] == [[0.01, 0.01], pytest.approx([0.01, 20])]


def test_a_sweep_leaves_a_gap_where_an_instance_has_no_design(tmp_path):
    with Study(tmp_path) as study:
        for slack, values in ((0.3, (10, 30)), (0.1, (20, None)), (0.2, (12, 40))):
            for name, value in zip("ab", values, strict=True):
                result = failed("infeasible") if value is None else found(value)
                study.add(name, "m", result, swept={"settings.slack": slack})
    mean = chart_of(tmp_path, "sweep-settings.slack", "mean of 2 instances of size 4×5")
    assert (mean.series[0].x, mean.series[0].y) == ([0.1, 0.2, 0.3], (None, 26, 20))
    assert "No design in 1 solve" in mean.caption
    assert chart_of(tmp_path, "sweep-settings.slack", "a").series[0].y == (20, 12, 10)


def test_crossed_sweeps_give_a_line_for_each_value_of_the_other(tmp_path):
    with Study(tmp_path) as study:
        for cells in (2, 3):
            for rule, extra in (("max", 0), ("sum", 5)):
                study.add(
                    "a", "m", found(10 * cells + extra), swept={"settings.cells": cells, "params.rule": rule}
                )
    by_rule = chart_of(tmp_path, "sweep-params.rule", "a")
    assert by_rule.x.ticks == [(0, "max"), (1, "sum")]
    assert {line.label: line.y for line in by_rule.series} == {"m, cells=2": (20, 25), "m, cells=3": (30, 35)}
    by_cells = chart_of(tmp_path, "sweep-settings.cells", "a")
    assert {line.label: line.y for line in by_cells.series} == {
        "m[rule=max]": (20, 30),
        "m[rule=sum]": (25, 35),
    }
