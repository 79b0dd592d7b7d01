"""Our methods on the instances with independently known optima, and against the papers' formulations."""

import numpy as np
import pandas as pd
from harness import FOLDER, ROOT, main, reached, show, study

from runner.results.table import Results
from tests.known import optima

GENERATED = ROOT / "tests/data/generated"
#: Machines and parts at which `published` needs seconds.
SPEED_UP_SIZES = {"location": (7, 10), "line_layout": (5, 6), "utilization": (5, 5)}


def proofs() -> None:
    table = study("proofs", examples="*", files=GENERATED / "*.json", methods="exact", time_limit=120)
    results = Results(FOLDER / "proofs")
    found = {
        solve["row"]["instance"]: solve["result"]["front"] or solve["result"]["objective"]
        for solve in results.solves()
    }
    known = optima()
    table["right"] = [
        np.shape(found[name]) == np.shape(known[name]) and np.allclose(found[name], known[name], 1e-6, 1e-6)
        for name in table["instance"]
    ]
    table["proven"] = table["right"] & (table["status"] == "optimal")
    summary = table.groupby("model").agg(
        instances=("proven", "size"), proven=("proven", "sum"), slowest_s=("seconds", "max")
    )
    show("exact: known values and fronts proven within 120 s", summary)


def speed_up() -> None:
    instances = {
        model: {"model": model, "params": {"machines": machines, "parts": parts}, "replicates": 10}
        for model, (machines, parts) in SPEED_UP_SIZES.items()
    }
    table = study("speed_up", instances=instances, methods=["published", "milp", "exact"], time_limit=60)
    seconds = table.pivot(index=["model", "instance"], columns="method", values="seconds")
    show("seconds", seconds)
    show(
        "not proven, and so counted at the limit", table[table["status"] != "optimal"][["instance", "method"]]
    )
    ratios = seconds[["milp", "exact"]].rdiv(seconds["published"], axis=0)
    summary = np.exp(np.log(ratios).groupby("model").agg(["mean", "min", "max"]))
    show("times faster than published; the mean is geometric", summary)


def heuristics() -> None:
    single = {name: value for name, value in optima().items() if not isinstance(value, list)}
    FOLDER.mkdir(parents=True, exist_ok=True)
    pd.Series(single, name="best_known").to_csv(FOLDER / "optima.csv", index_label="instance")
    table = study(
        "heuristics",
        examples="*",
        files=[file for file in sorted(GENERATED.glob("*.json")) if file.stem in single],
        methods="heuristic",
        seeds=10,
        time_limit=2,
        best_known=FOLDER / "optima.csv",
        stop_at_best_known=True,
    )
    show("heuristic: the optimum within 2 s", reached(table))


if __name__ == "__main__":
    main(__doc__, proofs, speed_up, heuristics)
