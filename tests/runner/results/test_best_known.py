import pytest

from runner.results.best_known import BestKnown

TABLE = BestKnown({"rounded": 0.6944, "whole": 344355646.0})


def compare(instance, sense, *objectives):
    result = {"objective": objectives[-1], "sense": sense, "improvements": list(enumerate(objectives))}
    found = TABLE.compare(instance, result)
    return found["best_known_gap"], found["best_known_seconds"]


def test_rounded_value_is_met_by_what_rounds_to_it():
    assert compare("rounded", "max", 0.6, 25 / 36) == (0, 1)
    assert compare("rounded", "max", 0.6943) == (pytest.approx(1 / 6944), None)


def test_whole_value_is_exact_and_a_record_has_a_negative_gap():
    assert compare("whole", "min", 344355647.0) == (pytest.approx(1 / 344355646), None)
    assert compare("whole", "min", 344355645.0) == (pytest.approx(-1 / 344355646), 0)


def test_instance_without_a_value_has_no_gap():
    assert compare("other", "min", 1.0) == (None, None)
