"""A solve's record as the parameters, metrics and tags of an MLflow run."""

import json
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from cellmodels.core import FAILED
from runner.journal.lines import Record
from runner.results.best_known import BestKnown

JOURNAL_TAG = "cellrun.journal"
KEY_TAG = "cellrun.key"
RECORD_TAG = "cellrun.record"
#: Points per history, so that a run fits in one batch.
HISTORY = 200
LONGEST_VALUE = 5000
SCALARS = (
    "gap",
    "seconds",
    "cpu_seconds",
    "build_seconds",
    "best_seconds",
    "excluded_seconds",
    "peak_memory",
)


class Point(NamedTuple):
    key: str
    value: float
    timestamp: int
    step: int


class Run(NamedTuple):
    """Times are in milliseconds."""

    name: str
    status: str
    start: int
    end: int
    tags: dict[str, str]
    params: dict[str, str]
    metrics: list[Point]


def run_of(solve: Record, best_known: BestKnown) -> Run:
    row, result = solve["row"], solve["result"]
    start = int(1000 * (solve["time"] - (result["seconds"] or 0)))
    return Run(
        name=name_of(row),
        status="FAILED" if result["status"] in FAILED else "FINISHED",
        start=start,
        end=int(1000 * solve["time"]),
        tags=_tags(solve),
        params=_params(solve),
        metrics=_metrics(solve, start, best_known),
    )


def name_of(row: Record) -> str:
    return _text(f"{row['instance']} {row['method']} {row['seed']}")[:250]


def labels_of(row: Record) -> dict[str, str]:
    return {name: _text(row[name]) for name in ("instance", "model", "method", "seed")}


def _tags(solve: Record) -> dict[str, str]:
    result = solve["result"]
    values = {
        KEY_TAG: solve["key"],
        RECORD_TAG: solve["id"],
        **{name: result[name] for name in ("status", "stop", "sense", "message", "exit_code")},
        "log": result["log"][-LONGEST_VALUE:],
        "goals_proven": result["goals_proven"] if result["goals"] else None,
        "host": solve["host"],
        **_under("version", solve["versions"] | {"method": solve["version"]}),
    }
    return {name: _text(value) for name, value in values.items() if value not in (None, "")}


def _params(solve: Record) -> dict[str, str]:
    row = solve["row"]
    values = {
        **labels_of(row),
        **{name: row[name] for name in ("machines", "parts")},
        **{name: value for name, value in solve["limits"].items() if value is not None and name != "gap"},
        "gap_limit": solve["limits"]["gap"],
        **{_key(name): value for name, value in row["swept"].items()},
        **_under("params", solve["params"]),
        **_under("goals", solve["result"]["goals"]),
    }
    return {name: _text(value) for name, value in values.items()}


def _metrics(solve: Record, start: int, best_known: BestKnown) -> list[Point]:
    """`objective` and `bound` are histories over the solve's own time, whose last point is the result."""
    result = solve["result"]
    values = {name: result.get(name) for name in SCALARS} | _under("components", result["components"])
    values |= _under("metrics", result.get("metrics") or {})
    if values["gap"] and values["gap"] < 1e-6:  # the UI would cut 3.14159e-9 off as 3.14…
        values["gap"] = float(f"{values['gap']:.0e}")
    values |= best_known.compare(solve["row"]["instance"], result)
    found = [Point(name, float(value), start, 0) for name, value in values.items() if value is not None]
    for name, history in (("objective", result["improvements"]), ("bound", result["bounds"])):
        if result[name] is not None:
            kept = [*history[: -1 : len(history) // HISTORY + 1], (history[-1][0], result[name])]
            found += [
                Point(name, value, start + int(1000 * at), step) for step, (at, value) in enumerate(kept)
            ]
    return found


def _under(prefix: str, values: Mapping[str, Any]) -> dict[str, Any]:
    return {_key(f"{prefix}.{name}"): value for name, value in values.items()}


def _key(name: str) -> str:
    """MLflow allows few signs in a key; the others are spelt as their code."""
    return re.sub(r"[^\w.\- ]", lambda sign: f"_{ord(sign[0]):x}_", name)[:250]


def _text(value: object) -> str:
    text = value if isinstance(value, str) else json.dumps(value)
    return text.replace("\0", "").encode(errors="backslashreplace").decode()[:LONGEST_VALUE]
