"""Long solves as running runs, each of which becomes its solve's finished run."""

from dataclasses import dataclass, field
from typing import Any

from mlflow.entities import Metric, Param

from cellmodels.core import signed
from runner.journal.lines import Record
from runner.tracking import runs
from runner.tracking.store import Client
from runner.tracking.writers import finish

#: Seconds after which a solve is shown.
LONG = 30.0
#: Seconds between a run's updates while its objective and bound stand still.
QUIET = 30.0
STARTED_TAG = "cellrun.started"


@dataclass
class _Shown:
    id: str
    started: float
    values: dict[str, float] = field(default_factory=dict)


def discard(client: Client, run_id: str) -> None:
    """A deleted run keeps its status, and may be restored."""
    client.set_terminated(run_id, "KILLED")
    client.delete_run(run_id)


class LiveRuns:
    def __init__(self, client: Client, experiment: str) -> None:
        self._client, self._experiment = client, experiment
        self.shown: dict[str, _Shown] = {}

    def take_over(self, run: Any) -> bool:
        """Whether a running run from the store could still be that of a solve under way."""
        key, started = run.data.tags[runs.KEY_TAG], run.data.tags.get(STARTED_TAG)
        if started is None or key in self.shown or runs.RECORD_TAG in run.data.tags:
            return False
        self.shown[key] = _Shown(run.info.run_id, float(started), dict(run.data.metrics))
        return True

    def keep_only(self, running: list[Record]) -> None:
        started = {solve["key"]: solve["started"] for solve in running}
        for key in [key for key, shown in self.shown.items() if started.get(key) != shown.started]:
            discard(self._client, self.shown.pop(key).id)

    def show(self, running: list[Record]) -> None:
        self.keep_only(running)
        for solve in running:
            if solve["seconds"] > LONG:
                self._update(self.shown.get(solve["key"]) or self._begin(solve), solve)

    def finish(self, solve: Record, run: runs.Run) -> str | None:
        """The id of the run that the solve had, now finished.

        A metric cannot be taken back: a run that showed what the result does not bear out is discarded.
        """
        shown = self.shown.get(solve["key"])
        if shown is None or shown.started > solve["time"]:
            return None
        del self.shown[solve["key"]]
        result, objective = solve["result"], shown.values.get("objective")
        if any(result[name] is None for name in shown.values) or (
            objective is not None and signed(result["sense"], objective - result["objective"]) < 0
        ):
            discard(self._client, shown.id)
            return None
        # MLflow shows the point with the highest step, and those so far have step 0.
        later = [point._replace(step=point.step + 1) for point in run.metrics]
        finish(self._client, shown.id, run._replace(metrics=later), run.tags)
        return shown.id

    def _begin(self, solve: Record) -> _Shown:
        tags = {runs.KEY_TAG: solve["key"], STARTED_TAG: repr(solve["started"]), "status": "running"}
        run = self._client.create_run(
            self._experiment, int(1000 * solve["started"]), tags, runs.name_of(solve)
        )
        shown = self.shown[solve["key"]] = _Shown(run.info.run_id, solve["started"])
        self._client.log_batch(shown.id, params=[Param(*item) for item in runs.labels_of(solve).items()])
        return shown

    def _update(self, shown: _Shown, solve: Record) -> None:
        known = {name: solve[name] for name in ("objective", "bound") if solve[name] is not None}
        news = {name: value for name, value in known.items() if shown.values.get(name) != value}
        if news or solve["seconds"] - shown.values.get("seconds", 0) > QUIET:
            news["seconds"] = solve["seconds"]
            shown.values |= news
            at = int(1000 * (solve["started"] + solve["seconds"]))
            self._client.log_batch(shown.id, [Metric(name, value, at, 0) for name, value in news.items()])
