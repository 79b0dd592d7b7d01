import itertools
import threading
import time

from numba.core.compiler_lock import global_compiler_lock

import cellmodels
from cellmodels.search import Heuristic, HeuristicDriver, growing_rounds

PLANT = cellmodels.generate("grouping", seed=0)


class Walker(Heuristic):
    """Notes its random numbers at each report. Its slices wait for each other, so they must overlap."""

    def __init__(self, rng, notes, meet):
        self.rng, self.notes, self.meet = rng, notes, meet

    def fork(self, rng):
        return type(self)(rng, self.notes, self.meet)

    def schedule(self):
        return self.own_rounds(growing_rounds(2, 1, growth=2))

    def advance(self, heat):
        self.meet(self)
        self.drawn = self.rng.random(), heat.last
        return True

    def report(self):
        assert threading.current_thread() is threading.main_thread()
        self.notes.append((self.thread, *self.drawn))


def walk(meet, kind=Walker, **limits):
    notes = []

    def method(instance, run):
        HeuristicDriver(kind(run.rng, notes, meet), run).search()

    return cellmodels.solve(PLANT, method, **limits), notes


def test_threads_overlap_take_rounds_in_turn_and_report_in_order():
    barrier, before = threading.Barrier(3, timeout=30), threading.active_count()
    first, second = (walk(lambda walker: barrier.wait(), threads=3, iterations=9)[1] for _ in range(2))
    assert first == second
    assert [thread for thread, _, _ in first] == [0, 1, 2] * 9
    assert len({drawn for _, drawn, _ in first}) == 27
    ends = [[step + 1 for step, note in enumerate(first[thread::3]) if note[2]] for thread in range(3)]
    assert ends == [[1, 1 + 8], [2], [4]]
    assert threading.active_count() <= before


def test_a_heuristic_that_does_not_fork_runs_as_on_one_thread():
    single = type("Single", (Walker,), {"fork": Heuristic.fork})
    one, four = (walk(lambda walker: None, single, threads=count, iterations=5)[1] for count in (1, 4))
    assert one == four
    assert len(one) == 5


def test_an_error_on_another_thread_ends_the_solve():
    result, _ = walk(lambda walker: 1 / (1 - walker.thread), threads=2, iterations=2)
    assert (result.status, result.message) == ("error", "ZeroDivisionError: division by zero")


def test_compiling_on_another_thread_is_off_the_clock():
    calls = itertools.count()

    def meet(walker):
        if walker.thread == 1 and next(calls) == 0:
            with global_compiler_lock:
                time.sleep(1.5)

    _, notes = walk(meet, threads=2, iterations=2, time_limit=1.2)
    assert len(notes) == 4
