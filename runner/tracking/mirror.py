"""Brings a study's MLflow experiment in line with its journal. Safe to repeat, and to kill at any moment."""

import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from runner.journal.index import Index
from runner.journal.lines import Record, record_at
from runner.journal.running import read_running
from runner.results.best_known import BestKnown
from runner.tracking import experiments, runs, writers
from runner.tracking.live import LiveRuns, discard
from runner.tracking.store import open_client

REPORT_TAG = "cellrun.report_run"
DESCRIPTION_TAG = "mlflow.note.content"
OUR_DESCRIPTION = re.compile(r"\[The study's report\]\([^()\s]*\)")
#: Runs per transaction: few enough that another study on the same file never waits long.
BATCH = 200


class _Stored(NamedTuple):
    id: str
    record: str | None


class Mirror:
    def __init__(self, folder: Path, uri: str, tell: Callable[[str], None]) -> None:
        self._folder = folder
        self._client = open_client(uri)
        self._add = writers.writer_for(self._client)
        self._index = Index(folder)
        self._records: set[str] = set()
        """The ids of all solve records, the replaced ones too."""
        self._behind: dict[str, None] = {}
        self._read_on()
        assert self._index.plan is not None
        experiment = self._own_experiment(self._index.plan)
        self._experiment: str = experiment.experiment_id
        if experiment.lifecycle_stage == "deleted":
            self._client.restore_experiment(self._experiment)
            tell(f"MLflow's experiment {experiment.name!r} had been deleted, and is restored")
        experiments.settle(self._client, folder, experiment)
        self.live = LiveRuns(self._client, self._experiment)
        self._runs: dict[str, _Stored] = {}
        self.added = 0
        self._survey()

    def catch_up(self) -> None:
        """Write every solve that is missing, replace the run of one that was retried, and show long ones."""
        running = read_running(self._folder)["running"]  # first: what has left it is in the journal
        self._read_on()
        keys = [key for key in self._behind if key in self._index.solves]
        for start in range(0, len(keys), BATCH):
            self._write(keys[start : start + BATCH])
        self._behind = {}
        for key in self._runs.keys() - self._index.solves.keys():
            self._client.delete_run(self._runs.pop(key).id)
        self.live.show([solve for solve in running if not self._has_ended(solve)])

    def conclude(self, report: Path) -> None:
        """MLflow keeps files only on runs, and every run is a solve: one holds the page for the study."""
        experiment = self._client.get_experiment(self._experiment)
        if experiment.lifecycle_stage == "deleted":
            raise RuntimeError("the experiment was deleted while it was written")
        ids = [run.id for run in self._runs.values()]
        if not (ids and report.exists()):
            return
        before = experiment.tags.get(REPORT_TAG)
        holder = before if before in ids else ids[-1]
        self._client.log_artifact(holder, str(report))
        if holder != before:
            description = experiment.tags.get(DESCRIPTION_TAG, "")
            if OUR_DESCRIPTION.fullmatch(description) or not (description or before):
                link = experiments.ui_link(
                    f"experiments/{self._experiment}/runs/{holder}/artifacts/{report.name}"
                )
                self._client.set_experiment_tag(
                    self._experiment, DESCRIPTION_TAG, f"[The study's report]({link})"
                )
            self._client.set_experiment_tag(self._experiment, REPORT_TAG, holder)

    def _read_on(self) -> None:
        for _, record in self._index.read_on():
            if record["kind"] == "solve":
                self._behind[record["key"]] = None
                self._records.add(record["id"])

    def _has_ended(self, running: Record) -> bool:
        stored = self._index.solves.get(running["key"])
        return stored is not None and record_at(self._folder, stored.offset)["time"] >= running["started"]

    def _own_experiment(self, plan: Record) -> Any:
        for experiment, certain in experiments.candidates(self._client, self._folder, plan["journal"]):
            written = (run.data.tags.get(runs.RECORD_TAG) for run in self._solves_runs(experiment))
            if certain or self._records.issuperset(filter(None, written)):
                return experiment
        return experiments.create(self._client, self._folder, plan)

    def _survey(self) -> None:
        """Learn what is there. Remove a solve's run if it was cut short, or is not of its latest record."""
        cut_short, surplus = [], []
        for run in self._solves_runs(self._client.get_experiment(self._experiment)):
            key, record = run.data.tags[runs.KEY_TAG], run.data.tags.get(runs.RECORD_TAG)
            stored = self._index.solves.get(key)
            if run.info.status == "RUNNING":
                if not self.live.take_over(run):
                    cut_short.append(run.info.run_id)
            elif (
                key in self._runs
                or run.info.status == "KILLED"
                or not stored
                or record_at(self._folder, stored.offset)["id"] != record
            ):
                surplus.append(run.info.run_id)
            else:
                self._runs[key] = _Stored(run.info.run_id, record)
                self._behind.pop(key, None)
        for run_id in cut_short:
            discard(self._client, run_id)
        for run_id in surplus:
            self._client.delete_run(run_id)
        self.live.keep_only(read_running(self._folder)["running"])

    def _solves_runs(self, experiment: Any) -> Iterator[Any]:
        """Runs that users have added are none of ours. In a deleted experiment, all runs are deleted."""
        from mlflow.entities import ViewType

        view = ViewType.ALL if experiment.lifecycle_stage == "deleted" else ViewType.ACTIVE_ONLY
        token = None
        while True:
            page = self._client.search_runs([experiment.experiment_id], "", view, 1000, page_token=token)
            yield from (run for run in page if runs.KEY_TAG in run.data.tags)
            if not (token := page.token):
                return

    def _write(self, keys: list[str]) -> None:
        best_known = BestKnown.of(self._index.plan)
        missing = []
        for key in keys:
            solve, stored = record_at(self._folder, self._index.solves[key].offset), self._runs.get(key)
            if stored and stored.record == solve["id"]:
                continue
            if stored:
                self._client.delete_run(self._runs.pop(key).id)
            run = runs.run_of(solve, best_known)
            if run_id := self.live.finish(solve, run):
                self._took(run, run_id)
            else:
                missing.append(run)
        size = BATCH if self._add is writers.into_tables else 1
        for batch in (missing[start : start + size] for start in range(0, len(missing), size)):
            for run, run_id in zip(batch, self._add(self._client, self._experiment, batch), strict=True):
                self._took(run, run_id)

    def _took(self, run: runs.Run, run_id: str) -> None:
        self._runs[run.tags[runs.KEY_TAG]] = _Stored(run_id, run.tags[runs.RECORD_TAG])
        self.added += 1
