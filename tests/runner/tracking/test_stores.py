"""Stores and experiments are changed only by the study that wrote them. MLflow is real; solves are stored."""

import contextlib
import hashlib
import shutil
import sqlite3
import time
import uuid
from pathlib import Path

import pytest

from cellmodels import InputError
from runner.journal.journal import Journal
from runner.journal.running import write_running
from runner.results.table import Results
from runner.tracking.follower import Follower
from runner.tracking.store import open_client
from runner.tracking.uris import uri_of_study
from runner.tracking.writers import into_tables, through_api, writer_for
from tests.known import DATA

#: The schema of MLflow 3.10.
OLD_REVISION = "1b5f0d9ad7c1"
STORED = DATA / "release-0.1.0/project/study"
SOLVES = list(Results(STORED).solves())


def ask(file, sql):
    with contextlib.closing(sqlite3.connect(file)) as connection, connection:
        return connection.execute(sql).fetchall()


def active_runs(file):
    query = "select e.name, count(*) from runs r join experiments e using (experiment_id) "
    return dict(ask(file, query + "where r.lifecycle_stage = 'active' group by 1"))


def sync(folder, uri=None):
    """What the follower told."""
    notes = []
    follower = Follower(folder, uri or f"sqlite:///{folder.parent}/mlflow.db", notes.append)
    if not follower.finish():
        raise follower.failure
    return notes


def another(key=None, **result):
    solve = SOLVES[0] | {"id": uuid.uuid4().hex, "key": key or uuid.uuid4().hex, "time": time.time()}
    return solve | {"result": solve["result"] | result}


def add(folder, *solves):
    with contextlib.closing(Journal(folder)) as journal:
        for solve in solves:
            journal.append("solve", solve)


@pytest.fixture(scope="module")
def empty_store(tmp_path_factory):
    file = tmp_path_factory.mktemp("store") / "mlflow.db"
    open_client(f"sqlite:///{file}")
    return file


@pytest.fixture
def study(tmp_path, empty_store):
    folder = shutil.copytree(STORED, tmp_path / "project/released")
    (folder / "report.html").write_text("first")
    shutil.copy(empty_store, folder.parent)
    sync(folder)
    return folder


@pytest.mark.parametrize("legacy", [False, True], ids=["owner known", "written by the first release"])
@pytest.mark.parametrize("copy_first", [False, True])
def test_a_copy_gets_its_own_experiment_and_leaves_the_originals_alone(study, legacy, copy_first):
    store, copy = study.parent / "mlflow.db", shutil.copytree(study, study.parent / "copy")
    if not copy_first:
        add(study, another(), another())
        sync(study)
    if legacy:
        ask(store, "delete from experiment_tags where key = 'cellrun.folder'")
    before = ask(store, "select * from runs")
    add(copy, another(SOLVES[0]["key"]), another())
    for folder in (copy, study, copy):
        sync(folder)
    assert ask(store, "select * from runs where experiment_id = 1") == before
    assert sorted(active_runs(store).values()) == sorted([len(before), len(SOLVES) + 1])


def test_a_renamed_study_keeps_its_experiment_although_a_copy_goes_on_first(study):
    copy, renamed = shutil.copytree(study, study.parent / "copy"), study.rename(study.parent / "renamed")
    sync(copy)
    add(renamed, another())
    sync(renamed)
    counts = active_runs(study.parent / "mlflow.db")
    assert (counts.pop("released"), list(counts.values())) == (len(SOLVES) + 1, [len(SOLVES)])


@pytest.mark.parametrize("move", [shutil.move, shutil.copytree])
def test_a_moved_or_copied_project_writes_nothing_into_its_old_place(study, tmp_path, move):
    from mlflow.tracking._tracking_service.utils import _artifact_repos_cache

    def old_files():
        return {file: file.read_bytes() for file in study.parent.rglob("*") if file.is_file()}

    new = Path(move(study.parent, tmp_path / "new place"))
    before = old_files()
    _artifact_repos_cache.clear()  # as in a new process
    add(new / "released", another())
    (new / "released/report.html").write_text("second")
    sync(new / "released")
    assert old_files() == before
    assert active_runs(new / "mlflow.db") == {"released": len(SOLVES) + 1}
    assert [page.read_text() for page in (new / "mlflow-artifacts").rglob("report.html")] == ["second"]


def test_a_store_named_by_a_relative_path_moves_with_the_project(tmp_path):
    plan = {"config": {"tracking": {"uri": "sqlite:////gone/project/x.db"}}}
    with pytest.raises(InputError, match="is gone"):
        uri_of_study(tmp_path / "studies/s", plan)
    plan["tracking_file"] = "../../x.db"
    assert uri_of_study(tmp_path / "studies/s", plan) == f"sqlite:///{tmp_path}/x.db"


