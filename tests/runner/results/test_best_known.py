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


@pytest.mark.parametrize(
    ("table", "decimals", "met", "missed"),
    [
        ([13.65], None, [13.6532, 13.645], [13.656, 13.644]),
        ([13.65, 0.556192, 85855.111111], None, [13.6532], [13.656]),
        ([0.69], None, [25 / 36], [0.696]),
        ([13.7], None, [13.6532], [13.64]),
        ([-13.65], None, [-13.6532], [-13.656]),
        ([85265.0], None, [85264.5], [85264, 85266]),
        ([0.75, 0.8235, 0.6957], None, [0.75004], [0.7462]),
        ([0.7], {"i0": 4}, [0.70004], [0.697]),
        ([1.0], None, [0.999], [0.9]),
        ([1.5e9], {"i0": -8}, [1.504e9], [1.51e9]),
        ([2e-12], None, [2.004e-12], [2.1e-12, 0]),
        ([0.0], None, [0], [1e-12]),
    ],
)
def test_each_value_is_met_to_the_digits_that_were_printed(table, decimals, met, missed):
    written = BestKnown({f"i{number}": value for number, value in enumerate(table)}, decimals)
    read = BestKnown.of(written.to_record())
    results = [{"objective": value, "sense": "min", "improvements": []} for value in met + missed]
    matches = [read.compare("i0", result)["best_known_gap"] == 0 for result in results]
    assert matches == [True] * len(met) + [False] * len(missed)


def test_the_targets_in_stored_keys_stay_as_they_were():
    table = BestKnown({"a": 13.65, "b": 578.0})
    assert (table.target("a", "min"), table.target("b", "max")) == (
        13.65 + 0.5 * 10.0**-4,
        578 - 0.5 * 10.0**-4,
    )
