"""`cellrun ui`: MLflow's own server, on loopback only."""

import contextlib
import os
import subprocess
import tempfile
import time
from argparse import Namespace
from pathlib import Path
from typing import Annotated

from pydantic import Field

from cellmodels import InputError
from cellmodels.core import Count, Schema, parse
from runner.cluster.addresses import LOOPBACK, answers
from runner.commands.arguments import require_free_port, split
from runner.config.cluster import Tracking
from runner.journal.lines import FILE
from runner.results.table import Results
from runner.system import processes
from runner.system.environment import python_module
from runner.system.terminal import say
from runner.tracking.store import (
    experiments_of,
    open_client,
    resolve_uri,
    sqlite_file,
    ui_link,
    uri_of_study,
    without_passwords,
)


class _Options(Schema):
    tracking: Tracking = Tracking()
    port: Annotated[Count, Field(le=65535)] = 5000


def main(given: Namespace) -> int:
    words, overrides = split(given, optional=1)
    options = parse(_Options, overrides)
    folder = Path(words[0] if words else "studies")
    plan = Results(folder).plan if (folder / FILE).exists() else None
    chosen = options.tracking.uri
    uri = uri_of_study(folder, plan) if plan and not chosen else resolve_uri(chosen, folder)
    if uri.startswith("http"):
        say(f"This store has its own UI: {without_passwords(uri)}")
        return 0
    if (file := sqlite_file(uri)) and not file.exists():
        raise InputError(f"{file}: no such file; run a study first, or name its folder: cellrun ui DIR")
    require_free_port(LOOPBACK, options.port)
    with contextlib.suppress(KeyboardInterrupt):
        _serve(uri, options.port, plan["journal"] if plan else None)
    return 0


def _first_page(uri: str, journal: str | None) -> str:
    """The runs of the study that was named, or of the newest."""
    found = experiments_of(open_client(uri), journal)
    return ui_link(f"experiments/{found[0].experiment_id}/runs" if found else "experiments")


def _serve(uri: str, port: int, journal: str | None) -> None:
    command = python_module("mlflow", "server", "--host", LOOPBACK, "--port", port, "--workers", 1)
    settings = {
        "MLFLOW_BACKEND_STORE_URI": uri,
        "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false",
        "MLFLOW_ENABLE_AI_GATEWAY": "false",
    }
    processes.adopt_orphans()
    with tempfile.TemporaryDirectory() as scratch, Path(scratch, "log").open("w+") as log:
        server = subprocess.Popen(command, cwd=scratch, env=os.environ | settings, stdout=log, stderr=log)
        try:
            while server.poll() is None and not answers(LOOPBACK, port):
                time.sleep(0.2)
            if server.poll() is None:
                say(f"MLflow is at http://{LOOPBACK}:{port}/{_first_page(uri, journal)} (Ctrl-C stops it)")
            server.wait()
            log.seek(0)
            last_line = log.read().strip().rpartition("\n")[2]
            raise InputError(f"MLflow's server has ended: {without_passwords(last_line)}")
        finally:
            processes.kill_descendants()
