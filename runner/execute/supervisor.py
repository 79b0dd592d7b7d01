"""Runs one solve in a child process group, and enforces its limits from outside.

The supervising process has one thread and no other children, so forking is safe and everything
below it belongs to the solve.
"""

import contextlib
import os
import selectors
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from cellmodels.core import (
    Goals,
    Instance,
    Ledger,
    Limits,
    Result,
    Status,
    Stop,
    Verdict,
    find_method,
    find_model,
    fix_goals,
    kill_time,
)
from cellmodels.core.ledger import Event
from cellmodels.core.limits import in_words
from cellmodels.solving import solve as solve_in_process
from runner.execute import child
from runner.execute.channel import Finished, Receiver, Ticking
from runner.execute.gauge import Gauge
from runner.execute.job import PREPARATION_ALLOWANCE, Solve
from runner.system import processes

#: Seconds between looks at the clock and the memory. Each look takes CPU from the solves, so they
#: are frequent only near a limit.
SHORTEST_POLL, LONGEST_POLL = 0.02, 0.2
#: Bytes a second that no process fills.
FASTEST_GROWTH = 1e10
#: Bytes kept from the end of a solve's output.
LOG_TAIL = 16_000
#: Bytes in the unit of `ru_maxrss`.
RSS_UNIT = 1 if sys.platform == "darwin" else 1024


@dataclass(frozen=True)
class Supervisor:
    lifeline: int | None = None
    """A descriptor that turns readable when whoever wants the result is gone."""
    echo: Callable[[bytes], object] = lambda output: None
    gauge: Gauge | None = None
    keep_on_interrupt: bool = False
    """Ctrl-C ends the solve with its best design instead of raising."""

    def solve(self, instance: Instance[Any], solve: Solve) -> Result:
        method = find_method(instance.model, solve.method)
        method.require()
        method.parameters(solve.params)  # builds their schema once, not in each fork
        if method.built_in:
            _rehearse(instance.model, solve.method, solve.limits.solver)
        processes.adopt_orphans()
        (events, events_in), (output, output_in) = os.pipe(), os.pipe()
        sys.stdout.flush()
        pid = os.fork()
        if pid == 0:
            if self.lifeline is not None:
                os.close(self.lifeline)
            child.live(instance, method, solve, events_in, output_in)
        os.close(events_in)
        os.close(output_in)
        watch = _Watch(self, pid, Ledger(instance, solve.goals), solve, events, output)
        try:
            watch.until_stopped()
        except KeyboardInterrupt:
            if not self.keep_on_interrupt:
                raise
            watch.halt(Stop.KILLED, "interrupted")
        finally:
            watch.end_processes()
        return watch.result()

    def fix_goals(self, instance: Instance[Any], limits: Limits) -> Goals:
        unseen = replace(self, gauge=None)  # the objectives are those of other problems
        return fix_goals(
            instance, lambda crisp, goals: unseen.solve(crisp, Solve("exact", limits, goals=goals))
        )


@cache
def _rehearse(model: str, method: str, solver: str) -> None:
    """Load the method's libraries and kernels here, once, so that each forked solve has them."""
    for instance in find_model(model).rehearsals():
        solve_in_process(instance, method, iterations=1, time_limit=5, solver=solver)


