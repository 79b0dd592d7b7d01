"""Stores that a lab runs: PostgreSQL, and a tracking server with authentication behind a rate limit."""

import contextlib
import shutil

import psutil
import pytest

from runner.tracking.follower import Follower
from runner.tracking.store import cause_of
from tests.runner.lab import TINY, living_descendants
from tests.runner.tracking.postgres import Postgres
from tests.runner.tracking.server import ADMIN, DATABASE, PASSWORD, Server, rate_limited
from tests.runner.tracking.test_stores import SOLVES, STORED, add, another, sync

FINISHED = "select count(*) from runs where lifecycle_stage = 'active' and status != 'RUNNING'"


def test_postgres_is_filled_once_never_upgraded_and_given_up_quickly(lab):
    study = shutil.copytree(STORED, lab.folder / "study")
    with contextlib.closing(Postgres(lab)) as postgres:
        postgres.start()
        sync(study, postgres.uri)
        add(study, another(SOLVES[0]["key"]), another())
        sync(study, postgres.uri)
        assert postgres.query(FINISHED) == [(len(SOLVES) + 1,)]

        postgres.query("update alembic_version set version_num = '1b5f0d9ad7c1' returning 1")
        with pytest.raises(Exception, match="belongs to an older MLflow"):
            sync(study, postgres.uri)
        assert postgres.query("select * from alembic_version") == [("1b5f0d9ad7c1",)]
    follower = Follower(study, postgres.uri, print)
    assert not follower.finish()
    assert follower.failures == 3
    assert "Connection refused" in cause_of(follower.failure)


@pytest.mark.slow
@pytest.mark.parametrize("fault", ["kill", "suspend"])
def test_postgres_that_dies_or_freezes_in_a_study_costs_one_warning(lab, fault):
    with contextlib.closing(Postgres(lab)) as postgres:
        postgres.start()
        command = [*TINY, "methods=[mine.gated,mine.solve]", "seeds=12", f"tracking.uri={postgres.uri}"]
        study = lab.start(*command).wait_for(lab.waiting)
        study.wait_for(lambda: postgres.query("select from pg_tables where tablename = 'alembic_version'"))
        study.wait_for(lambda: postgres.query(FINISHED) != [(0,)])
        pid = postgres.server.process.pid
        for process in (psutil.Process(pid), *living_descendants(pid)):
            with contextlib.suppress(psutil.NoSuchProcess):
                getattr(process, fault)()
        lab.open_gate()
        (warning,) = study.ends().warnings
        assert "cellrun sync" in warning
        assert "secret" not in warning
        postgres.server.kill_tree()
        postgres.start()
        lab.run("sync", "out", f"tracking.uri={postgres.uri}")
        assert postgres.query(FINISHED) == [(24,)]


@pytest.mark.slow
def test_server_with_authentication_and_a_rate_limit_gets_each_run_once(lab, monkeypatch):
    pytest.importorskip("flask_wtf")
    server, study = Server(lab, authentication=True), shutil.copytree(STORED, lab.folder / "study")
    (study / "report.html").write_text("the report")
    server.start()
    monkeypatch.setenv("MLFLOW_TRACKING_USERNAME", ADMIN)
    monkeypatch.setenv("MLFLOW_TRACKING_PASSWORD", "a wrong one")
    follower = Follower(study, server.uri, print)
    assert not follower.finish()
    assert "denies access" in cause_of(follower.failure)
    monkeypatch.setenv("MLFLOW_TRACKING_PASSWORD", PASSWORD)
    with rate_limited(server.port, every=5) as (port, refused):
        sync(study, f"http://127.0.0.1:{port}")
    assert len(set(refused)) > 2
    assert (
        lab.query("select count(*) from runs", DATABASE) == lab.query(FINISHED, DATABASE) == [(len(SOLVES),)]
    )
    assert [page.read_text() for page in lab.folder.glob("mlartifacts/**/report.html")] == ["the report"]
