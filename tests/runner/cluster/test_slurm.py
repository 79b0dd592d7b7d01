"""A real Slurm of our own, in a network namespace with no route out."""

import json
import os
import shutil
import socket
import subprocess

import pytest

import cellmodels
from cellmodels.core import Limits
from runner.cluster.slurm import write_job
from runner.config.cluster import Slurm as SlurmConfig
from runner.system.provenance import ROOT
from tests.runner.cluster.machines import Host, solves_in
from tests.runner.lab import TINY, UNTRACKED, require_programs, wait_for

CONFIG = """
ClusterName=test
SlurmctldHost={host}(127.0.0.1)
SlurmUser=root
AuthInfo=socket={folder}/munge.socket,cred_expire=5
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool-%n
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd-%n.pid
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0,sched_interval=1
MailProg=/bin/true
NodeName=n1 NodeHostname={host} NodeAddr=127.0.0.1 Port=7001 CPUs=2 RealMemory=8000
NodeName=n2 NodeHostname={host} NodeAddr=127.0.0.1 Port=7002 CPUs=2 RealMemory=8000
PartitionName=night Nodes=ALL MaxTime=INFINITE State=UP
"""
JOB = [*UNTRACKED, "methods=[mine.gated]", "seeds=12", "cluster=slurm", "cluster.slurm.partition=night"]


class Slurm:
    def __init__(self, lab, nodes):
        require_programs("munged", "slurmctld", "slurmd", "sbatch")
        self._lab, host = lab, Host(lab)
        # Slurm resolves no name, not even 127.0.0.1, on a machine that has only loopback.
        host.ip("link add near type veth peer name far", "address add 10.202.0.1/32 dev near")
        self.through = host.through
        folder = lab.folder / "slurm"
        folder.mkdir()
        (folder / "key").write_bytes(os.urandom(128))
        (folder / "slurm.conf").write_text(
            CONFIG.format(folder=folder, host=socket.gethostname().split(".")[0])
        )
        lab.env["SLURM_CONF"] = str(folder / "slurm.conf")
        files = {"key-file": "key", "socket": "munge.socket", "pid-file": "munge.pid", "seed-file": "seed"}
        options = [f"--{option}={folder / name}" for option, name in files.items()]
        lab.spawn([*self.through, "munged", "--foreground", "--force", *options]).wait_for(
            (folder / "munge.socket").exists
        )
        lab.spawn([*self.through, "slurmctld", "-D"])
        for number in range(1, nodes + 1):
            lab.spawn([*self.through, "slurmd", "-D", "-N", f"n{number}"])
        wait_for(
            lambda: self.ask("sinfo", "--Node", "--noheader", "--format=%t").split().count("idle") == nodes
        )

    def ask(self, *command):
        return subprocess.run(
            [*self.through, *command], env=self._lab.env, capture_output=True, text=True
        ).stdout.strip()

    def state(self):
        return self.ask("squeue", "--states=all", "--noheader", "--format=%T")

    def wait_for(self, condition):
        wait_for(lambda: condition() or "FAILED" in self.state(), pause=0.5)
        assert condition(), [log.read_text() for log in self._lab.folder.glob("out/job*.log")]


OURS = """
import mine
def solve(instance, run):
    run.log(code={code}, data=float(open("weight.txt").read()))
    mine.gated(instance, run)
"""


def write_project(lab, version):
    (lab.folder / "ours.py").write_text(OURS.format(code=version))
    (lab.folder / "weight.txt").write_text(str(version))
    (lab.folder / "ours.yaml").write_text(
        f"files: [plant.json]\nmethods: [ours.solve]\nseeds: {11 + version}"
    )
    plant = cellmodels.generate("grouping", seed=version, machines=4 + version)
    (lab.folder / "plant.json").write_text(json.dumps(plant.to_dict()))


def assert_first_version_ran(lab):
    ran = {(row["machines"], row["metrics.code"], row["metrics.data"], row["status"]) for row in lab.rows()}
    assert {(*map(float, numbers), status) for *numbers, status in ran} == {(5, 1, 1, "feasible")}
    lab.assert_each_once(12)


