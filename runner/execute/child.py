"""The forked process in which a method runs."""

import contextlib
import faulthandler
import os
import signal
import sys
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any, NoReturn

from cellmodels.core import Instance, Ledger, Method, Run, find_method
from cellmodels.core.attempt import attempt
from cellmodels.core.clock import Clock
from cellmodels.core.imports import around_loading
from cellmodels.core.seeding import seed_globals
from runner.execute import script
from runner.execute.channel import Finished, Sender, Ticking
from runner.execute.job import Solve
from runner.execute.program import command_for, run_program
from runner.plan.own_files import texts_in
from runner.plan.snapshot import Workspace
from runner.system.errors import STOP_SIGNALS
from runner.system.processes import die_with_parent


def live(work: Callable[[], None], output: int) -> NoReturn:
    """Never returns into the supervisor's code, whatever the method does."""
    code = 1
    try:
        _detach(output)
        work()
        code = 0
    except BaseException as error:
        traceback.print_exc()
        if isinstance(error, SystemExit) and isinstance(error.code, int):
            code = error.code
    finally:
        os._exit(code)


def _detach(output: int) -> None:
    os.setpgid(0, 0)
    die_with_parent()
    for number in STOP_SIGNALS:
        signal.signal(number, signal.SIG_DFL)
    with contextlib.suppress(OSError):  # if the node runs out of memory, the solve is the one to go
        Path("/proc/self/oom_score_adj").write_text("1000")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(output, 1)
    os.dup2(output, 2)
    sys.stdout, sys.stderr = sys.__stdout__, sys.__stderr__ = [  # type: ignore[misc]
        os.fdopen(stream, "w", buffering=1, errors="backslashreplace", closefd=False) for stream in (1, 2)
    ]
    faulthandler.enable(sys.stderr)


def solve_built_in(instance: Instance[Any], method: Method, solve: Solve, send: Sender) -> None:
    parameters, ledger = method.parameters(solve.params), Ledger(instance, solve.goals)
    clock = _clock(send)
    run = Run(ledger, solve.seed, solve.limits, clock, send)
    _finish(
        send,
        Finished(attempt(ledger, method, parameters, run, clock, send), clock.seconds),
    )


def solve_users_code(
    load: Callable[[], Instance[Any]], solve: Solve, workspace: Workspace, folder: Path, send: Sender
) -> None:
    """The user's modules are imported here, in each solve anew, and a method's own are on the clock."""
    clock, entropy = _clock(send), script.Entropy(solve.seed)

    def function(instance: Instance[Any], run: Run) -> object:
        if solve.program:
            with clock.paused():
                command = command_for(solve.program, solve.params, instance, run)
            run_program(command, instance, run)
            return None
        method = find_method(instance.model, solve.method)
        with clock.paused():
            parameters = method.parameters(solve.params)
            for text in texts_in(parameters):  # compiled code may open it
                observer.mention(text)
            seed_globals(solve.seed)
        return method.function(instance, run, **parameters)

    with around_loading(entropy.after_import):
        with clock.paused():
            observer = script.begin(workspace, folder, solve.seed)
            entropy.take_over()
            ledger = Ledger(load(), solve.goals)
            run = Run(ledger, solve.seed, solve.limits, clock, send)
            run.scratch = folder / "scratch"
            run.scratch.mkdir()
        try:
            stop = attempt(ledger, Method(function), {}, run, clock, send)
            _finish(send, Finished(stop, clock.seconds))
        finally:
            with clock.paused():
                script.end()


def _clock(send: Sender) -> Clock:
    def tell_time(paused: bool) -> None:
        send(Ticking(not paused, clock.seconds, clock.paused_seconds, clock.paused_cpu_seconds))

    clock = Clock(tell_time)
    tell_time(paused=False)
    return clock


def _finish(send: Sender, finished: Finished) -> None:
    for stream in (sys.stdout, sys.stderr):
        with contextlib.suppress(OSError, ValueError, AttributeError):
            stream.flush()
    send(finished)
