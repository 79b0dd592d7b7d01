import pytest

import cellmodels
from runner.report import write_report
from tests.runner.lab import require_programs
from tests.runner.report.browser import chromium
from tests.runner.report.journals import HOSTILE, Study, failed, found


@pytest.fixture(scope="module")
def browser():
    require_programs("chromium")
    pytest.importorskip("playwright")
    with chromium() as started:
        yield started


@pytest.fixture(scope="session")
def hostile_report(tmp_path_factory):
    """The folder of a report in which every name that a user chooses is hostile."""
    folder = tmp_path_factory.mktemp("hostile")
    machines = [{"name": name} for name in HOSTILE]
    parts = [{"name": name, "routes": [[{name: {}}, {HOSTILE[0]: {}}]]} for name in HOSTILE]
    data = {"name": HOSTILE[0], "model": "grouping", "machines": machines, "parts": parts}
    with Study(folder, HOSTILE, name="".join(HOSTILE)) as study:
        real = cellmodels.Instance.from_dict(data)
        study.add(real, HOSTILE[0], cellmodels.solve(real, "rank_order"))
        for number, name in enumerate(HOSTILE):
            row, swept = {"model": HOSTILE[1]}, {f"settings.{HOSTILE[0]}": name}
            for method in HOSTILE:
                study.add(
                    HOSTILE[2], method, found(number + len(method), bound=number + 9), swept=swept, row=row
                )
            study.add(f"{name}!", name, failed(message=name, log=name), row=row)
    write_report([folder], folder)
    return folder
