"""`cellrun report`: the dashboard and the files for a paper, from journals alone."""

import contextlib
import secrets
import socket
import sys
from argparse import Namespace
from pathlib import Path
from typing import Annotated

from pydantic import Field

from cellmodels import InputError
from cellmodels.core import Schema, parse
from runner.cluster.addresses import LOOPBACK
from runner.commands.arguments import Output, split
from runner.commands.status import progress_of
from runner.report import write_report
from runner.results.table import Results
from runner.system.terminal import say, warn

USUAL_PORT = 8050


class _Live(Schema):
    port: Annotated[int, Field(strict=True, ge=0, le=65535)] | None = None
    """0 is any free one."""


def main(given: Namespace) -> int:
    if given.live:
        (word,), overrides = split(given, "DIR")
        _serve(Path(word), parse(_Live, overrides).port)
        return 0
    words, overrides = split(given, "DIR", optional=sys.maxsize // 2)
    folders = list({Path(word).resolve(): Path(word) for word in words}.values())
    output = Path(parse(Output, overrides).output or (folders[0] if len(folders) == 1 else "report"))
    studies = [Results(folder) for folder in folders]
    if output == folders[0]:
        studies[0].write_csv()
    output.mkdir(parents=True, exist_ok=True)
    say(f"Report   {write_report(folders, output, warn=warn)}")
    say(f"Paper    {output / 'paper'}")
    return 0


def _serve(folder: Path, port: int | None) -> None:
    from runner.report.live.server import serve

    progress = progress_of(folder)
    with _listener(port) as listener, contextlib.suppress(KeyboardInterrupt):
        port, secret = listener.getsockname()[1], secrets.token_urlsafe(24)
        say(f"The dashboard is at http://{LOOPBACK}:{port}/{secret}/ (Ctrl-C stops it)")
        say(f"From another machine, first run: ssh -N -L {port}:{LOOPBACK}:{port} {socket.gethostname()}")
        serve(progress, listener, secret)


def _listener(port: int | None) -> socket.socket:
    """On a shared machine the usual port is often somebody else's, and then any will do."""
    try:
        return socket.create_server((LOOPBACK, USUAL_PORT if port is None else port))
    except OSError as error:
        if port:
            cause = "is not allowed" if isinstance(error, PermissionError) else "is in use"
            raise InputError(f"port {port} {cause}; give another with port=N") from None
        return socket.create_server((LOOPBACK, 0))
