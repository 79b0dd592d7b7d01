"""Follows a solve's process from outside: takes its events and its output, and enforces its limits."""

import contextlib
import os
import selectors
import sys
import time
from collections.abc import Callable
from dataclasses import replace

from cellmodels.core import Ledger, Limits, Result, Status, Stop, Verdict, kill_time
from cellmodels.core.ledger import Event
from cellmodels.core.limits import in_words
from runner.execute.channel import Finished, Receiver, Ticking
from runner.execute.job import PREPARATION_ALLOWANCE
from runner.execute.output import TAIL, Output
from runner.system import processes

#: Seconds between looks at the clock and the memory. Each look takes CPU from the solves, so they
#: are frequent only near a limit.
SHORTEST_POLL, LONGEST_POLL = 0.02, 0.2
#: Bytes a second that no process fills.
FASTEST_GROWTH = 1e10
#: Seconds for which a method that has returned may go on writing its files and joining its threads.
EXIT_PATIENCE = 2.0
#: Bytes in the unit of `ru_maxrss`.
RSS_UNIT = 1 if sys.platform == "darwin" else 1024


class Watch:
    def __init__(
        self,
        pid: int,
        ledger: Ledger,
        limits: Limits,
        pipes: tuple[int, int],
        lifeline: int | None,
        *,
        echo: bool,
    ) -> None:
        self._lifeline, self._echo = lifeline, echo
        self._pid = pid
        self._ledger = ledger
        self._limits = limits
        self._events, self._output = pipes
        self._receiver = Receiver()
        self._selector = selectors.PollSelector()
        for pipe in pipes:
            self._selector.register(pipe, selectors.EVENT_READ)
        self._born = self._tick_at = self._halted_at = time.monotonic()
        self._tick = Ticking(False, 0.0, 0.0, 0.0)
        self._log = Output()
        self._several_report = False
        self._peak = 0
        self._cpu_seconds = 0.0
        self._exit_code: int | None = None
        self._finished: Finished | None = None
        self._why = ""
        self._exited_first = self._returned = False

    def until_stopped(self, on_look: Callable[[], None]) -> None:
        if self._lifeline is not None:
            self._selector.register(self._lifeline, selectors.EVENT_READ)
        next_look = self._born + SHORTEST_POLL
        while self._finished is None:
            self._read(max(0.0, next_look - time.monotonic()))
            if self._events not in self._selector.get_map():  # it is about to end
                next_look = min(next_look, time.monotonic() + 0.002)
            if self._finished is None and time.monotonic() >= next_look:
                self._look()
                on_look()
                next_look = time.monotonic() + self._safe_pause()

    def await_exit(self) -> None:
        deadline, pause = time.monotonic() + EXIT_PATIENCE, 0.0005
        while not self._why and not self._reap(os.WNOHANG) and time.monotonic() < deadline:
            self._read(pause := min(2 * pause, SHORTEST_POLL))

    def halt(self, stop: Stop, why: str) -> None:
        if self._finished is None:
            self._finished, self._why = Finished(stop, self.seconds), why
            self._halted_at = time.monotonic()

    def end_processes(self) -> None:
        processes.kill(-self._pid)
        if self._exit_code is None:
            processes.kill(self._pid)
            self._reap(0)
        self._cpu_seconds += processes.kill_descendants()
        if self._lifeline is not None:
            self._selector.unregister(self._lifeline)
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
        excluded = self._tick.paused_seconds + (
            0.0 if self._tick.running else max(0.0, self._halted_at - self._tick_at)
        )
        return replace(
            result,
            cpu_seconds=max(0.0, self._cpu_seconds - self._tick.paused_cpu_seconds),
            peak_memory=self._peak,
            excluded_seconds=excluded,
            log=self._log.text + result.log[-TAIL:],
            exit_code=self._exit_code if died else None,
        )

    @property
    def seconds(self) -> float:
        return self._tick.seconds + (time.monotonic() - self._tick_at if self._tick.running else 0.0)

    def _safe_pause(self) -> float:
        to_memory_limit = (self._limits.memory_limit - self._peak) / FASTEST_GROWTH
        to_kill = kill_time(self._limits) - self.seconds
        return max(SHORTEST_POLL, min(to_memory_limit, to_kill, LONGEST_POLL))

    def _read(self, timeout: float) -> bool:
        ready = self._selector.select(timeout)
        for key, _ in ready:
            if key.fd == self._lifeline:
                raise EOFError("nobody waits for this solve any more")
            data = os.read(key.fd, 1 << 20)
            if not data:
                self._selector.unregister(key.fd)
            elif key.fd == self._output:
                self._log.add(data)
                if self._echo:
                    with contextlib.suppress(OSError):
                        os.write(2, data)
            else:
                for pid, message in self._receiver.feed(data):
                    (self._take if pid == self._pid else self._take_from_child)(message)
        return bool(ready)

    def _take(self, message: object) -> None:
        if isinstance(message, Ticking):
            self._tick, self._tick_at = message, time.monotonic()
        elif isinstance(message, Finished):
            if self._finished is None or self._exited_first:
                self._finished, self._why = message, ""
            self._returned = True
        elif isinstance(message, Event) and not self._returned:
            (self._ledger.merge if self._several_report else self._ledger.record)(message)

    def _take_from_child(self, message: object) -> None:
        """A method's forked children report to the same run, but neither stop its clock nor end it."""
        ends_it = isinstance(message, Verdict) and message.status is not Status.INVALID
        if isinstance(message, Event) and not (ends_it or self._returned):
            self._several_report = True
            self._ledger.merge(message)

    def _look(self) -> None:
        if self._reap(os.WNOHANG):
            self._exited_first = True  # its last message may still be in the pipe
            if self._exit_code:
                self.halt(Stop.CRASH, f"the method's process {processes.how_it_ended(self._exit_code)}")
            else:
                self.halt(Stop.TIME_LIMIT if self.seconds >= self._limits.time_limit else Stop.FINISHED, "")
            return
        family = processes.descendants(os.getpid())
        memory, limit = processes.memory_of(family), self._limits.memory_limit
        if len(family) > 1 and memory > min(limit, 1.1 * self._peak):
            memory = processes.memory_of(family, shared_once=True)
        self._peak = max(self._peak, memory)
        if memory > limit:
            self.halt(Stop.MEMORY, f"killed at {in_words(memory)}; memory_limit is {in_words(limit)}")
        elif self.seconds > kill_time(self._limits):
            self.halt(Stop.KILLED, f"killed for overrunning the time limit of {self._limits.time_limit:g} s")
        elif time.monotonic() - self._born - self.seconds > PREPARATION_ALLOWANCE:
            self.halt(Stop.KILLED, f"killed after {PREPARATION_ALLOWANCE:g} s of importing and compiling")

    def _reap(self, options: int) -> bool:
        with contextlib.suppress(ChildProcessError):
            pid, status, usage = os.wait4(self._pid, options)
            if pid:
                self._exit_code = os.waitstatus_to_exitcode(status)
                self._cpu_seconds += usage.ru_utime + usage.ru_stime
                self._peak = max(self._peak, usage.ru_maxrss * RSS_UNIT)
        return self._exit_code is not None
