"""The long-lived process from which a worker's solves are forked.

A Ray worker has threads and cannot fork safely, and a fresh interpreter per solve would spend seconds on
imports. The host ends, with whatever it runs, when its connection closes.
"""

import contextlib
import os
import sys
import tempfile
from multiprocessing.connection import Connection
from pathlib import Path

from cellmodels.core import verdict_of
from runner.execute.gauge import Gauge
from runner.execute.job import FixGoals, Job
from runner.execute.supervisor import Supervisor
from runner.plan.packing import unpack
from runner.system.errors import raise_on_stop_signals
from runner.system.provenance import hardware, versions


def _do(job: Job, supervisor: Supervisor) -> object:
    """A result as data, or goals, or a verdict on why there are none."""
    instance, work = unpack(job.instance), job.work
    if isinstance(work, FixGoals):
        return supervisor.fix_goals(instance, work.limits)
    return supervisor.solve(instance, work).to_dict()


def serve(connection: Connection, scratch: Path, gauge: Gauge) -> None:
    code, directory = connection.recv()
    # Cached bytecode is matched to its source by the second, so a quick edit could run stale code.
    sys.dont_write_bytecode = True
    code.install(scratch)
    os.chdir(directory if os.path.isdir(directory) else scratch)
    connection.send({"versions": versions(), "hardware": hardware()})
    supervisor = Supervisor(lifeline=connection.fileno(), gauge=gauge)
    while True:
        job = connection.recv()
        try:
            answer = _do(job, supervisor)
        except Exception as error:
            answer = verdict_of(error)
        connection.send(answer)


if __name__ == "__main__":
    raise_on_stop_signals()
    with (
        tempfile.TemporaryDirectory(prefix="cellrun-") as folder,
        contextlib.suppress(EOFError, ConnectionError, KeyboardInterrupt),
    ):
        os.set_inheritable(int(sys.argv[1]), False)
        serve(Connection(int(sys.argv[1])), Path(folder), Gauge(int(sys.argv[2])))
    os._exit(0)  # a user's module may have left threads behind
