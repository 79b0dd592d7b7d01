"""The process that computes a live report's figures, at a low priority, so that the server stays quick.

It reads a request per line, and answers with a line that says the length, and that many bytes of gzip.
"""

import contextlib
import gc
import gzip
import json
import os
import sys
import time
from pathlib import Path

from runner.report.contents import gather
from runner.report.page import live_figures
from runner.report.page.details import detail_of
from runner.report.page.encoding import as_json
from runner.report.solves import Case
from runner.results.table import Results
from runner.system.processes import die_with_parent

#: Beyond this many solves, the figures get 3 % of a core that a solve wants too; up to it, 10 %.
MANY = 5000


class Analyst:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._cases: dict[str, Case] = {}

    def figures(self, solves: int) -> object:
        _give_way(15 if solves > MANY else 10)
        self._cases = {}
        gc.collect()
        contents = gather([Results(self._folder)])
        self._cases = {case.name: case for case in contents.cases}
        return live_figures(contents)

    def instance(self, name: str) -> object:
        return detail_of(self._cases[name], drawn=True, as_data=True)


def _give_way(niceness: int) -> None:
    with contextlib.suppress(OSError):
        os.setpriority(os.PRIO_PROCESS, 0, niceness)
    # Linux may share the CPU between sessions first. This process has a session of its own.
    with contextlib.suppress(OSError):
        Path("/proc/self/autogroup").write_text(str(niceness))


def main() -> None:
    import scipy.stats  # noqa: F401  (before the priority falls)

    die_with_parent()
    gc.freeze()
    gc.disable()
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # a user's model may print when it is imported
    analyst = Analyst(Path(sys.argv[1]))
    for line in sys.stdin:
        start, (task, argument) = time.process_time(), json.loads(line)
        try:
            text, error = as_json(getattr(analyst, task)(argument)), None
        except Exception as caught:  # the page says so, and the progress goes on
            text, error = "", f"{type(caught).__name__}: {caught}"
        body = gzip.compress(text.encode(), 1)
        head = {"length": len(body), "error": error and error[:1000], "cost": time.process_time() - start}
        answers.write(json.dumps(head).encode() + b"\n" + body)
        answers.flush()


if __name__ == "__main__":
    main()
