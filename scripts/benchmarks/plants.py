"""Every model at the size of a plant, against another checkout such as an earlier release.

heuristic: this one in 5 s and the other in 5 s, against the best of the other's runs of 75 s.
exact:     both gaps after 30 s, and whether this one's design is behind its heuristic's in 5 s.
threads:   the time in which two threads reach what one does in 5 s, over the time that one needs.
"""

import argparse
import math
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
from harness import FOLDER, ROOT, show, study

import cellmodels
from runner.results.table import Results

MODELS = ["grouping", "location", "line_layout", "pareto_layout", "utilization"]
#: Parts, by machines.
SIZES = {16: 40, 30: 150, 60: 400}
SHORT, MEDIUM, LONG = 5, 30, 75


@dataclass(frozen=True)
class Comparison:
    other: Path
    files: list[Path]
    seeds: int
    long_seeds: int
    scale: float

    def solve(self, checkout: Path, method: str, seconds: int, seeds: int, threads: int = 1) -> pd.DataFrame:
        """`loss` is the objective, with a sign that makes less better, and `course` its improvements."""
        limit = seconds * self.scale
        name = f"plants-{'this' if checkout is ROOT else checkout.name}-{method}-{limit:g}s-{threads}"
        terms = {"methods": method, "time_limit": limit, "seeds": seeds, "threads": threads}
        table = study(name, checkout, files=self.files, **terms)
        table["course"] = [solve["result"]["improvements"] for solve in Results(FOLDER / name).solves()]
        table["sign"] = table["sense"].map({"min": 1, "max": -1})
        table["loss"] = table["sign"] * table["objective"]
        return table[table["instance"].isin([file.stem for file in self.files])].set_index("instance")

    def heuristic(self) -> None:
        best = self.solve(self.other, "heuristic", LONG, self.long_seeds)["loss"].groupby("instance").min()
        short = {
            name: self.solve(checkout, "heuristic", SHORT, self.seeds)["loss"].groupby("instance").mean()
            for name, checkout in (("other", self.other), ("this", ROOT))
        }
        table = pd.DataFrame({name: 100 * (loss - best) / best.abs() for name, loss in short.items()})
        show("heuristic: mean per cent short of the other's best long run", table.assign(best=best.abs()))

    def exact(self) -> None:
        other, this = (self.solve(checkout, "exact", MEDIUM, 1) for checkout in (self.other, ROOT))
        quick = self.solve(ROOT, "heuristic", SHORT, self.seeds).query("seed == 0")["loss"]
        columns = {
            "other_gap": other["gap"],
            "this_gap": this["gap"],
            "goal": (other["gap"] / 2).clip(lower=0.02),
            "behind_heuristic": (this["loss"] - quick) / quick.abs(),
        }
        show("exact, in per cent", 100 * pd.DataFrame(columns))

    def threads(self) -> None:
        """Both are timed to the median of one thread's results, by the median over the seeds."""
        runs = {count: self.solve(ROOT, "heuristic", SHORT, self.seeds, count) for count in (1, 2)}
        goal = runs[1]["loss"].groupby("instance").quantile(0.5, interpolation="higher")
        seconds = {
            f"{count}_s": table.apply(lambda row: _seconds_to(goal[row.name], row), axis=1)
            .groupby("instance")
            .median()
            for count, table in runs.items()
        }
        show("threads", pd.DataFrame(seconds).assign(ratio=seconds["2_s"] / seconds["1_s"]))


def _seconds_to(goal: float, row: pd.Series) -> float:
    reached = (seconds for seconds, value in row["course"] if row["sign"] * value <= goal + 1e-9 * abs(goal))
    return next(reached, math.inf)


def _plant(model: str, machines: int, seed: int) -> Path:
    """As a file, so that both checkouts solve the same one."""
    name = f"{model}-{machines}x{SIZES[machines]}-s{seed}"
    shape = {"machines": machines, "parts": SIZES[machines], "planted_cells": round(machines / 7)}
    file = FOLDER / "plants" / f"{name}.json"
    file.parent.mkdir(parents=True, exist_ok=True)
    cellmodels.write(cellmodels.generate(model, seed=seed, name=name, noise=0.25, **shape), file)
    return file


def main() -> None:
    parts = ["heuristic", "exact", "threads"]
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("other", type=Path, help="the other checkout, such as a git worktree")
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    parser.add_argument("--models", nargs="+", choices=[*MODELS, "incidence"], default=MODELS)
    parser.add_argument("--machines", nargs="+", type=int, choices=SIZES, default=list(SIZES))
    parser.add_argument("--plants", nargs="+", type=int, default=[0], help="the generator's seeds")
    parser.add_argument("--seeds", type=int, default=5, help="of the short runs")
    parser.add_argument("--long-seeds", type=int, default=2, help="of the long runs")
    parser.add_argument("--scale", type=float, default=1.0, help="a factor on all time limits")
    given = parser.parse_args()
    if not (given.other / "runner/__main__.py").is_file():
        parser.error(f"{given.other} is no checkout of this project")
    files = [
        _plant(model, size, seed)
        for model in given.models
        for size in given.machines
        for seed in given.plants
    ]
    comparison = Comparison(given.other.resolve(), files, given.seeds, given.long_seeds, given.scale)
    for part in given.only:
        getattr(comparison, part)()


if __name__ == "__main__":
    main()
