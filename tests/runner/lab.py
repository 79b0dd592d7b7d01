"""A user's working directory, in which tests run the real command."""

import contextlib
import csv
import json
import os
import shutil
import socket
import sqlite3
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import psutil
import pytest

from runner.system.processes import adopt_orphans

CELLRUN = [sys.executable, "-P", "-m", "runner"]
#: Tests wait for events, not for times; this only ends a test that would hang.
PATIENCE = 180
#: One tiny generated instance, into the folder `out`.
TINY = ["instances.tiny.model=grouping", "output=out"]
UNTRACKED = [*TINY, "tracking=none"]


def wait_for(condition, what="the condition", pause=0.05):
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline, f"waited in vain for {what}"
        time.sleep(pause)
    return value


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def require_programs(*names):
    for name in names:
        if not shutil.which(name):
            pytest.skip(f"{name} is not installed")


def require_namespaces():
    require_programs("unshare", "nsenter", "ip")
    if subprocess.run(["unshare", "--net", "--mount", "true"], capture_output=True).returncode:
        pytest.skip("making namespaces takes root")


def living_descendants(pid=None):
    found = []
    for process in psutil.Process(pid).children(recursive=True):
        with contextlib.suppress(psutil.Error):
            if process.status() != psutil.STATUS_ZOMBIE:
                found.append(process)
    return found


@dataclass
class Started:
    process: subprocess.Popen
    stdout_file: Path
    stderr_file: Path

    @property
    def stdout(self):
        return self.stdout_file.read_text()

    @property
    def stderr(self):
        return self.stderr_file.read_text()

    @property
    def warnings(self):
        """Standard error, but for the remark that a solve waited, as a busy machine or a gate causes."""
        return [line for line in self.stderr.splitlines() if "starved of CPU time" not in line]

    def wait_for(self, condition):
        """Fails at once if the command ends first."""
        wait_for(lambda: condition() or self.process.poll() is not None)
        assert condition(), self.stdout + self.stderr
        return self

    def ends(self, status=0):
        assert self.process.wait(PATIENCE) == status, self.stdout + self.stderr
        return self

    def kill_tree(self):
        """As a power cut would."""
        with contextlib.suppress(psutil.Error):
            for process in [psutil.Process(self.process.pid), *living_descendants(self.process.pid)]:
                with contextlib.suppress(psutil.Error):
                    process.kill()
        self.process.wait()


class Lab:
    def __init__(self, folder):
        self.folder = folder
        self._started = 0
        adopt_orphans()
        self._before = set(living_descendants())
        shutil.copytree(Path(__file__).parent / "user", folder, dirs_exist_ok=True)
        (folder / "logs").mkdir()
        (folder / "home").mkdir()
        # The product must switch its libraries' calls off itself.
        hidden = ("RAY_", "MLFLOW_", "DO_NOT_TRACK", "SLURM_", "PYTEST_")
        self.env = {name: value for name, value in os.environ.items() if not name.startswith(hidden)}
        self.env |= {"LAB": str(folder), "HOME": str(folder / "home")}
        self.env.setdefault("XDG_CACHE_HOME", str(Path.home() / ".cache"))

    def spawn(self, command, env=None, cwd=None):
        self._started += 1
        out, err = (self.folder / "logs" / f"{self._started}.{kind}" for kind in ("out", "err"))
        with out.open("w") as stdout, err.open("w") as stderr:
            process = subprocess.Popen(
                list(map(str, command)),
                cwd=cwd or self.folder,
                env=self.env | (env or {}),
                stdin=subprocess.DEVNULL,
                stdout=stdout,
                stderr=stderr,
                start_new_session=True,
            )
        return Started(process, out, err)

    def start(self, *arguments, through=(), **options):
        return self.spawn([*through, *CELLRUN, *arguments], **options)

    def run(self, *arguments, status=0, **options):
        return self.start(*arguments, **options).ends(status)

    def refuses(self, *arguments, **options):
        """The one line with which bad input is refused."""
        (line,) = self.run(*arguments, status=2, **options).stderr.splitlines()
        return line

    def rows(self, study="out"):
        with (self.folder / study / "results.csv").open(newline="") as file:
            return list(csv.DictReader(file))

    def solves(self, study="out"):
        """The journal's solves, read without the product's code."""
        journal = self.folder / study / "journal.jsonl"
        lines = journal.read_bytes().split(b"\n")[:-1] if journal.exists() else []
        return [record for record in map(json.loads, lines) if record["kind"] == "solve"]

    def query(self, sql, database="mlflow.db"):
        with contextlib.closing(sqlite3.connect(self.folder / database, timeout=60)) as connection:
            return connection.execute(sql).fetchall()

    def assert_each_once(self, count, *studies, database=None):
        """In the journals, in results.csv and, with its objective, in MLflow."""
        solves = [solve for study in studies or ["out"] for solve in self.solves(study)]
        rows = [row for study in studies or ["out"] for row in self.rows(study)]
        assert len(solves) == len({solve["key"] for solve in solves}) == len(rows) == count
        if database:
            runs = self.query(
                "select tags.value, status, latest_metrics.value from runs "
                "left join tags on tags.run_uuid = runs.run_uuid and tags.key = 'cellrun.key' "
                "left join latest_metrics on latest_metrics.run_uuid = runs.run_uuid "
                "and latest_metrics.key = 'objective' where lifecycle_stage = 'active'",
                database,
            )
            assert sorted(runs) == sorted((s["key"], "FINISHED", s["result"]["objective"]) for s in solves)

    def waiting(self):
        """The processes of `mine.gated` that are in mid-solve."""
        pids = [int(file.name.partition("-")[2]) for file in self.folder.glob("waiting-*")]
        return [process for process in self.processes() if process.pid in pids]

    def open_gate(self):
        (self.folder / "open").touch()

    def processes(self):
        return [process for process in living_descendants() if process not in self._before]

    def close(self):
        for process in self.processes():
            with contextlib.suppress(psutil.Error):
                process.terminate()
        psutil.wait_procs(self.processes(), timeout=5)
        for process in self.processes():
            with contextlib.suppress(psutil.Error):
                process.kill()
