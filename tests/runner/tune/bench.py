"""Drives a tuning's real plan, schedule and journal in this process, with made-up results for workers."""

import contextlib
import math
import random

from cellmodels import Goals
from cellmodels.core import parse
from runner.commands.tune import schedule_for
from runner.config.library import Library
from runner.config.schema import Study
from runner.execute.job import FixGoals
from runner.journal.index import Index
from runner.journal.journal import Journal
from runner.tune.history import History
from runner.tune.plan import TuningPlan
from tests.runner.report.journals import found

SPACE = {"heat": {"low": 0.0001, "high": 100, "log": True}, "move": ["swap", "insert", "shift"]}
SIZES = [{"machines": 4, "parts": 5}, {"machines": 5, "parts": 7}, {"machines": 6, "parts": 9}]
PLANTS = {"plants": {"model": "grouping", "sizes": SIZES, "replicates": 8}}


def solve(instance, run, heat: float = 50.0, move: str = "swap", tries: int = 3, idle=0.5, tag=None):
    """Only its signature is used."""


def needy(instance, run, heat: float, move: str, plain=1):
    """It has no defaults."""


def excess(params):
    """Zero at heat=0.01 and move=insert."""
    return 0.03 * (math.log10(params["heat"]) + 2) ** 2 + 0.05 * (params["move"] != "insert")


def bowl(params, row, noise=0.01):
    """Instances differ in scale by a million."""
    luck = random.Random(repr([params, row["seed"]])).gauss(0, noise)
    return found(1000 ** (row["machines"] - 4) * (1 + excess(params)) * math.exp(luck))


def plan_of(tune=None, function="solve", **study):
    method = f"{__name__}.{function}"
    study = {"instances": PLANTS, "methods": [method], "name": "bench"} | study
    return TuningPlan(
        parse(Study, study | {"tune": {"space": SPACE, "solves": 200} | (tune or {})}), Library()
    )


class Bench:
    def __init__(self, folder, answer=bowl):
        self.folder, self.answer = folder, answer
        self.solved, self.goals_fixed = [], 0
        self.idle = []
        """The number of finished solves at each moment at which a core had nothing to do."""

    def run(self, plan, cores=1, stop_after=math.inf, pick=lambda running: running[0]):
        """Stopping loses the solves that are under way, as a kill does."""
        with contextlib.closing(Journal(self.folder)) as journal:
            record = {"id": plan.id, "name": "bench", "solves": plan.solves, "methods": ["tuned", "default"]}
            record |= {"config": {}, "command": "", "best_known": {}, "versions": {}, "hardware": {}}
            journal.begin(record | plan.record())
            self.schedule, running = schedule_for(plan, journal, lambda solve: None), []
            while len(self.solved) < stop_after:
                while len(running) < cores and (task := self.schedule.next_task()):
                    running.append(task)
                if not running:
                    break
                self.idle += [len(self.solved)] * (len(running) < cores)
                running.remove(task := pick(running))
                self._finish(task)
        return History(Index.read(self.folder))

    def _finish(self, task):
        if isinstance(task.job.work, FixGoals):
            self.goals_fixed += 1
            task.finish(Goals({"goal": 1.0}), {})
        else:
            row = task.job.label["row"]
            self.solved.append((row["instance"], row["method"], row["seed"]))
            task.finish(self.answer({"heat": 50.0, "move": "swap"} | dict(task.job.work.params), row), {})
