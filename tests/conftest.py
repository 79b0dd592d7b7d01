import contextlib
import os

import pytest
from hypothesis import settings

pytest.register_assert_rewrite("tests.runner.lab")

os.environ["MLFLOW_DISABLE_TELEMETRY"] = "true"

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")


@pytest.fixture
def lab(tmp_path):
    from tests.runner.lab import Lab

    with contextlib.closing(Lab(tmp_path)) as opened:
        yield opened


@pytest.fixture
def cold(monkeypatch):
    """No heuristic takes a step. On small plants it finds the optimum, which hides a tree that loses it."""
    monkeypatch.setattr("cellmodels.search.heuristic.HeuristicDriver.step", lambda driver: False)


def pytest_collection_modifyitems(config, items):
    if not config.option.markexpr:
        items[:] = [item for item in items if not item.get_closest_marker("slow")]
