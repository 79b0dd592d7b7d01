"""The same command again does only what is missing, whatever happened in between."""

import signal
import subprocess

import pytest

from tests.runner.lab import TINY, UNTRACKED, require_namespaces, wait_for

GATED = ["methods=[mine.gated]", "seeds=12"]


def test_kill_of_the_driver_in_mid_line_loses_and_doubles_nothing(lab):
    command = [*TINY, "methods=[mine.gated,mine.solve]", "seeds=12"]
    study = lab.start(*command).wait_for(lambda: lab.waiting() and (lab.folder / "mlflow.db").exists())
    study.wait_for(lambda: lab.query("select * from runs"))
    study.process.kill()
    wait_for(lambda: not lab.processes(), "Ray to end with its driver")
    journal = lab.folder / "out/journal.jsonl"
    journal.write_bytes(journal.read_bytes()[:-40])
    before = lab.solves()
    lab.open_gate()
    lab.run(*command)
    assert lab.solves()[: len(before)] == before
    lab.assert_each_once(24, database="mlflow.db")


@pytest.mark.slow
def test_driver_outlives_ray_for_as_long_as_tracking_takes(lab):
    """Ray ends a driver that is still connected a minute after its head has gone."""
    study = lab.start(*TINY, *GATED).wait_for(lab.waiting)
    (follower,) = (each for each in lab.processes() if "runner.tracking.follower" in each.cmdline())
    follower.suspend()
    lab.open_gate()
    with pytest.raises(subprocess.TimeoutExpired):
        study.process.wait(80)
    follower.resume()
    assert study.ends().warnings == []
    lab.assert_each_once(12, database="mlflow.db")


def test_ctrl_c_leaves_no_process_and_says_how_to_go_on(lab):
    study = lab.start(*TINY, *GATED).wait_for(lab.waiting)
    assert "already running there (process" in lab.refuses(*TINY, *GATED)
    assert "Running as process" in lab.run("status", "out").stdout
    study.process.send_signal(signal.SIGINT)
    study.ends(130)
    assert not lab.processes()
    assert "same command again" in study.stdout
    assert study.stderr == ""
    assert len(lab.rows()) == len(lab.solves()) < 12
    assert "To go on: cellrun instances.tiny.model=grouping" in lab.run("status", "out").stdout
    lab.open_gate()
    lab.run(*TINY, *GATED)
    lab.assert_each_once(12, database="mlflow.db")


def test_only_what_is_missing_or_stale_runs(lab):
    def solved_by(*arguments):
        before = len(lab.solves())
        lab.run(*UNTRACKED, *arguments)
        return len(lab.solves()) - before

    assert solved_by("methods=[mine.solve,rank_order]", "seeds=2") == 4
    first = lab.rows()
    assert solved_by("seeds=2", "methods=[rank_order,mine.solve]", "cluster.address=127.0.0.1:1") == 0
    assert lab.rows() == first
    assert solved_by("methods=[mine.solve,rank_order]", "seeds=3") == 2
    assert solved_by("methods=[mine.solve]", "time_limit=7") == 1
    assert [row["time_limit"] for row in lab.rows()] == ["7.0"]
    assert solved_by("methods=[mine.solve,rank_order]", "seeds=2") == 0
    assert lab.rows() == first
    with (lab.folder / "mine.py").open("a") as file:
        file.write("# edited\n")
    assert solved_by("methods=[mine.solve,rank_order]", "seeds=2") == 2


def test_errors_are_retried_and_replace_their_runs(lab):
    command = [*TINY, "methods=[mine.flaky,mine.solve]", "seeds=2"]
    assert lab.run(*command, status=1).stderr.count("ConnectionError: no licence") == 2
    lab.open_gate()
    lab.run(*command)
    assert len(lab.solves()) == 6
    assert [row["status"] for row in lab.rows()] == ["feasible"] * 4
    assert lab.query("select status from runs where lifecycle_stage = 'active'") == [("FINISHED",)] * 4


def test_full_disk_stops_the_study_and_loses_nothing(lab):
    require_namespaces()
    (lab.folder / "out").mkdir()
    script = """
        mount -t tmpfs -o size=40k disk out
        "$@"; echo "first: $?"
        mount -o remount,size=50m out
        "$@"; echo "second: $?"
        cp -r out kept"""
    through = ["unshare", "--mount", "bash", "-c", script, "-"]
    done = lab.run(*UNTRACKED, "methods=[mine.solve]", "seeds=60", through=through)
    assert "first: 3" in done.stdout
    assert "second: 0" in done.stdout
    assert "done before" in done.stdout
    (line,) = done.stderr.splitlines()
    assert "No space left on device. The same command goes on" in line
    lab.assert_each_once(60, "kept")
