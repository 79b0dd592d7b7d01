"""The current plan's solves, read from the journal: as records, as `results.csv`, as a DataFrame."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cellmodels import InputError
from runner.journal.index import Index
from runner.journal.lines import FILE, Record, record_at
from runner.results.best_known import BestKnown
from runner.system.files import write_csv

if TYPE_CHECKING:
    import pandas as pd

RESULTS = "results.csv"

LABELS = ("instance", "model", "method", "seed")
OUTCOME = ("status", "stop", "objective", "bound", "gap", "seconds")
COSTS = ("cpu_seconds", "build_seconds", "best_seconds", "peak_memory")
OFF_THE_CLOCK = ("excluded_seconds", "late_objective", "late_seconds")
COMPARISON = ("best_known", "best_known_gap", "best_known_seconds")
CONTEXT = ("sense", "machines", "parts", "time_limit", "goals_proven", "host", "message")
COLUMNS = LABELS + OUTCOME + COSTS + COMPARISON + CONTEXT + OFF_THE_CLOCK


class Results:
    """A study folder, finished or not."""

    def __init__(self, folder: str | Path, index: Index | None = None) -> None:
        self.folder = Path(folder)
        self.index = index or Index.read(self.folder)
        if self.index.plan is None:
            raise InputError(f"{self.folder / FILE}: no study has started here")
        self.plan = self.index.plan
        self._best_known = BestKnown.of(self.plan)

    def solves(self) -> Iterator[Record]:
        """Each finished solve, with the current plan's labels as `row` and its place as `offset`."""
        for _, filled in sorted(self.index.current.items()):
            offset = self.index.solves[filled.key].offset
            solve = self.solve_at(offset)
            row = solve["row"] if filled.offset == offset else record_at(self.folder, filled.offset)["row"]
            yield solve | {"row": row, "offset": offset}

    def solve_at(self, offset: int) -> Record:
        return record_at(self.folder, offset)

    def instance_data(self, row: Record) -> Record:
        """The content of the instance's file."""
        return record_at(self.folder, self.index.instances[row["digest"]])["data"] | {"name": row["instance"]}

    def flat(self, solve: Record) -> dict[str, Any]:
        """A solve as one row of a table."""
        row, result = solve["row"], solve["result"]
        known = row | result | self._best_known.compare(row["instance"], result)
        known |= {"host": solve["host"], "time_limit": solve["limits"]["time_limit"]}
        late = result.get("late") or {}
        known |= {"late_objective": late.get("objective"), "late_seconds": late.get("seconds")}
        swept = {
            name: json.dumps(value) if isinstance(value, dict | list) else value
            for name, value in row["swept"].items()
        }
        return (
            {column: known.get(column) for column in COLUMNS}
            | swept
            | {f"goals.{name}": value for name, value in result["goals"].items()}
            | {f"components.{name}": value for name, value in result["components"].items()}
            | {f"metrics.{name}": value for name, value in result.get("metrics", {}).items()}
        )

    def write_csv(self) -> None:
        """Reads the journal twice, so that memory does not grow with the study."""
        further = {name for solve in self.solves() for name in self.flat(solve)} - set(COLUMNS)
        columns = [*COLUMNS, *sorted(further)]
        rows = (map(self.flat(solve).get, columns) for solve in self.solves())
        write_csv(self.folder / RESULTS, columns, map(list, rows))


def as_frame(studies: list[Results]) -> "pd.DataFrame":
    import pandas as pd

    rows = [
        results.flat(solve) | {"study": results.plan["name"]}
        for results in studies
        for solve in results.solves()
    ]
    table = pd.DataFrame(rows, columns=None if rows else [*COLUMNS, "study"])
    return table.astype(dict.fromkeys((*OUTCOME[2:], *COSTS, *COMPARISON, *OFF_THE_CLOCK), float))
