"""What the benchmarks share. Each is a study, run by the real command, and a few sums over its results."""

import argparse
import json
import os
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd

import runner

ROOT = Path(__file__).resolve().parents[2]
#: Studies stay here, so that their reports can be read; remove a folder to measure again.
FOLDER = Path("studies", "benchmarks")
CELLRUN = [sys.executable, "-P", "-m", "runner"]


def study(name: str, checkout: Path | None = None, **config: Any) -> pd.DataFrame:
    """With `checkout`, that copy of the project runs it."""
    FOLDER.mkdir(parents=True, exist_ok=True)
    file = FOLDER / f"{name}.yaml"
    file.write_text(json.dumps(config, default=str, indent=1))
    command = [*CELLRUN, f"study={file}", f"output={FOLDER / name}", "tracking=none"]
    source = {"PYTHONPATH": str(checkout.resolve())} if checkout else {}
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL, env=os.environ | source)
    return runner.load(FOLDER / name)


def show(title: str, table: pd.DataFrame | pd.Series) -> None:
    print(f"\n{title}\n{table.to_string(float_format=lambda value: f'{value:.4g}')}", flush=True)


def reached(table: pd.DataFrame) -> pd.DataFrame:
    """By instance: how many seeds reached the best known value within the time limit, and how fast."""
    seconds = table["best_known_seconds"].where(table["best_known_seconds"] <= table["time_limit"])
    return (
        table.assign(to_best=seconds.fillna(float("inf")))
        .dropna(subset="best_known")
        .groupby("instance")
        .agg(
            seeds=("seed", "size"),
            reached=("to_best", lambda times: int((times < float("inf")).sum())),
            median_s=("to_best", "median"),
            worst_s=("to_best", "max"),
            worst_gap=("best_known_gap", "max"),
        )
    )


def main(about: str | None, *parts: Callable[..., None], data: str | None = None) -> None:
    """Run the parts that the command line names, or all. `data` describes a folder that they take."""
    by_name = {part.__name__: part for part in parts}
    parser = argparse.ArgumentParser(description=about)
    if data:
        parser.add_argument("data", type=Path, help=data)
    parser.add_argument("--only", nargs="+", choices=by_name, default=list(by_name))
    given = parser.parse_args()
    for name in given.only:
        by_name[name](*([given.data] if data else []))
