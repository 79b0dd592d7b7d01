"""`cellrun sync`: fill MLflow from a journal."""

import fcntl
from argparse import Namespace
from pathlib import Path

from cellmodels import InputError
from cellmodels.core import Schema, parse
from cellmodels.views.wording import counted
from runner.commands.arguments import split
from runner.config.cluster import Tracking
from runner.results.table import Results
from runner.system.errors import Halted
from runner.system.terminal import say
from runner.tracking.follower import LOCK, REPORT, cause_of
from runner.tracking.mirror import Mirror
from runner.tracking.store import resolve_uri, uri_of_study, without_passwords


class _Options(Schema):
    tracking: Tracking = Tracking()


def main(given: Namespace) -> int:
    (word,), overrides = split(given, "DIR")
    folder, chosen = Path(word), parse(_Options, overrides).tracking.uri
    results = Results(folder)
    uri = resolve_uri(chosen, folder) if chosen else uri_of_study(folder, results.plan)
    with (folder / LOCK).open("a") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(f"{folder}: another process is writing this study to MLflow now") from None
        try:
            mirror = Mirror(folder.absolute(), uri)
            mirror.catch_up()
            if (folder / REPORT).exists():
                mirror.attach(folder / REPORT)
        except Exception as error:
            raise Halted(f"MLflow at {without_passwords(uri)}: {cause_of(error)}") from None
    runs = counted(len(results.index.solves), "run")
    say(f"{without_passwords(uri)} has all {runs}; {mirror.added:,} added")
    return 0
