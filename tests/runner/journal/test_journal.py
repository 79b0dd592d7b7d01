"""Several writers in one folder, and syncs in groups."""

import errno
import os
import threading
from contextlib import closing

import pytest

from cellmodels import InputError
from runner.journal.index import Index
from runner.journal.journal import Journal
from runner.journal.lines import record_at
from runner.system.errors import Halted

PLAN = {"id": "plan", "command": "cellrun"}


def solve(key, time=0, status="feasible", seed=None):
    row = {"instance": "plant", "method": "ours", "seed": key if seed is None else seed}
    return {"key": str(key), "plan": "plan", "row": row, "time": time, "result": {"status": status}}


def test_lines_that_come_during_a_sync_share_the_next_and_are_not_safe_before(tmp_path, monkeypatch):
    with closing(Journal(tmp_path)) as journal:
        began, may_end, sizes = threading.Event(), threading.Event(), []

        def slow(file):
            sizes.append(os.fstat(file).st_size)
            began.set()
            may_end.wait()

        monkeypatch.setattr(os, "fsync", slow)
        journal.append("solve", solve(0))
        began.wait()
        for key in range(1, 50):
            journal.append("solve", solve(key))
        unsafe = journal.safe
        may_end.set()
        journal.sync()
        assert (unsafe, len(sizes)) == (0, 2)
        assert journal.safe == journal.end == sizes[-1]


def test_a_failed_sync_stops_the_driver_and_keeps_only_safe_lines(tmp_path, monkeypatch):
    def broken(file):
        raise OSError(errno.EIO, os.strerror(errno.EIO))

    with closing(Journal(tmp_path)) as journal:
        journal.append("solve", solve(0))
        journal.sync()
        monkeypatch.setattr(os, "fsync", broken)
        journal.append("solve", solve(1))
        for step in (journal.sync, lambda: journal.append("solve", solve(2))):
            with pytest.raises(Halted, match="Input/output error"):
                step()
    assert list(Index.read(tmp_path).solves) == ["0"]


def test_shards_files_read_as_one_in_which_the_later_record_counts(tmp_path):
    with closing(Journal(tmp_path, 1, 2)) as first, closing(Journal(tmp_path, 2, 2)) as second:
        first.begin(PLAN)
        second.begin(PLAN)
        reader = Index.read(tmp_path)
        second.append("solve", solve(0, 1, "error"))
        second.append("solve", solve(1, 2))
        second.append("solve", solve(2, 3))
        first.append("solve", solve(0, 4))
        first.append("reuse", solve(1, seed=7))
        first.append("stale", {"keys": ["2"], "time": 5})
        news = reader.refresh()
    assert (len(news), reader.refresh()) == (6, [])
    assert all(record_at(tmp_path, offset) == record for offset, record in news)
    assert {slot[2]: filled.key for slot, filled in reader.current.items()} == {0: "0", 1: "1", 7: "1"}
    assert reader.counts() == {"feasible": 3}


def test_shards_agree_on_goals_and_refuse_what_would_overlap(tmp_path):
    with closing(Journal(tmp_path, 1, 2)) as first, closing(Journal(tmp_path, 2, 2)) as second:
        first.begin(PLAN)
        for other in ((0, 0), (1, 2), (3, 4)):
            with pytest.raises(InputError, match=r"already running there .* shard 1/2"):
                Journal(tmp_path, *other)
        with pytest.raises(InputError, match="other config, code or data"):
            second.begin(PLAN | {"id": "edited"})
        for journal, cost in ((second, 10), (first, 11)):
            journal.append("goals", {"digest": "plant", "limits": 60, "values": {"cost": cost}})
        for index in (first.index, second.index, Index.read(tmp_path)):
            assert [goals["values"] for goals in index.goals["plant"]] == [{"cost": 10}]


def test_a_plans_stale_record_empties_its_slots_and_keeps_the_solves_for_reuse(tmp_path):
    with closing(Journal(tmp_path)) as journal:
        journal.begin(PLAN)
        journal.append("solve", solve(0))
        journal.append("stale", {"plan": "plan", "keys": ["0"], "time": 1})
        assert (Index.read(tmp_path).current, list(journal.index.solves)) == ({}, ["0"])
        journal.append("reuse", solve(0))
    assert Index.read(tmp_path).counts() == {"feasible": 1}
