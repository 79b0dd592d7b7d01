"""The long-lived process from which solves are forked.

A Ray worker has threads and cannot fork safely, and a fresh interpreter per solve would spend seconds on
imports. A worker's first host runs the built-in methods, with their libraries loaded. Users' code has hosts
of its own, which load neither those nor that code before they fork. A host ends, with whatever it runs,
when its connection closes.
"""

import contextlib
import os
import pickle
import shutil
import sys
import tempfile
from functools import cache, partial
from multiprocessing.connection import Connection
from pathlib import Path

from cellmodels.core import verdict_of
from runner.execute.gauge import Gauge
from runner.execute.job import FixGoals, Job
from runner.execute.supervisor import Supervisor
from runner.plan.packing import unpack
from runner.plan.snapshot import Workspace
from runner.system.errors import raise_on_stop_signals
from runner.system.provenance import hardware, versions


def _do(job: Job, supervisor: Supervisor) -> object:
    """A result as data, or goals, or a verdict on why there are none."""
    load, work = cache(partial(unpack, job.instance)), job.work
    try:
        if isinstance(work, FixGoals):
            return supervisor.fix_goals(load(), work.limits)
        if supervisor.workspace is None:
            return supervisor.solve(load(), work).to_dict()
        if not job.users_model:
            load()  # imports the model once for all forks
        result, used = supervisor.solve_users_code(load, work)
        return result if supervisor.attended else result.to_dict() | {"used": used}
    except Exception as error:
        return verdict_of(error)


def _serve_built_in(connection: Connection, workspace: Workspace, supervisor: Supervisor) -> None:
    connection.send(({"versions": versions(), "hardware": hardware()}, pickle.dumps(workspace)))
    while True:
        job = connection.recv()
        if job.hash_seed is None:
            connection.send(_do(job, supervisor))
        else:  # no answer, but which host it takes, and whether that can serve again
            connection.send_bytes(b"")
            connection.send((job.hash_seed, not job.users_model))


def _serve_users(connection: Connection, workspace: Workspace, supervisor: Supervisor) -> None:
    connection.send(None)
    while True:
        job = connection.recv()
        if job.users_model:
            workspace.freeze_imports()
        connection.send(_do(job, supervisor))


def serve(connection: Connection, gauge: Gauge, attended: bool, folder: Path) -> None:
    sys.dont_write_bytecode = True
    setting = connection.recv()
    for_users = isinstance(setting, Workspace)
    workspace = setting if for_users else setting[0].lay_out(folder)
    os.chdir(workspace.here(workspace.project))
    supervisor = Supervisor(connection.fileno(), gauge, attended, workspace if for_users else None, folder)
    (_serve_users if for_users else _serve_built_in)(connection, workspace, supervisor)


if __name__ == "__main__":
    raise_on_stop_signals()
    pipe, gauge_file, attended = map(int, sys.argv[1:])
    folder = Path(tempfile.mkdtemp(prefix="cellrun-")).resolve()
    try:
        with contextlib.suppress(EOFError, ConnectionError, KeyboardInterrupt):
            for file in (pipe, gauge_file):
                os.set_inheritable(file, False)
            serve(Connection(pipe), Gauge(gauge_file), bool(attended), folder)
    finally:
        shutil.rmtree(folder, ignore_errors=True)
    os._exit(0)  # a user's model may have left threads behind
