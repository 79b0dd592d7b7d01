"""Brings an MLflow experiment in line with a journal. Safe to repeat, and to kill at any moment."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from mlflow.exceptions import MlflowException

from runner.journal.index import Index
from runner.journal.lines import Record, record_at
from runner.results.best_known import BestKnown
from runner.tracking import runs, writers
from runner.tracking.store import (
    JOURNAL_TAG,
    artifact_folder,
    experiments_of,
    open_client,
    sqlite_file,
    ui_link,
)

REPORT_TAG = "cellrun.report_run"
#: Runs per transaction: few enough that another study on the same file never waits long.
BATCH = 200


class _Stored(NamedTuple):
    id: str
    record: str | None


class Mirror:
    def __init__(self, folder: Path, uri: str) -> None:
        self._folder = folder
        self._client = open_client(uri)
        self._add = writers.into_tables if sqlite_file(uri) else writers.through_api
        self._index = Index(folder)
        self._read_on()
        assert self._index.plan is not None
        self._experiment = self._find_experiment(self._index.plan, uri)
        self._runs: dict[str, _Stored] = {}
        self.added = 0
        self._survey()
        self._behind = dict.fromkeys(self._index.solves)

    def catch_up(self) -> None:
        """Write every solve that is missing, and replace the run of one that was retried."""
        self._behind |= self._read_on()
        keys = list(self._behind)
        for start in range(0, len(keys), BATCH):
            self._write(keys[start : start + BATCH])
        self._behind = {}

    def attach(self, report: Path) -> None:
        """MLflow keeps files only on runs, and every run is a solve: one holds the page for the study."""
        ids = [run.id for run in self._runs.values()]
        if not ids:
            return
        holder = self._client.get_experiment(self._experiment).tags.get(REPORT_TAG)
        holder = holder if holder in ids else ids[-1]
        link = ui_link(f"experiments/{self._experiment}/runs/{holder}/artifacts/{report.name}")
        self._client.set_experiment_tag(self._experiment, REPORT_TAG, holder)
        self._client.set_experiment_tag(
            self._experiment, "mlflow.note.content", f"[The study's report]({link})"
        )
        self._client.log_artifact(holder, str(report))

    def _read_on(self) -> dict[str, None]:
        """The keys of the solves that were appended since the last call."""
        keys: dict[str, None] = {}
        for _, record in self._index.read_on():
            if record["kind"] == "solve":
                keys[record["key"]] = None
        return keys

    def _find_experiment(self, plan: Record, uri: str) -> str:
        """The journal's own. If another study has its name, ours gets a suffix."""
        journal, client = plan["journal"], self._client
        for own in experiments_of(client, journal, deleted_too=True):
            if own.lifecycle_stage == "deleted":
                client.restore_experiment(own.experiment_id)
            return own.experiment_id
        location = None
        if not uri.startswith(("http", "databricks")):
            location = (artifact_folder(sqlite_file(uri) or self._folder / "mlflow") / journal).as_uri()
        tags = {JOURNAL_TAG: journal, "mlflow.experimentKind": "custom_model_development"}
        name = plan["name"][:400]
        try:
            return client.create_experiment(name, location, tags)
        except MlflowException:
            if client.get_experiment_by_name(name) is None:
                raise
            return client.create_experiment(f"{name}-{journal[:6]}", location, tags)

    def _survey(self) -> None:
        """Learn what is there. Remove a solve's run if it is unfinished, a second, or not in the journal."""
        surplus = []
        for run in self._all_runs():
            if (key := run.data.tags.get(runs.KEY_TAG)) is None:
                continue
            if run.info.status == "RUNNING" or key in self._runs or key not in self._index.solves:
                surplus.append(run.info.run_id)
            else:
                self._runs[key] = _Stored(run.info.run_id, run.data.tags.get(runs.RECORD_TAG))
        for run_id in surplus:
            self._client.delete_run(run_id)

    def _all_runs(self) -> Iterator[Any]:
        token = None
        while True:
            page = self._client.search_runs([self._experiment], max_results=1000, page_token=token)
            yield from page
            if not (token := page.token):
                return

    def _write(self, keys: list[str]) -> None:
        best_known = BestKnown.of(self._index.plan)
        missing = []
        for key in keys:
            solve, stored = record_at(self._folder, self._index.solves[key].offset), self._runs.get(key)
            if stored is None or stored.record != solve["id"]:
                missing.append(solve)
                if stored:
                    self._client.delete_run(stored.id)
        if missing:
            ids = self._add(
                self._client, self._experiment, [runs.run_of(each, best_known) for each in missing]
            )
            for solve, run_id in zip(missing, ids, strict=True):
                self._runs[solve["key"]] = _Stored(run_id, solve["id"])
            self.added += len(ids)
