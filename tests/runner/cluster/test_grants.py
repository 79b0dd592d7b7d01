"""A study keeps to what it was granted."""

import os
import time

import pytest

from cellmodels.core.limits import Limits
from runner.cluster import resources
from tests.runner.lab import UNTRACKED, require_programs


def test_one_granted_core_runs_one_solve_at_a_time_under_a_long_tmpdir(lab):
    require_programs("taskset")
    scratch = lab.folder / ("t" * 120)
    scratch.mkdir()
    through = ["taskset", "--cpu-list", min(os.sched_getaffinity(0))]
    arguments = [*UNTRACKED, "methods=[mine.solve]", "params.pause=0.5", "seeds=4"]
    lab.run(*arguments, through=through, env={"TMPDIR": str(scratch)})
    ends = [solve["time"] for solve in lab.solves()]
    assert ends[-1] - ends[0] >= 3 * 0.5
    assert not list(scratch.iterdir())


def test_slurm_grants_cores_and_memory(monkeypatch):
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", "1")
    monkeypatch.setenv("SLURM_MEM_PER_NODE", "2000")
    assert resources.granted_cores() == 1
    assert resources.memory_for_solves() == 2000 * 2**20 - resources.RESERVE


def test_cgroup_grants_cores_and_memory(monkeypatch, tmp_path):
    for folder in (tmp_path, tmp_path / "cpu", tmp_path / "cpu,cpuacct", tmp_path / "memory"):
        folder.mkdir(exist_ok=True)
        (folder / "cpu.max").write_text("150000 100000\n")
        (folder / "memory.max").write_text(f"{10**9}\n")
    monkeypatch.setattr(resources, "CGROUPS", tmp_path)
    assert resources.granted_cores() == 1
    assert resources.memory_for_solves() == 5 * 10**8


@pytest.mark.parametrize(("threads", "memory", "expected"), [(1, "2GB", 8), (3, "2GB", 2), (1, "6GB", 3)])
def test_places_are_bounded_by_cores_and_memory(threads, memory, expected):
    assert resources.places(Limits(threads=threads, memory_limit=memory), 8, 20e9) == expected


def test_solve_that_fits_nowhere_is_refused(lab):
    assert "no node can hold a solve with threads=4096" in lab.refuses(*UNTRACKED, "threads=4096")


def test_job_that_is_shorter_than_one_solve_is_refused(lab):
    job = ["cluster=slurm", "cluster.slurm.time=10"]
    assert "time limit of 900 s needs" in lab.refuses(*UNTRACKED, "time_limit=900", *job)
    inside = {"SLURM_JOB_END_TIME": str(int(time.time()) + 600)}
    assert "time left in this Slurm job" in lab.refuses(*UNTRACKED, "time_limit=900", env=inside)
    assert not (lab.folder / "out").exists()
