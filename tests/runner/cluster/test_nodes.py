"""Studies on an existing cluster of real Ray nodes."""

import shutil

import pytest

from runner.system.provenance import ROOT
from tests.runner.cluster.machines import Cluster, network
from tests.runner.lab import UNTRACKED, free_port, living_descendants, require_namespaces, wait_for

GATED = [*UNTRACKED, "methods=[mine.gated]", "seeds=12"]


def is_solving(lab, node):
    return set(lab.waiting()) & set(living_descendants(node.process.pid))


def test_three_nodes_of_which_one_joins_late_and_one_dies(lab):
    cluster = Cluster(lab)
    first, _ = cluster.join(2)
    study = lab.start(*GATED, *cluster.overrides).wait_for(lambda: len(lab.waiting()) == 2)
    (late,) = cluster.join()
    study.wait_for(lambda: is_solving(lab, late))
    first.kill_tree()
    lab.open_gate()
    assert "is lost; solves to run again: 1" in study.ends().stderr
    lab.assert_each_once(12)
    assert {row["status"] for row in lab.rows()} == {"feasible"}


def test_users_method_reaches_a_node_that_shares_no_files(lab):
    require_namespaces()
    cluster = Cluster(lab)
    project = lab.folder / "project"
    project.mkdir()
    shutil.copy(lab.folder / "mine.py", project / "helpers.py")
    (project / "ours.py").write_text(
        "def solve(instance, run):\n    import helpers\n    helpers.solve(instance, run)"
    )
    cluster.join(
        through=["unshare", "--mount", "sh", "-c", 'mount -t tmpfs empty "$0" && exec "$@"', project]
    )
    lab.run(*UNTRACKED, "methods=[ours.solve]", *cluster.overrides, cwd=project)
    assert [row["status"] for row in lab.rows("project/out")] == ["feasible"]


def test_wrong_token_other_code_and_too_many_threads_are_refused(lab):
    cluster = Cluster(lab)
    other = lab.folder / "other"
    for package in ("cellmodels", "runner"):
        shutil.copytree(ROOT / package, other / package, ignore=shutil.ignore_patterns("*.nb?"))
    with (other / "cellmodels/ledger.py").open("a") as file:
        file.write("# another version\n")
    cluster.join(env={"PYTHONPATH": str(other)})
    command = [*UNTRACKED, "methods=[mine.solve]", *cluster.overrides]
    (lab.folder / "guess").write_text("0" * 64)
    assert "asks for a token" in lab.refuses(*command[:-1])
    assert "refuses the token" in lab.refuses(*command, "cluster.token_file=guess")
    assert "no node can hold a solve with threads=2" in lab.refuses(*command, "threads=2", "cluster.wait=1")
    assert "has another version of cellrun" in lab.run(*command, status=2).stderr
    assert not lab.solves()


def test_address_where_nothing_listens_is_refused(lab):
    address = f"cluster.address=127.0.0.1:{free_port()}"
    assert "nothing answers there" in lab.refuses(*UNTRACKED, "methods=[mine.solve]", address)


def test_private_head_dies_and_the_study_is_resumed(lab):
    study = lab.start(*GATED).wait_for(lab.waiting)
    next(process for process in lab.processes() if process.name() == "gcs_server").kill()
    assert "The same command goes on" in study.ends(3).stderr
    wait_for(lambda: not lab.processes())
    lab.open_gate()
    lab.run(*GATED)
    lab.assert_each_once(12)


@pytest.mark.slow
def test_clusters_head_dies_and_the_study_is_resumed_on_a_new_one(lab):
    cluster = Cluster(lab)
    cluster.join(3)
    study = lab.start(*GATED, *cluster.overrides).wait_for(lambda: len(lab.waiting()) == 3)
    cluster.head.kill_tree()
    assert "The same command goes on" in study.ends(3).stderr
    lab.open_gate()
    cluster = Cluster(lab)
    cluster.join(3)
    lab.run(*GATED, *cluster.overrides)
    lab.assert_each_once(12)


@pytest.mark.slow
def test_solve_that_kills_its_node_cannot_take_down_the_rest(lab):
    cluster = Cluster(lab)
    nodes = cluster.join(3)
    (lab.folder / "mine.yaml").write_text(
        "instances:\n"
        "  sound: {model: grouping, replicates: 30, methods: [mine.solve]}\n"
        "  fatal: {model: grouping, methods: [mine.kills_its_node]}\n"
    )
    lab.run("study=mine.yaml", "output=out", "tracking=none", *cluster.overrides, status=1)
    fatal, *sound = lab.rows()
    assert (fatal["status"], fatal["message"]) == ("error", "its node died under it 2 times")
    assert [row["status"] for row in sound] == ["feasible"] * 30
    assert sum(node.process.poll() is None for node in nodes) == 1


@pytest.mark.slow
def test_solves_of_a_node_that_is_cut_off_run_elsewhere(lab):
    head, desk, *others = network(lab, 5)
    cluster = Cluster(lab, "10.201.0.1", head.through)
    for host in others:
        cluster.join(through=host.through)
    study = lab.start(*GATED, *cluster.overrides, through=desk.through)
    study.wait_for(lambda: len(lab.waiting()) == 3)
    others[0].ip("link set wire down")
    lab.open_gate()
    study.wait_for(lambda: "is lost" in study.stderr)
    others[0].ip("link set wire up")
    assert "(10.201.0.3) is lost; solves to run again: 1" in study.ends().stderr
    lab.assert_each_once(12)
