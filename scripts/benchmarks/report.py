"""How long a report takes, against merely parsing its journal, and how quickly its page responds.

    .venv/bin/python scripts/benchmarks/report.py [SOLVES ...]
    .venv/bin/python scripts/benchmarks/report.py live [SOLVES ...]    what an update of the live page costs

The studies are made up: real designs of small instances of every model, under many names, with drawn
objectives and times. Each report runs in a new process, so that its imports count.
"""

import gc
import random
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import cellmodels
from cellmodels import Instance
from cellmodels.core.registry import model_names
from runner.report.contents import gather
from runner.report.page import live_figures
from runner.report.page.encoding import as_json
from runner.report.progress import Progress
from runner.results.table import Results
from tests.runner.report.browser import chromium
from tests.runner.report.journals import Study, failed, found

METHODS = ("first", "second", "third", "fourth")
SIZES = ((6, 8), (8, 10), (10, 14))
TIMED = """
import json, sys, time
import runner.results
folder, task = sys.argv[1:]
start = time.process_time()
if task == "parse":
    records = [json.loads(line) for line in open(f"{folder}/journal.jsonl")]
else:
    from runner.report import write_report
    write_report([folder], folder, paper=task == "paper")
print(time.process_time() - start)
"""
RESPONSE = """async (selector) => {
    const start = performance.now();
    document.querySelector(selector).click();
    await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
    return performance.now() - start;
}"""

Sample = tuple[Instance[Any], dict[str, Any]]


def samples() -> list[Sample]:
    instances = [cellmodels.generate(m, machines=a, parts=b) for m in model_names() for a, b in SIZES]
    return [(each, cellmodels.solve(each, "heuristic", time_limit=0.3).to_dict()) for each in instances]


def write_study(folder: Path, solved: list[Sample], solves: int, seeds: int) -> None:
    draw = random.Random(0)
    with Study(folder, METHODS, planned=solves) as study:
        for number in range(solves // seeds // len(METHODS)):
            instance, real = solved[number % len(solved)]
            for rank, method in enumerate(METHODS):
                for seed in range(seeds):
                    result = _drawn(real, rank, draw)
                    study.add(instance, method, result, seed=seed, name=f"{instance.model}-{number}")


def _drawn(real: dict[str, Any], rank: int, draw: random.Random) -> object:
    if real["objective"] is None or draw.random() < 0.02:
        return failed(sense=real["sense"], message="ValueError: drawn", log="Traceback\n" * 40)
    step = abs(real["objective"]) * (0.004 if real["sense"] == "min" else -0.004)
    times = sorted(draw.lognormvariate(rank / 2 - 3, 1) for _ in range(20))
    short = draw.randint(0, rank)
    trace = [(at, real["objective"] + step * (short + 19 - place)) for place, at in enumerate(times)]
    outcome = {"status": "feasible", "bound": None, "gap": None, "objective": trace[-1][1]}
    return real | outcome | {"improvements": trace, "seconds": times[-1]}


def cpu_seconds(folder: Path, task: str) -> float:
    return float(subprocess.check_output([sys.executable, "-P", "-c", TIMED, str(folder), task]))


def responses(page_file: Path) -> str:
    if not shutil.which("chromium"):
        return "no chromium"
    with chromium() as browser:
        page, start = browser.new_page(), time.perf_counter()
        page.goto(page_file.as_uri())
        load = time.perf_counter() - start
        sort, narrow = (
            page.evaluate(RESPONSE, each) for each in ("#solves th:last-child *", "#method input")
        )
        return f"{load:.1f} s, {sort:.0f} ms, {narrow:.0f} ms"


def timed(task: Callable[[], object]) -> float:
    start = time.process_time()
    task()
    return time.process_time() - start


def live_costs(folder: Path, solves: int) -> str:
    """Four methods with five seeds, and five improvements in each solve."""
    draw, progress = random.Random(0), Progress(folder)

    def add(numbers: range) -> None:
        for number in numbers:
            steps = [(step / 10, 200 - step) for step in range(1, 5)]
            result = found(100 + draw.randint(0, 3), 0.5 + draw.random(), before=steps)
            study.add(f"i{number // 20}", METHODS[number % 4], result, seed=number // 4 % 5)

    with Study(folder, METHODS, planned=2 * solves) as study:
        add(range(solves))
        first, updates = timed(progress.look), []
        for start in range(solves, solves + 1000, 100):
            add(range(start, start + 100))
            updates.append(timed(progress.look))
        idle = min(timed(progress.look) for _ in range(10))
    figures = timed(lambda: as_json(live_figures(gather([Results(folder)]))))
    return f"{first:.2f} s | {1000 * sorted(updates)[5]:.1f} ms | {1000 * idle:.1f} ms | {figures:.1f} s"


def live(sizes: list[int]) -> None:
    gc.disable()  # as in the process that computes the figures
    print("| Solves | First look | 100 new solves | Nothing new | All figures |\n" + "|---" * 5 + "|")
    for solves in sizes or (1000, 100_000):
        with tempfile.TemporaryDirectory() as name:
            print(f"| {solves:,} | {live_costs(Path(name), solves)} |", flush=True)


def main() -> None:
    if sys.argv[1:2] == ["live"]:
        return live(list(map(int, sys.argv[2:])))
    solved = samples()
    print("| Solves | Seeds | Parsing | Page | With paper | Size | Load, sort, filter |\n" + "|---" * 7 + "|")
    for solves in map(int, sys.argv[1:] or (400, 10_000)):
        for seeds in (5, 1):
            with tempfile.TemporaryDirectory() as name:
                folder = Path(name)
                write_study(folder, solved, solves, seeds)
                parse, *reports = (cpu_seconds(folder, task) for task in ("parse", "page", "paper"))
                page, paper = (f"{seconds:.1f} s ({seconds / parse:.0f}×)" for seconds in reports)
                file = folder / "report.html"
                cells = (
                    f"{solves:,}",
                    seeds,
                    f"{parse:.2f} s",
                    page,
                    paper,
                    f"{file.stat().st_size / 1e6:.0f} MB",
                )
                print("|", " | ".join(map(str, (*cells, responses(file)))), "|", flush=True)


if __name__ == "__main__":
    main()
