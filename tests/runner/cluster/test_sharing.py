"""Clusters that others use too, that grow and shrink, and that cellrun did not start."""

import contextlib
import json
import time

import pytest

from runner.cluster.discovery import with_environment
from runner.config.cluster import Cluster as Config
from runner.journal.running import read_running
from runner.system.provenance import ROOT
from tests.runner.cluster.machines import Cluster, Host, TheirCluster, network
from tests.runner.lab import CELLRUN, UNTRACKED, wait_for

QUICK = [*UNTRACKED, "methods=[mine.solve]", "seeds=2"]
GATED = [*UNTRACKED, "methods=[mine.gated]", "time_limit=600"]
FAKE_PROVIDER = "ray.autoscaler._private.fake_multi_node.node_provider.FakeMultiNodeProvider"
HEAD_ID = "f" * 51 + "00000"


def test_a_study_gives_cores_back_takes_free_ones_anywhere_and_says_what_it_waits_for(lab):
    host = Host(lab)
    cluster = Cluster(lab, through=host.through)
    cluster.join(2, through=host.through)

    def start(*arguments, **options):
        return lab.start(*arguments, cluster.overrides[1], through=host.through, **options)

    first = start(*GATED, "seeds=5", cluster.overrides[0]).wait_for(lambda: len(lab.solves()) == 4)
    second = start(*GATED, "seeds=[4]", "output=second", "cluster.address=auto")
    second.wait_for(lambda: len(lab.waiting()) == 2)
    third = start(*QUICK, "output=third", env={"RAY_ADDRESS": cluster.address})
    third.wait_for(lambda: "other jobs hold the cluster's 2 cores" in third.stdout)
    assert f"RAY_ADDRESS={cluster.address}" in third.stdout
    third.wait_for(lambda: "other jobs hold" in read_running(lab.folder / "third")["waiting"])
    state = read_running(lab.folder / "second")
    assert sorted(node["busy"] for node in state["nodes"]) == [0, 1]
    assert [(solve["method"], solve["seed"]) for solve in state["running"]] == [("mine.gated", 4)]
    lab.open_gate()
    assert [each.ends().warnings for each in (first, second, third)] == [[]] * 3
    assert [len(lab.rows(name)) for name in ("out", "second", "third")] == [5, 1, 2]
    assert read_running(lab.folder / "second")["running"] == []


@pytest.mark.parametrize(
    ("variable", "config", "address", "words"),
    [
        ("head:6379", {}, "head:6379", "Using the Ray cluster"),
        ("head:6379", {"address": "auto"}, "head:6379", "Using the Ray cluster"),
        ("head:6379", {"address": "local"}, None, "is not used"),
        ("head:6379", {"address": "other:1"}, "other:1", "is not used"),
        ("head:6379", {"slurm": {"nodes": 1}}, None, "is not used"),
        ("http://head:8265", {}, None, "is not used"),
        ("ray://head:10001", {}, None, "is not used"),
    ],
)
def test_ray_address_is_never_ignored_in_silence(monkeypatch, capsys, variable, config, address, words):
    monkeypatch.setenv("RAY_ADDRESS", variable)
    assert with_environment(Config(**config)).address == address
    assert words in "".join(capsys.readouterr())


