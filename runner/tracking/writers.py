"""Two ways to add finished runs to an experiment. Each returns the new runs' ids."""

import contextlib
import sqlite3
import uuid
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from mlflow.entities import Metric, Param, RunTag

from runner.tracking.runs import Run
from runner.tracking.store import Client
from runner.tracking.uris import sqlite_file

Writer = Callable[[Client, str, Sequence[Run]], list[str]]

_POINT = {"run_uuid", "key", "value", "timestamp", "step", "is_nan"}
#: MLflow's tables as `into_tables` knows them.
COLUMNS = {
    "runs": {
        *("run_uuid", "name", "experiment_id", "status", "start_time", "end_time", "artifact_uri", "user_id"),
        *(
            "source_type",
            "source_name",
            "source_version",
            "entry_point_name",
            "lifecycle_stage",
            "deleted_time",
        ),
    },
    "tags": {"run_uuid", "key", "value"},
    "params": {"run_uuid", "key", "value"},
    "metrics": _POINT,
    "latest_metrics": _POINT,
}


def writer_for(client: Client) -> Writer:
    if not sqlite_file(client.uri):
        return through_api
    with _opened(client) as database:
        found = {
            table: {row[1] for row in database.execute(f"pragma table_info({table})")} for table in COLUMNS
        }
    return into_tables if found == COLUMNS else through_api


def through_api(client: Client, experiment: str, runs: Sequence[Run]) -> list[str]:
    """A run that is cut short stays RUNNING, which tells the next mirror to replace it."""
    ids = []
    for run in runs:
        ids.append(client.create_run(experiment, run.start, run.tags, run.name).info.run_id)
        finish(client, ids[-1], run, {})
    return ids


def finish(client: Client, run_id: str, run: Run, tags: Mapping[str, str]) -> None:
    metrics, params = [Metric(*point) for point in run.metrics], [Param(*item) for item in run.params.items()]
    client.log_batch(run_id, metrics, params, [RunTag(*item) for item in tags.items()])
    client.set_terminated(run_id, run.status, run.end)


def into_tables(client: Client, experiment: str, runs: Sequence[Run]) -> list[str]:
    """For SQLite: the same rows in one transaction.

    Through the API, a run costs more CPU than a small solve, and takes it from the solves beside it.
    """
    artifacts = client.get_experiment(experiment).artifact_location
    ids = [uuid.uuid4().hex for _ in runs]
    rows: dict[str, list[dict[str, Any]]] = defaultdict(list)
    for run_id, run in zip(ids, runs, strict=True):
        own = {"run_uuid": run_id}
        rows["runs"].append(
            own
            | dict.fromkeys(("source_name", "source_version", "entry_point_name"), "")
            | {"experiment_id": int(experiment), "artifact_uri": f"{artifacts}/{run_id}/artifacts"}
            | {"name": run.name, "status": run.status, "start_time": run.start, "end_time": run.end}
            | {
                "source_type": "UNKNOWN",
                "user_id": "unknown",
                "lifecycle_stage": "active",
                "deleted_time": None,
            }
        )
        tags = run.tags | {"mlflow.runName": run.name}
        for table, values in (("tags", tags), ("params", run.params)):
            rows[table] += [own | {"key": key, "value": value} for key, value in values.items()]
        points = [own | point._asdict() | {"is_nan": False} for point in run.metrics]
        rows["metrics"] += points
        rows["latest_metrics"] += {point["key"]: point for point in points}.values()
    with _opened(client) as database, database:
        for table, names in COLUMNS.items():
            columns, places = ", ".join(names), ", ".join(f":{name}" for name in names)
            database.executemany(f"insert into {table} ({columns}) values ({places})", rows[table])
    return ids


def _opened(client: Client) -> contextlib.closing[sqlite3.Connection]:
    return contextlib.closing(sqlite3.connect(str(sqlite_file(client.uri)), timeout=20))
