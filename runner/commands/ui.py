"""`cellrun ui`: MLflow's own server, on loopback only."""

import contextlib
import os
import shlex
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
from runner.tracking.experiments import add_view, candidates, studies_in, ui_link
from runner.tracking.store import cause_of, open_client
from runner.tracking.uris import resolve_uri, sqlite_file, uri_of_study, without_passwords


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
    journal = plan["journal"] if plan else None
    if uri.startswith("http"):
        page = ""
        with contextlib.suppress(InputError):
            page = _first_page(uri, folder, journal)
        say(f"This store has its own UI: {without_passwords(uri).rstrip('/')}/{page}")
        return 0
    if (file := sqlite_file(uri)) and not file.exists():
        raise InputError(f"{file}: no such file; run a study first, or name its folder: cellrun ui DIR")
    require_free_port(LOOPBACK, options.port)
    page = _first_page(uri, folder, journal)  # first, as the server would upgrade a store that is not ours
    with contextlib.suppress(KeyboardInterrupt):
        _serve(uri, options.port, page)
    return 0


def _first_page(uri: str, folder: Path, journal: str | None) -> str:
    """The runs of the study that was named, or of the newest."""
    try:
        client = open_client(uri)
        found = (
            [each.experiment for each in candidates(client, folder, journal)]
            if journal
            else studies_in(client)
        )
        for experiment in found:
            if experiment.lifecycle_stage == "active":
                add_view(client, experiment)
                return ui_link(f"experiments/{experiment.experiment_id}/runs", view=True)
    except Exception as error:
        raise InputError(f"MLflow at {without_passwords(uri)}: {cause_of(error)}") from None
    if journal:
        say(f"The store has no runs of this study; `cellrun sync {shlex.quote(str(folder))}` adds them")
    return ui_link("experiments")


def _serve(uri: str, port: int, page: str) -> None:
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
                say(f"MLflow is at http://{LOOPBACK}:{port}/{page} (Ctrl-C stops it)")
            server.wait()
            log.seek(0)
            last_line = log.read().strip().rpartition("\n")[2]
            raise InputError(f"MLflow's server has ended: {without_passwords(last_line)}")
        finally:
            processes.kill_descendants()
