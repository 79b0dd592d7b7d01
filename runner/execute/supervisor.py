"""Runs one solve in a child process group.

The supervising process has one thread and no other children, so forking is safe and everything
below it belongs to the solve.
"""

import gc
import os
import shutil
import sys
import tempfile
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path
from typing import Any

from cellmodels.core import Goals, Instance, Ledger, Limits, Result, Stop, find_method, find_model, fix_goals
from cellmodels.core.limits import cutoff_time
from cellmodels.solving import solve as solve_in_process
from runner.execute import child
from runner.execute.channel import Sender
from runner.execute.cores import Cores
from runner.execute.gauge import Gauge
from runner.execute.job import Solve
from runner.execute.usage import Sampler, used_files
from runner.execute.watch import Watch
from runner.plan.snapshot import Workspace
from runner.system import processes


@dataclass(frozen=True)
class Supervisor:
    lifeline: int | None = None
    """A descriptor that turns readable when whoever wants the result is gone."""
    gauge: Gauge | None = None
    attended: bool = False
    """The solve's output is shown, and Ctrl-C ends it with its best design instead of raising."""
    workspace: Workspace | None = None
    """Only a supervisor of users' code has one."""
    folder: Path | None = None
    """Where each solve of users' code gets a folder of its own."""

    def solve(self, instance: Instance[Any], solve: Solve) -> Result:
        if self.workspace:
            return self.solve_users_code(lambda: instance, solve)[0]
        method = find_method(instance.model, solve.method)
        method.require()
        method.parameters(solve.params)  # builds their schema once, not in each fork
        _rehearse(instance.model, solve.method, solve.limits.solver)
        return self._supervise(
            partial(child.solve_built_in, instance, method, solve), lambda: instance, solve
        )

    def solve_users_code(
        self, load: Callable[[], Instance[Any]], solve: Solve
    ) -> tuple[Result, dict[str, str | None]]:
        """The result, and the files that went into it. `load` may import a user's model, so it waits."""
        assert self.workspace is not None
        folder = Path(tempfile.mkdtemp(dir=self.folder))  # no finalizer, which the fork would run at its exit
        try:
            started = folder.stat().st_ctime_ns
            work = partial(child.solve_users_code, load, solve, self.workspace, folder)
            with closing(Cores(solve.limits.threads)) as cores:
                result = self._supervise(work, load, solve, cores, Sampler(self.workspace, folder))
            return result, used_files(self.workspace, folder, started, solve.pinned)
        finally:
            shutil.rmtree(folder, ignore_errors=True)

    def fix_goals(self, instance: Instance[Any], limits: Limits) -> Goals:
        unseen = replace(self, gauge=None, attended=False)  # these solves are of other problems
        return fix_goals(
            instance, lambda crisp, goals: unseen.solve(crisp, Solve("exact", limits, goals=goals))
        )

    def _supervise(
        self,
        work: Callable[[Sender], None],
        load: Callable[[], Instance[Any]],
        solve: Solve,
        cores: Cores | None = None,
        sampler: Sampler | None = None,
    ) -> Result:
        processes.adopt_orphans()
        (events, events_in), (output, output_in) = os.pipe(), os.pipe()
        sys.stdout.flush()
        pid = os.fork()
        if pid == 0:
            if self.lifeline is not None:
                os.close(self.lifeline)
            if cores:
                gc.freeze()  # what the host has made is not the solve's to search or to close
                cores.confine()
                cores.close()  # the claims are the supervisor's
            child.live(partial(work, Sender(events_in)), output_in)
        os.close(events_in)
        os.close(output_in)
        try:
            ledger = Ledger(load(), solve.goals, cutoff_time(solve.limits))
        except BaseException:
            processes.kill_descendants()
            raise
        watch = Watch(pid, ledger, solve.limits, (events, output), self.lifeline, echo=self.attended)

        def on_look() -> None:
            if self.gauge:
                self.gauge.show(watch.seconds, ledger.objective, ledger.bound)
            if cores:
                cores.review(pid)
            if sampler:
                sampler.look()

        try:
            watch.until_stopped(on_look)
            if self.workspace:
                watch.await_exit()
        except KeyboardInterrupt:
            if not self.attended:
                raise
            watch.halt(Stop.KILLED, "interrupted")
        finally:
            watch.end_processes()
        return watch.result()


@cache
def _rehearse(model: str, method: str, solver: str) -> None:
    """Load the method's libraries and kernels here, once, so that each forked solve has them."""
    for instance in find_model(model).rehearsals():
        solve_in_process(instance, method, iterations=1, time_limit=5, solver=solver)