def test_job_runs_what_was_submitted_and_goes_on_when_requeued(lab):
    slurm = Slurm(lab, nodes=1)
    write_project(lab, 1)
    command = ["study=ours.yaml", "output=out", "tracking=none", *JOB[-2:]]
    assert "invalid partition" in lab.refuses(*command, "cluster.slurm.partition=day", through=slurm.through)
    options = "cluster.slurm.options=['--hold','--mem-per-cpu=5000']"
    assert ": 12 solves" in lab.run(*command, options, through=slurm.through).stdout
    write_project(lab, 2)
    job = slurm.ask("squeue", "--noheader", "--format=%i")
    slurm.ask("scontrol", "release", job)
    slurm.wait_for(lab.waiting)
    assert len(lab.waiting()) == 1
    slurm.ask("scancel", "--batch", "--signal=USR1", job)
    slurm.wait_for(lambda: slurm.state() == "PENDING")
    assert not lab.waiting()
    write_project(lab, 3)
    (lab.folder / "ours.py").unlink()
    lab.open_gate()
    slurm.wait_for(lambda: slurm.state() == "COMPLETED")
    assert "Requeueing the job" in (lab.folder / "out/job.log").read_text()
    assert_first_version_ran(lab)


@pytest.mark.parametrize(
    ("given", "written"),
    [
        ({"cores": 2}, ["--mem-per-cpu=1812M"]),
        ({"memory": "8GiB"}, ["--mem=8192M"]),
        ({"options": ["--mem-per-cpu=3G"]}, ["--mem-per-cpu=3G"]),
        ({"options": ["--mem-bind=local", "--mem 0"]}, ["--mem-bind=local", "--mem"]),
    ],
)
def test_memory_is_asked_for_once(tmp_path, given, written):
    job = write_job(tmp_path, "study", SlurmConfig(**given), Limits(memory_limit=10**9), "argument")
    assert [word for word in job.read_text().split() if word.startswith("--mem")] == written


@pytest.mark.slow
def test_job_array_is_one_study_although_cellrun_is_updated_and_its_last_task_requeues(lab):
    slurm, installed = Slurm(lab, nodes=2), lab.folder / ".installed"
    for package in ("cellmodels", "conf", "runner"):
        shutil.copytree(ROOT / package, installed / package)
    lab.env["PYTHONPATH"] = str(installed)
    terms = ["cluster.slurm.shards=2", "cluster.slurm.options=['--hold']"]
    assert "12 solves in 2 shards" in lab.run(*TINY, *JOB[-4:], *terms, through=slurm.through).stdout
    (installed / "runner/study/schedule.py").write_text("class Schedule:\n    'Of a broken update'")
    array = slurm.ask("squeue", "--noheader", "--format=%F")
    slurm.ask("scontrol", "release", array)
    slurm.wait_for(lambda: len(lab.waiting()) == 2)
    slurm.ask("scancel", "--batch", "--signal=USR1", f"{array}_2")
    slurm.wait_for(lambda: "PENDING" in slurm.state())
    assert sorted(slurm.state().split()) == ["PENDING", "RUNNING"]
    lab.open_gate()
    slurm.wait_for(lambda: slurm.state().split() == ["COMPLETED"] * 2)
    assert [len(solves_in(file)) for file in (lab.folder / "out").glob("journal-*.jsonl")] == [6, 6]
    assert len(lab.rows()) == 12
    assert lab.query("select status from runs where lifecycle_stage = 'active'") == [("FINISHED",)] * 12


@pytest.mark.slow
def test_job_uses_every_node_and_slurm_itself_sends_the_warning(lab):
    slurm = Slurm(lab, nodes=2)
    terms = ["cluster.slurm.nodes=2", "cluster.slurm.time=5", "cluster.slurm.warning=180", "time_limit=90"]
    lab.run(*JOB, *terms, "cluster.slurm.requeues=0", through=slurm.through)
    slurm.wait_for(lambda: len(lab.waiting()) == 2)
    assert {process.environ()["SLURMD_NODENAME"] for process in lab.waiting()} == {"n1", "n2"}
    slurm.wait_for(lambda: slurm.state() == "FAILED")
    assert "Stopped with" in (lab.folder / "out/job.log").read_text()
    assert not lab.waiting()
