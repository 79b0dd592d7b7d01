"""The forked process in which a method runs."""

import contextlib
import faulthandler
import os
import signal
import sys
import traceback
from pathlib import Path
from typing import Any, NoReturn

from cellmodels.core import Instance, Ledger, Method, Run
from cellmodels.core.attempt import attempt
from cellmodels.core.clock import Clock
from runner.execute.channel import Finished, Sender, Ticking
from runner.execute.job import Solve
from runner.system.errors import STOP_SIGNALS
from runner.system.processes import die_with_parent


def live(instance: Instance[Any], method: Method, solve: Solve, events: int, output: int) -> NoReturn:
    """Never returns into the supervisor's code, whatever the method does."""
    code = 1
    try:
        _detach(output)
        _solve(instance, method, solve, Sender(events))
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
    sys.stdout, sys.stderr = (
        os.fdopen(stream, "w", buffering=1, errors="backslashreplace", closefd=False) for stream in (1, 2)
    )
    faulthandler.enable(sys.stderr)


def _solve(instance: Instance[Any], method: Method, solve: Solve, sender: Sender) -> None:
    parameters = method.parameters(solve.params)
    ledger = Ledger(instance, solve.goals)

    def tell_time(paused: bool) -> None:
        sender.send(Ticking(not paused, clock.seconds, clock.paused_cpu_seconds))

    clock = Clock(tell_time)
    tell_time(paused=False)
    run = Run(ledger, solve.seed, solve.limits, clock, sender.send)
    finished = Finished(attempt(ledger, method, parameters, run, clock, sender.send), clock.seconds)
    for stream in (sys.stdout, sys.stderr):
        with contextlib.suppress(OSError, ValueError):
            stream.flush()
    sender.send(finished)
