"""MLflow as a view of the journal."""

import re
import shutil
import signal

import pytest

from runner.tracking.store import open_client
from runner.tracking.uris import resolve_uri, without_passwords
from tests.runner.lab import PATIENCE, TINY, free_port, require_programs, wait_for
from tests.runner.report.browser import chromium
from tests.runner.tracking.server import DATABASE, Server, rate_limited
from tests.runner.tracking.test_stores import STORED


def test_run_holds_parameters_metrics_history_and_provenance(lab):
    done = lab.run("examples=szwarc-3.1", "methods=[iterative]", "grid.restarts=[0,2]", "output=out")
    assert done.warnings == []
    client = open_client(f"sqlite:///{lab.folder / 'mlflow.db'}")
    experiment = client.get_experiment_by_name("out")
    runs = {run.data.params["method"]: run for run in client.search_runs([experiment.experiment_id])}
    assert runs.keys() == {"iterative[restarts=0]", "iterative[restarts=2]"}
    for solve in lab.solves():
        run, result = runs[solve["row"]["method"]], solve["result"]
        assert run.data.params["params.restarts"] == str(solve["params"]["restarts"])
        assert (run.data.metrics["objective"], run.data.metrics["seconds"]) == (
            result["objective"],
            result["seconds"],
        )
        assert not {"bound", "gap"} & run.data.metrics.keys()
        assert all(run.data.metrics[f"components.{name}"] == x for name, x in result["components"].items())
        history = [point.value for point in client.get_metric_history(run.info.run_id, "objective")]
        assert history == pytest.approx([objective for _, objective in result["improvements"]])
        assert {"status", "stop", "host", "version.code", "version.highspy"} <= run.data.tags.keys()
    assert [file.path for file in client.list_artifacts(experiment.tags["cellrun.report_run"])] == [
        "report.html"
    ]


def test_two_studies_start_together_on_a_new_file_and_sync_rebuilds_it(lab):
    command = [*TINY, "methods=[mine.solve]", "seeds=20", "cluster.cores=1"]
    studies = [lab.start(*command, f"output=out{tries}", f"params.tries={tries}") for tries in (1, 2)]
    assert [each.ends().warnings for each in studies] == [[], []]
    lab.assert_each_once(40, "out1", "out2", database="mlflow.db")
    (lab.folder / "mlflow.db").unlink()
    assert "20 added" in lab.run("sync", "out1").stdout
    lab.assert_each_once(20, "out1", database="mlflow.db")


def test_server_that_is_down_costs_one_warning(lab):
    done = lab.run(*TINY, "methods=[mine.solve]", f"tracking.uri=http://me:secret@127.0.0.1:{free_port()}")
    (warning,) = done.warnings
    assert "cellrun sync" in warning
    lab.assert_each_once(1)
    assert not any(b"secret" in file.read_bytes() for file in (lab.folder / "out").glob("[jr]*.*"))
    assert "secret" not in done.stdout + done.stderr


def test_server_that_dies_midway_is_filled_once_by_sync(lab):
    server = Server(lab)
    server.start()
    study = lab.start(*TINY, "methods=[mine.gated,mine.solve]", "seeds=12", f"tracking.uri={server.uri}")
    study.wait_for(lambda: lab.waiting() and lab.query("select * from runs", DATABASE))
    server.kill()
    lab.open_gate()
    assert len(study.ends().warnings) == 1
    server.start()
    with rate_limited(server.port, every=7) as (port, refused):
        lab.run("sync", "out", f"tracking.uri=http://127.0.0.1:{port}")
    assert refused
    assert "; 0 added" in lab.run("sync", "out").stdout
    lab.assert_each_once(24, database=DATABASE)


def test_uris(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert resolve_uri(None, tmp_path / "a?b") == f"sqlite:///{tmp_path}/a%3Fb/mlflow.db"
    assert resolve_uri("sqlite:///x.db", tmp_path / "elsewhere") == f"sqlite:///{tmp_path}/x.db"
    assert without_passwords("postgresql://me:p@ss@db/runs") == "postgresql://me:***@db/runs"


@pytest.mark.slow
def test_ui_opens_on_the_results_stays_on_loopback_and_ends_on_ctrl_c(lab):
    require_programs("chromium")
    shutil.copytree(STORED, lab.folder / "out")
    lab.run("sync", "out")
    port = free_port()
    ui = lab.start("ui", "out", f"port={port}")
    link = re.search(rf"http://127.0.0.1:{port}/\S+", ui.wait_for(lambda: ui.stdout).stdout)[0]
    sockets = [each for process in lab.processes() for each in process.net_connections()]
    assert {each.laddr for each in sockets if each.status == "LISTEN"} == {("127.0.0.1", port)}
    with chromium() as browser:
        page = browser.new_page(viewport={"width": 1440, "height": 800})
        page.set_default_timeout(PATIENCE * 1000)
        page.goto(link)
        page.locator(".ag-cell", has_text="optimal").first.wait_for()
        page.screenshot(path=lab.folder / "first screen.png")
        for name in ("instance", "method", "status", "objective", "gap", "seconds"):
            box = page.locator(".ag-header-cell", has_text=name).bounding_box(timeout=10_000)
            table = page.locator(".ag-root").bounding_box()
            assert box["x"] + box["width"] <= table["x"] + table["width"], name
    ui.process.send_signal(signal.SIGINT)
    ui.ends()
    wait_for(lambda: not lab.processes())


@pytest.mark.slow
def test_long_solve_runs_in_mlflow_and_none_stays_running_after_a_power_cut(lab):
    command = [*TINY, "methods=[mine.gated]", "seeds=5", "time_limit=170", "cluster.cores=1"]

    def running():
        made = (lab.folder / "mlflow.db").exists()
        return made and lab.query("select run_uuid from runs where status = 'RUNNING'")

    study = lab.start(*command).wait_for(running)
    cut_off = running()
    study.kill_tree()
    study = lab.start(*command).wait_for(lambda: running() not in ([], cut_off))
    (shown,) = running()
    lab.open_gate()
    study.ends()
    assert not running()
    assert shown in lab.query("select run_uuid from runs where status = 'FINISHED'")
    lab.assert_each_once(5, database="mlflow.db")
