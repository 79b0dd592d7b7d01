"""Every model's heuristic on 100 machines and 1,000 parts, within 60 s and 2 GB."""

from harness import FOLDER, main, show, study

from cellmodels.core.registry import model_names
from runner.results.table import Results


def scale() -> None:
    size = {"machines": 100, "parts": 1000, "planted_cells": 10}
    instances = {model: {"model": model, "params": size} for model in model_names()}
    table = study("scale", instances=instances, methods="heuristic", time_limit=60, memory_limit="2GB")
    courses = [solve["result"]["improvements"] for solve in Results(FOLDER / "scale").solves()]
    table = table.assign(
        first_s=[course[0][0] for course in courses],
        first=[course[0][1] for course in courses],
        improvements=[len(course) - 1 for course in courses],
        peak_mb=table["peak_memory"] / 1e6,
    )
    columns = ["status", "stop", "first_s", "first", "objective", "improvements", "seconds", "peak_mb"]
    show("heuristic", table.set_index("model")[columns])


if __name__ == "__main__":
    main(__doc__, scale)