def test_users_description_and_runs_stay_and_a_deleted_experiment_is_restored(study):
    store = study.parent / "mlflow.db"
    client = open_client(f"sqlite:///{store}")
    holder = client.get_run(client.get_experiment("1").tags["cellrun.report_run"])
    client.set_experiment_tag("1", "mlflow.note.content", "For the referee")
    theirs = client.create_run("1").info.run_id
    add(study, another(holder.data.tags["cellrun.key"], metrics={"steps/s": 7}))
    assert sync(study) == []
    client.delete_experiment("1")
    assert sync(study) == ["MLflow's experiment 'released' had been deleted, and is restored"]
    assert client.get_experiment("1").tags["mlflow.note.content"] == "For the referee"
    assert client.get_run(theirs).info.status == "RUNNING"
    assert active_runs(store) == {"released": len(SOLVES) + 1}
    assert [
        run.data.metrics["metrics.steps_2f_s"]
        for run in client.search_runs(["1"], "metrics.`metrics.steps_2f_s` > 0")
    ] == [7]


def test_a_long_solve_runs_in_mlflow_and_becomes_its_finished_run(study):
    store = study.parent / "mlflow.db"
    client, started = open_client(f"sqlite:///{store}"), time.time() - 40
    follower = Follower(study, client.uri, print)

    def running(key, seconds, objective):
        row = {name: SOLVES[0]["row"][name] for name in ("instance", "model", "method", "seed")}
        return row | {"key": key, "started": started, "seconds": seconds, "objective": objective, "bound": 1}

    def shown(*solves):
        write_running(study, 0, {"waiting": "", "nodes": [], "running": list(solves)})
        assert follower.step()
        return {run.data.tags["cellrun.key"]: run for run in client.search_runs(["1"], "status = 'RUNNING'")}

    with contextlib.closing(Journal(study)) as journal:
        assert shown(running("good", 29, 9)) == {}
        shown(running("good", 31, 9))
        runs = shown(running("good", 35, 8), running("invalid", 35, 8), running("crashed", 35, 8))
        assert runs["good"].data.metrics == {"objective": 8, "bound": 1, "seconds": 35}
        found = {"sense": "min", "improvements": [[1, 9], [36, 7]], "bounds": [[2, 1]], "seconds": 39}
        journal.append("solve", another("good", objective=7, bound=1, **found))
        journal.append("solve", another("invalid", status="invalid", objective=None, bound=None))
        assert shown(running("crashed", 39, 8)).keys() == {"crashed"}
    finished = client.get_run(runs["good"].info.run_id)
    assert (finished.info.status, finished.data.metrics["objective"]) == ("FINISHED", 7)
    assert (finished.data.metrics["seconds"], finished.data.tags["status"]) == (
        39,
        SOLVES[0]["result"]["status"],
    )
    (invalid,) = client.search_runs(["1"], "tags.`cellrun.key` = 'invalid'")
    assert "objective" not in invalid.data.metrics
    sync(study)
    assert ask(store, "select * from runs where status = 'RUNNING'") == []
    assert active_runs(store) == {"released": len(SOLVES) + 2}


def test_tables_that_have_changed_are_written_through_the_api(study):
    client = open_client(f"sqlite:///{study.parent}/mlflow.db")
    assert writer_for(client) is into_tables
    ask(study.parent / "mlflow.db", "alter table runs add column novelty text")
    assert writer_for(client) is through_api


def test_an_older_store_is_upgraded_only_if_all_of_it_is_ours(tmp_path):
    import sqlalchemy
    from alembic import command
    from mlflow.store.db.utils import InitialBase, _get_alembic_config

    store, study = tmp_path / "mlflow.db", shutil.copytree(STORED, tmp_path / "study")
    InitialBase.metadata.create_all(sqlalchemy.create_engine(f"sqlite:///{store}"))
    command.upgrade(_get_alembic_config(f"sqlite:///{store}"), OLD_REVISION)

    def refused(cause):
        before = hashlib.sha256(store.read_bytes()).digest()
        with pytest.raises(InputError, match=cause):
            sync(study)
        assert hashlib.sha256(store.read_bytes()).digest() == before

    columns = "experiments (experiment_id, name, artifact_location, lifecycle_stage)"
    for values in ("0, 'Default', '/theirs/mlruns/0'", "1, 'a', '/a'"):
        ask(store, f"insert into {columns} values ({values}, 'active')")
    refused("belongs to an older MLflow")
    ask(store, "insert into experiment_tags (key, value, experiment_id) values ('cellrun.journal', 'x', 1)")
    refused("belongs to an older MLflow")
    ask(store, "update alembic_version set version_num = 'of the future'")
    refused("needs a newer MLflow")
    ask(store, f"update alembic_version set version_num = '{OLD_REVISION}'")
    ask(
        store,
        "update experiments set artifact_location = 'file:///mlflow-artifacts/0' where name = 'Default'",
    )
    sync(study)
    assert active_runs(store) == {"released": len(SOLVES)}
    store.unlink()
    ask(store, "create table customers (name)")
    refused("a database of something else")
