"""Our methods on the field's public benchmarks."""

from pathlib import Path

from harness import main, reached, show, study

DATA = "a folder with grouping/, grouping-large/ and qaplib/; see docs/benchmarks.md"
COLUMNS = {False: "efficacy", True: "efficacy_with_residual_cells"}
SEEDS = {"methods": "heuristic", "seeds": 10, "stop_at_best_known": True}


def _matrices(data: Path, residual: bool) -> dict[str, object]:
    return {
        "files": data / "grouping/*.txt",
        "settings": {"residual": residual},
        "best_known": data / "grouping/best_known.csv",
        "best_known_column": COLUMNS[residual],
    }


def grouping_heuristic(data: Path) -> None:
    for residual, column in COLUMNS.items():
        table = study(column, **_matrices(data, residual), **SEEDS, time_limit=2)
        show(f"heuristic: the best known {column} within 2 s", reached(table))


def grouping_exact(data: Path) -> None:
    table = study("grouping_exact", **_matrices(data, False), methods="exact", time_limit=60)
    columns = ["status", "objective", "bound", "best_known_gap", "seconds"]
    proven = (table["status"] == "optimal").sum()
    show(f"exact: {proven} of {len(table)} proven within 60 s", table.set_index("instance")[columns])


def grouping_large(data: Path) -> None:
    """B32 of Bychkov and Batsyn (2018), who leave it open at 0.6193."""
    files = data / "grouping-large/*.txt"
    table = study("grouping_large", files=files, settings={"residual": False}, methods="exact", time_limit=60)
    show("exact", table.set_index("instance")[["status", "objective", "bound", "seconds"]])


def boctor_sized(data: Path) -> None:
    """Boctor's limits on cells and their size, on generated matrices with and without structure."""
    blocks = {
        f"{cells}-cells": {
            "model": "grouping",
            "params": {"machines": 16, "parts": 30, "operations": [2, 6], "noise": 0.2},
            "grid": {"planted_cells": [0, 3]},
            "replicates": 3,
            "settings": {"objective": "exceptional", "cells": cells},
            "sweep": {"max_cell_size": sizes},
        }
        for cells, sizes in {2: [8, 10, 12], 3: [6, 7, 8, 9]}.items()
    }
    table = study("boctor_sized", instances=blocks, methods="exact", time_limit=5)
    show(
        "exact: 16 x 30, fewest exceptional elements", table.groupby("status")["seconds"].agg(["size", "max"])
    )


def qaplib(data: Path) -> None:
    known = {"best_known": data / "qaplib/best_known.csv"}
    table = study("qaplib", files=data / "qaplib/*.dat", **known, **SEEDS, time_limit=10)
    show("heuristic: the best known cost within 10 s", reached(table))
    table = study("qaplib_exact", files=data / "qaplib/*12*.dat", **known, methods="exact", time_limit=60)
    show("exact", table.set_index("instance")[["status", "best_known_gap", "seconds"]])


if __name__ == "__main__":
    main(__doc__, grouping_heuristic, grouping_exact, grouping_large, boctor_sized, qaplib, data=DATA)
