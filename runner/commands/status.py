"""`cellrun status`: a study's progress and its running solves, from its folder."""

import json
from argparse import Namespace
from pathlib import Path

from cellmodels import InputError
from cellmodels.core import Schema, parse
from cellmodels.views.wording import counted, figure, percent
from runner.cluster.slurm import is_submitted
from runner.commands.arguments import split
from runner.journal.lines import FILE, Record
from runner.report.progress import Progress
from runner.results.table import Results
from runner.study.progress import tell_of_failure
from runner.study.summary import show_summary
from runner.system.terminal import by_status, duration, say, show_table

RUNNING_SHOWN = 20
#: A driver that has told nothing for this many seconds may hang.
SILENCE = 30


def progress_of(folder: Path) -> Progress:
    """Also of a study whose job has not started."""
    if not (folder / FILE).is_file() and not is_submitted(folder):
        raise InputError(f"{folder}: not a study folder, as it has no {FILE}")
    return Progress(folder)


def main(given: Namespace) -> int:
    (word,), overrides = split(given, "DIR")
    parse(Schema, overrides)
    folder = Path(word)
    progress = progress_of(folder)
    now = progress.look()
    if given.json:
        print(json.dumps(now, allow_nan=False))
        return 0
    if not progress.index.plan and is_submitted(folder):
        say(f"{folder}: its Slurm job has not started the study; see squeue and {folder / 'job*.log'}")
        return 0
    results = Results(folder, progress.index)
    done = f"{now['done']:,} of {counted(now['solves'], 'solve')} done"
    say(": ".join(filter(None, (now["name"], done, by_status(now["counts"])))))
    if now["driver"]:
        _show_running(now)
    elif now["state"] == "stopped" or now["to_retry"]:
        aim = "go on" if now["state"] == "stopped" else "retry the errors"
        say(f"Not running. To {aim}: {now['command']}")
    else:
        say("Finished.")
    show_summary(results)
    for failure in now["failures"]:
        tell_of_failure({"row": failure, "result": failure})
    return 0


def _show_running(now: Record) -> None:
    outlook = [
        wording.format(duration(now[key]))
        for key, wording in (("seconds_since_solve", "last solve {} ago"), ("seconds_left", "about {} left"))
        if now[key] is not None
    ]
    say("; ".join(filter(None, (f"Running as {now['driver']}", ", ".join(outlook)))))
    if (now["seconds_since_news"] or 0) > SILENCE:
        say(f"What follows is {duration(now['seconds_since_news'])} old: the driver has told nothing since.")
    if now["waiting"]:
        say(f"Waiting: {now['waiting']}")
    if nodes := now["nodes"]:
        busy, places = (sum(node[key] for node in nodes) for key in ("busy", "places"))
        say(f"{busy:,} of {counted(places, 'place')} busy on {counted(len(nodes), 'node')}")
    if running := now["running"]:
        say()
        columns = ["running", "method", "host", "seed", "seconds", "objective", "bound", "gap"]
        show_table(columns, map(_row, running[:RUNNING_SHOWN]), text_columns=3)
    if len(running) > RUNNING_SHOWN:
        say(f"and {len(running) - RUNNING_SHOWN:,} more, which --json lists")


def _row(solve: Record) -> list[object]:
    return [
        *(solve[key] for key in ("instance", "method", "host", "seed")),
        f"{solve['seconds'] or 0:.0f} of {figure(solve['time_limit'])}",
        *("" if solve[key] is None else figure(solve[key], 7) for key in ("objective", "bound")),
        "" if solve["gap"] is None else percent(solve["gap"]),
    ]
