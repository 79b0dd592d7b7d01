"""The flow model on a folder of benchmark files, and its first design on a large plant."""

from pathlib import Path

from harness import FOLDER, main, show, study

from runner.results.table import Results


def known(data: Path) -> None:
    table = study(
        "flow",
        files=data.resolve() / "*.json",
        best_known=data.resolve() / "best_known.csv",
        methods="exact",
        time_limit=30,
    )
    columns = ["status", "objective", "best_known", "best_known_gap", "best_seconds", "seconds"]
    show("exact", table.set_index("instance")[columns])


def large(data: Path) -> None:
    size = {"machines": 100, "parts": 1000, "periods": 12, "planted_cells": 14}
    choice = {"alternatives": [1, 3], "copies": [1, 2], "routes": [1, 3], "tightness": 0.95}
    instances = {
        name: {"model": "flow", "params": size | more} for name, more in (("usual", {}), ("tight", choice))
    }
    table = study("flow_large", instances=instances, methods="heuristic", time_limit=10)
    first = {
        solve["row"]["instance"]: solve["result"]["improvements"][0]
        for solve in Results(FOLDER / "flow_large").solves()
    }
    table = table.set_index("instance").assign(
        first_s={name: course[0] for name, course in first.items()},
        first={name: course[1] for name, course in first.items()},
        peak_mb=lambda table: table["peak_memory"] / 1e6,
    )
    show("heuristic", table[["status", "first_s", "first", "objective", "peak_mb"]])


if __name__ == "__main__":
    main(__doc__, known, large, data="a folder of flow instances, with a best_known.csv")