@pytest.mark.slow
@pytest.mark.parametrize("version", [1, 2])
def test_autoscaler_adds_nodes_up_to_the_cap_and_takes_them_away_again(lab, version):
    worker = {"resources": {"CPU": 1, "object_store_memory": 10**8}, "node_config": {}}
    # Named as an external one, since Ray's wheel lacks the defaults of this provider.
    provider = {"type": "external", "module": FAKE_PROVIDER, "head_node_id": HEAD_ID}
    switches = ("use_node_id_as_ip", "disable_node_updaters", "disable_launch_config_check")
    config = {
        "cluster_name": "fake_multinode",
        "max_workers": 4,
        "idle_timeout_minutes": 0.3,
        "head_node_type": "ray.head.default",
        "available_node_types": {
            "ray.head.default": {"resources": {"CPU": 0}, "node_config": {}, "max_workers": 0},
            "worker": worker | {"min_workers": 0, "max_workers": 4},
        },
        "provider": provider | dict.fromkeys(switches, True) | {"launch_multiple": version == 2},
        **{name: {} for name in ("auth", "file_mounts")},
        "cluster_synced_files": [],
        **{f"{kind}_commands": [] for kind in ("initialization", "setup", "head_setup", "worker_setup")},
        **{f"{kind}_start_ray_commands": [] for kind in ("head", "worker")},
    }
    (lab.folder / "autoscaling.json").write_text(json.dumps(config))
    env = {
        "RAY_FAKE_CLUSTER": "1",
        "AUTOSCALER_UPDATE_INTERVAL_S": "1",
        "RAY_enable_autoscaler_v2": str(version - 1),
    }
    if version == 2:
        env |= {"RAY_CLOUD_INSTANCE_ID": HEAD_ID, "RAY_OVERRIDE_NODE_ID_FOR_TESTING": HEAD_ID}
    options = [f"--autoscaling-config={lab.folder / 'autoscaling.json'}", "--include-dashboard=false"]
    with contextlib.closing(TheirCluster(lab, *options, env=env)) as cluster:
        command = [*GATED, "seeds=12", f"cluster.address={cluster.address}", "cluster.cores=2"]
        study = lab.start(*command, through=cluster.through).wait_for(lambda: len(lab.waiting()) == 2)
        time.sleep(10)  # the autoscaler has several rounds to overshoot
        assert cluster.nodes() == 3
        if version == 1:
            lab.open_gate()
            study.ends()
            lab.assert_each_once(12)
        else:
            study.process.kill()
        wait_for(lambda: cluster.nodes() == 1, "the workers to go", pause=1)
        time.sleep(10)
        assert cluster.nodes() == 1


@pytest.mark.slow
def test_study_started_by_ray_job_submit_runs_on_that_cluster(lab):
    pytest.importorskip("aiohttp_cors")
    project = lab.folder / "project"
    project.mkdir()
    (lab.folder / "mine.py").rename(project / "mine.py")
    with contextlib.closing(TheirCluster(lab, "--num-cpus=1", "--dashboard-host=127.0.0.1")) as cluster:
        submit = ["job", "submit", "--address=http://127.0.0.1:8265", f"--working-dir={project}"]
        job = cluster.ray(*submit, "--", *CELLRUN, *QUICK, f"output={lab.folder / 'out'}").ends()
        assert f"Using the Ray cluster at RAY_ADDRESS={cluster.address}" in job.stdout
        assert [row["status"] for row in lab.rows()] == ["feasible"] * 2


UNKNOWN_RAY = """
import sys
if {"node", "runner.cluster.node"} & set(sys.orig_argv):
    from ray._private.node import Node
    Node.start_telemetry = print
"""


@pytest.mark.slow
def test_a_ray_with_other_internals_starts_no_head_but_joins_a_cluster(lab):
    (lab.folder / "site").mkdir()
    (lab.folder / "site/sitecustomize.py").write_text(UNKNOWN_RAY)
    (host,) = network(lab, 1)
    unknown = {"env": {"PYTHONPATH": f"{lab.folder / 'site'}:{ROOT}"}, "through": host.through}
    refusal = lab.run(*QUICK, status=3, **unknown).stderr
    assert "cloud metadata services (its nodes have the unknown start_telemetry)" in refusal
    cluster = Cluster(lab, "10.201.0.1", host.through)
    (node,) = cluster.join(**unknown)
    lab.run(*QUICK, *cluster.overrides, through=host.through)
    lab.assert_each_once(2)
    node.process.terminate()
    node.ends()
    assert sum(process.name() == "raylet" for process in lab.processes()) == 1