class _Watch:
    def __init__(
        self, supervisor: Supervisor, pid: int, ledger: Ledger, solve: Solve, events: int, output: int
    ) -> None:
        self._supervisor = supervisor
        self._pid = pid
        self._ledger = ledger
        self._limits = solve.limits
        self._events, self._output = events, output
        self._receiver = Receiver()
        self._selector = selectors.PollSelector()
        for pipe in (events, output):
            self._selector.register(pipe, selectors.EVENT_READ)
        self._born = self._tick_at = time.monotonic()
        self._tick = Ticking(False, 0.0, 0.0)
        self._log = b""
        self._peak = 0
        self._cpu_seconds = 0.0
        self._exit_code: int | None = None
        self._finished: Finished | None = None
        self._why = ""

    def until_stopped(self) -> None:
        if self._supervisor.lifeline is not None:
            self._selector.register(self._supervisor.lifeline, selectors.EVENT_READ)
        next_look = self._born + SHORTEST_POLL
        while self._finished is None:
            self._read(max(0.0, next_look - time.monotonic()))
            if self._finished is None and time.monotonic() >= next_look:
                self._look()
                next_look = time.monotonic() + self._safe_pause()

    def halt(self, stop: Stop, why: str) -> None:
        if self._finished is None:
            self._finished, self._why = Finished(stop, self._seconds()), why

    def end_processes(self) -> None:
        processes.kill(-self._pid)
        if self._exit_code is None:
            processes.kill(self._pid)
            self._reap(0)
        self._cpu_seconds += processes.kill_descendants()
        if self._supervisor.lifeline is not None:
            self._selector.unregister(self._supervisor.lifeline)
        while self._read(0):
            pass
        os.close(self._events)
        os.close(self._output)

    def result(self) -> Result:
        assert self._finished is not None
        stop, died = self._finished.stop, self._finished.stop is Stop.CRASH and bool(self._why)
        if self._why:
            self._ledger.record(Verdict(Status.ERROR if died else Status.UNSOLVED, self._why))
        result = self._ledger.conclude(stop, self._finished.seconds)
        return replace(
            result,
            cpu_seconds=max(0.0, self._cpu_seconds - self._tick.paused_cpu_seconds),
            peak_memory=self._peak,
            log=self._log.decode(errors="replace") + result.log[-LOG_TAIL:],
            exit_code=self._exit_code if died else None,
        )

    def _seconds(self) -> float:
        return self._tick.seconds + (time.monotonic() - self._tick_at if self._tick.running else 0.0)

    def _safe_pause(self) -> float:
        to_memory_limit = (self._limits.memory_limit - self._peak) / FASTEST_GROWTH
        to_kill = kill_time(self._limits) - self._seconds()
        return max(SHORTEST_POLL, min(to_memory_limit, to_kill, LONGEST_POLL))

    def _read(self, timeout: float) -> bool:
        ready = self._selector.select(timeout)
        for key, _ in ready:
            if key.fd == self._supervisor.lifeline:
                raise EOFError("nobody waits for this solve any more")
            data = os.read(key.fd, 1 << 20)
            if not data:
                self._selector.unregister(key.fd)
            elif key.fd == self._output:
                self._log = (self._log + data)[-LOG_TAIL:]
                self._supervisor.echo(data)
            else:
                for message in self._receiver.feed(data):
                    self._take(message)
        return bool(ready)

    def _take(self, message: object) -> None:
        if isinstance(message, Ticking):
            self._tick, self._tick_at = message, time.monotonic()
        elif isinstance(message, Finished):
            if self._finished is None or self._finished.stop is Stop.CRASH:  # the exit overtook the message
                self._finished, self._why = message, ""
        elif isinstance(message, Event):
            self._ledger.record(message)

    def _look(self) -> None:
        if self._reap(os.WNOHANG):
            self.halt(Stop.CRASH, f"the method's process {processes.how_it_ended(self._exit_code or 0)}")
            return
        if gauge := self._supervisor.gauge:
            gauge.show(self._seconds(), self._ledger.objective, self._ledger.bound)
        family = processes.descendants(os.getpid())
        memory, limit = processes.memory_of(family), self._limits.memory_limit
        if len(family) > 1 and memory > min(limit, 1.1 * self._peak):
            memory = processes.memory_of(family, shared_once=True)
        self._peak = max(self._peak, memory)
        if memory > limit:
            self.halt(Stop.MEMORY, f"killed at {in_words(memory)}; memory_limit is {in_words(limit)}")
        elif self._seconds() > kill_time(self._limits):
            self.halt(Stop.KILLED, f"killed for overrunning the time limit of {self._limits.time_limit:g} s")
        elif time.monotonic() - self._born - self._seconds() > PREPARATION_ALLOWANCE:
            self.halt(Stop.KILLED, f"killed after {PREPARATION_ALLOWANCE:g} s of importing and compiling")

    def _reap(self, options: int) -> bool:
        with contextlib.suppress(ChildProcessError):
            pid, status, usage = os.wait4(self._pid, options)
            if pid:
                self._exit_code = os.waitstatus_to_exitcode(status)
                self._cpu_seconds += usage.ru_utime + usage.ru_stime
                self._peak = max(self._peak, usage.ru_maxrss * RSS_UNIT)
        return self._exit_code is not None
