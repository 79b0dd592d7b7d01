from pathlib import Path

from runner.results.best_known import BestKnown
from runner.results.table import Results
from runner.tracking.runs import run_of
from runner.tracking.store import open_client
from runner.tracking.writers import into_tables, through_api

STORED = Path(__file__).parents[2] / "data/format-1"


def test_rows_written_in_bulk_read_as_those_of_the_api(tmp_path):
    client = open_client(f"sqlite:///{tmp_path}/mlflow.db")
    experiment = client.create_experiment("both")
    runs = [run_of(solve, BestKnown({})) for solve in Results(STORED).solves()]

    def content(run_id):
        run = client.get_run(run_id).to_dictionary()
        run["info"] = {key: str(value).replace(run_id, "ID") for key, value in run["info"].items()}
        points = (
            point
            for key in sorted(run["data"]["metrics"])
            for point in client.get_metric_history(run_id, key)
        )
        return run, [(point.key, point.value, point.timestamp, point.step) for point in points]

    slow, quick = (
        list(map(content, write(client, experiment, runs))) for write in (through_api, into_tables)
    )
    assert quick == slow
    assert {run["info"]["status"] for run, _ in quick} == {"FINISHED", "FAILED"}
