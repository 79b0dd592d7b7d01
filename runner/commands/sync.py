"""`cellrun sync`: fill MLflow from a journal."""

from argparse import Namespace
from pathlib import Path

from cellmodels import InputError
from cellmodels.core import Schema, parse
from cellmodels.views.wording import counted
from runner.commands.arguments import split
from runner.config.cluster import Tracking
from runner.journal.locks import try_lock
from runner.results.table import Results
from runner.system.errors import Halted
from runner.system.terminal import say
from runner.tracking.follower import LOCK, Follower
from runner.tracking.store import cause_of
from runner.tracking.uris import resolve_uri, uri_of_study, without_passwords


class _Options(Schema):
    tracking: Tracking = Tracking()


def main(given: Namespace) -> int:
    (word,), overrides = split(given, "DIR")
    folder, chosen = Path(word), parse(_Options, overrides).tracking.uri
    results = Results(folder)
    uri = resolve_uri(chosen, folder) if chosen else uri_of_study(folder, results.plan)
    follower = Follower(folder.absolute(), uri, say)
    with (folder / LOCK).open("a") as lock:
        if not try_lock(lock):
            raise InputError(f"{folder}: another process is writing this study to MLflow now")
        follower.finish()
    if error := follower.failure:
        kind = InputError if isinstance(error, InputError) else Halted
        raise kind(f"MLflow at {without_passwords(uri)}: {cause_of(error)}")
    runs = counted(len(results.index.solves), "run")
    say(f"{without_passwords(uri)} has all {runs}; {follower.added:,} added")
    return 0
