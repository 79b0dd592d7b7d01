"""What the runner costs: whole commands, with limits and tracking on, each in a new folder."""

import contextlib
import os
import shutil
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import psutil
from harness import CELLRUN, main

import runner
from runner.cluster.resources import granted_cores
from runner.results.table import Results
from runner.system.environment import NO_CALLS_OUT
from runner.tracking.store import open_client

CORES = granted_cores()


class Cost(NamedTuple):
    """Of the first process alone, which is the driver."""

    seconds: float
    cpu_seconds: float
    peak_mb: float
    started_others: bool


@contextlib.contextmanager
def _scratch() -> Iterator[None]:
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        shutil.copytree(Path(__file__).with_name("overhead_jobs"), ".", dirs_exist_ok=True)
        yield


def _measure(command: list[str], watch: Callable[[psutil.Popen], object] = lambda process: None) -> Cost:
    start, cpu, peak, others = time.monotonic(), 0.0, 0, False
    process = psutil.Popen(command, env=os.environ | NO_CALLS_OUT, stdout=subprocess.DEVNULL)
    while process.poll() is None:
        with contextlib.suppress(psutil.Error):
            cpu, peak = sum(process.cpu_times()[:2]), max(peak, process.memory_info().rss)
            others = others or bool(process.children())
            watch(process)
        time.sleep(0.1)
    if process.returncode not in (0, 130):
        raise SystemExit(f"{command} ended with {process.returncode}")
    return Cost(time.monotonic() - start, cpu, peak / 1e6, others)


def _study(solves: int, *more: str) -> list[str]:
    instances = ["instances.tiny.model=grouping", f"instances.tiny.replicates={solves // 10}", "seeds=10"]
    return [*CELLRUN, *instances, "methods=[work.solve]", f"output=s{solves}", *more]


def rate() -> None:
    with _scratch():
        ours = 1000 / _measure(_study(1000)).seconds
        alone = [sys.executable, "mlflow_alone.py", "1000"]
        mlflow = 1000 / float(subprocess.check_output(alone, env=os.environ | NO_CALLS_OUT))
        open_client(f"sqlite:///{Path.cwd()}/hydra.db")  # the jobs would race to make the tables
        sweep = ["--multirun", "+seed=range(1000)", "hydra/launcher=joblib", f"hydra.launcher.n_jobs={CORES}"]
        hydra = 1000 / _measure([sys.executable, "hydra_job.py", *sweep]).seconds
    print(f"1,000 tiny solves: {ours:.1f} a second")
    print(f"  {ours / mlflow:.2f} times MLflow alone ({mlflow:.1f}, without its start)")
    print(f"  {ours / hydra:.1f} times Hydra multirun ({hydra:.1f})")


def efficiency() -> None:
    with _scratch():
        available = CORES * _measure(_study(400, "params.seconds=1")).seconds
        cpu = runner.load("s400")["cpu_seconds"].sum()
    print(
        f"400 solves of 1 s fill {400 / available:.1%} of the cores' time; by CPU time, {cpu / available:.1%}"
    )


def growth() -> None:
    with _scratch():
        small, large = _measure(_study(1000)), _measure(_study(10_000))
        resumed = _measure(_study(10_000))
    for name, cost in {"1,000": small, "10,000": large, "10,000, resumed": resumed}.items():
        others = "" if cost.started_others else ", no other process"
        print(f"{name}: {cost.seconds:.1f} s, {cost.cpu_seconds:.1f} CPU s, {cost.peak_mb:.0f} MB{others}")
    each = (large.cpu_seconds - small.cpu_seconds) / 9000
    print(f"The driver spends {1000 * each:.2f} ms of CPU per solve: {1 / each:,.0f} cores at 1 s per solve")


def slow_sync() -> None:
    """The rate from the first solve to the last, with and without a file server's 10 ms per sync."""
    rates: dict[float, list[float]] = {0.0: [], 0.01: []}
    for delay in [*rates] * 3:
        with _scratch():
            arguments = _study(1000, "tracking=none")[len(CELLRUN) :]
            _measure([sys.executable, "slow_disk.py", str(delay), *arguments])
            times = [solve["time"] for solve in Results("s1000").solves()]
        rates[delay].append((len(times) - 1) / (max(times) - min(times)))
    quick, slow = map(statistics.median, rates.values())
    print(
        f"10 ms per sync: {slow:.0f} solves a second against {quick:.0f}, which costs {1 - slow / quick:.1%}"
    )


def first_solve() -> None:
    start, first = time.monotonic(), []

    def watch(process: psutil.Popen) -> None:
        journal = Path("s100000/journal.jsonl")
        if not first and journal.exists() and b'"kind":"solve"' in journal.read_bytes():
            first.append(time.monotonic() - start)
        if first and time.monotonic() - start > 30:
            process.send_signal(signal.SIGINT)

    with _scratch():
        cost = _measure(_study(100_000), watch)
    print(
        f"100,000 solves: the first is done after {first[0]:.1f} s; driver {cost.peak_mb:.0f} MB after 30 s"
    )


if __name__ == "__main__":
    main(__doc__, rate, efficiency, growth, slow_sync, first_solve)
