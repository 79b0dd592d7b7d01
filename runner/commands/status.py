"""`cellrun status`: a study's progress, from its journal."""

import time
from argparse import Namespace
from itertools import islice, pairwise
from pathlib import Path

from cellmodels.core import FAILED, Schema, parse
from cellmodels.views.wording import counted
from runner.cluster.slurm import JOB_FILE
from runner.commands.arguments import split
from runner.journal.lines import FILE, running_driver
from runner.results.table import Results
from runner.study.progress import tell_of_failure
from runner.study.summary import show_summary
from runner.system.terminal import by_status, duration, say

#: The pace is that of this many of the latest solves.
RECENT = 200
FAILURES_SHOWN = 10


def main(given: Namespace) -> int:
    (word,), overrides = split(given, "DIR")
    parse(Schema, overrides)
    folder = Path(word)
    if (folder / JOB_FILE).exists() and not (folder / FILE).exists():
        say(f"{folder}: its Slurm job has not started the study; see squeue and {folder / 'job.log'}")
        return 0
    results = Results(folder)
    counts, total = results.index.counts(), results.plan["solves"]
    done = f"{counts.total():,} of {counted(total, 'solve')} done"
    say(": ".join(filter(None, (results.plan["name"], done, by_status(counts)))))
    if driver := running_driver(folder):
        say(f"Running as {driver}{_outlook(results, total - counts.total())}")
    elif counts.total() < total or counts["error"]:
        aim = "go on" if counts.total() < total else "retry the errors"
        say(f"Not running. To {aim}: {results.plan['command']}")
    else:
        say("Finished.")
    show_summary(results)
    failures = (solve for solve in results.solves() if solve["result"]["status"] in FAILED)
    for solve in islice(failures, FAILURES_SHOWN):
        tell_of_failure(solve)
    return 0


def _outlook(results: Results, left: int) -> str:
    offsets = sorted(stored.offset for stored in results.index.solves.values())[-RECENT:]
    times = [at for offset in offsets if (at := results.solve_at(offset)["time"]) > results.plan["time"]]
    if len(times) < 2 or not left:
        return ""
    # A pause between two runs of the command is no part of the pace.
    gaps = sorted(later - earlier for earlier, later in pairwise(times))
    gaps = gaps[:-1] if len(gaps) > 20 else gaps
    ago, to_go = time.time() - times[-1], left * sum(gaps) / len(gaps)
    return f"; last solve {duration(ago)} ago, about {duration(to_go)} left"
