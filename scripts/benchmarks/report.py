"""How long a report takes, against merely parsing its journal, and how quickly its page responds.

    .venv/bin/python scripts/benchmarks/report.py [SOLVES ...]

The studies are made up: real designs of small instances of every model, under many names, with drawn
objectives and times. Each report runs in a new process, so that its imports count.
"""

import random
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import cellmodels
from cellmodels import Instance
from cellmodels.core.registry import model_names
from tests.runner.report.browser import chromium
from tests.runner.report.journals import Study, failed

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


def main() -> None:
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
