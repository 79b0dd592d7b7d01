"""`location` on hard quadratic assignment problems: its heuristic, its proofs and its bounds."""

from pathlib import Path

import pandas as pd
from harness import main, show, study

DATA = "a folder with qap-hard/*.dat and qaplib/*.dat, and a best_known.csv in each; see docs/benchmarks.md"


def heuristic(data: Path) -> None:
    table = study(
        "qap_heuristic",
        files=[file for file in sorted(data.glob("qap-hard/*.dat")) if not file.stem.startswith("nug")],
        best_known=data / "qap-hard/best_known.csv",
        stop_at_best_known=True,
        methods="heuristic",
        seeds=10,
        time_limit=10,
    )
    gaps = (100 * table["best_known_gap"]).groupby(table["instance"]).agg(["mean", "min", "max"])
    show("heuristic: per cent above the best known cost after 10 s", gaps)


def exact(data: Path) -> None:
    names = ["qap-hard/nug17", "qap-hard/nug18", "qaplib/nug30", "qap-hard/sko100a"]
    files = [data / f"{name}.dat" for name in names]
    known = pd.concat(pd.read_csv(table, index_col="instance") for table in data.glob("qap*/best_known.csv"))
    table = study("qap_exact", files=files, methods="exact", time_limit=60).set_index("instance")
    table["bound_below_%"] = 100 * (1 - table["bound"] / known["cost"].reindex(table.index))
    show("exact within 60 s", table[["status", "objective", "bound", "bound_below_%", "seconds"]])


if __name__ == "__main__":
    main(__doc__, heuristic, exact, data=DATA)
