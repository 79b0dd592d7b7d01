"""A study whose solves are chosen as the results come in."""

import math
import os

from cellmodels import InputError
from cellmodels.core import digest, some
from runner.config.fields import Values
from runner.config.library import Library
from runner.config.schema import Study
from runner.config.tune import MOST_SOLVES
from runner.journal.lines import Record
from runner.plan.methods import Variant
from runner.plan.plan import Plan, Planned
from runner.plan.snapshot import Snapshot
from runner.tune.history import DEFAULT, TUNED
from runner.tune.method import TunedMethod, any_values, tuned_entry, with_values
from runner.tune.race import FIRST_TEST
from runner.tune.split import BUDGET_SHARE, split

#: The held-out test gets this many pairs of solves if a third of the budget covers them.
FEWEST_PAIRS = 10


class TuningPlan(Plan):
    def __init__(self, study: Study, library: Library) -> None:
        if study.tune is None:
            raise InputError(
                "tune.space: name the parameters to search, as in tune.space.hot='{low: 1, high: 9}'"
            )
        if study.shard:
            raise InputError("shard: a race has one driver; give it more nodes instead")
        if study.rerun:
            raise InputError("rerun: a race rests on its results; to run it anew, give another output=DIR")
        self.tune = tune = study.tune
        entry = tuned_entry(study, tune, library)
        blocks = {name: b and b.model_copy(update={"methods": None}) for name, b in study.instances.items()}
        alone = {"methods": [with_values(entry, any_values(tune.space))], "instances": blocks}
        super().__init__(study.model_copy(update=alone | {"grid": {}, "seeds": 1}), library)
        terms = super().id
        self.study = study
        models = sorted({each.model for each in self.entries})
        if len(models) > 1:
            raise InputError(f"tune on the instances of one model; the study has {some(models, 8)}")
        self.method = TunedMethod(models[0], entry, study, tune, self.variants[0])
        self.default = self.method.finalist(DEFAULT, self.method.assumed)
        self.variants = [self.default, *self.method.each_choice()]
        self.code = super()._take_snapshot()
        self.variants = [self.winner(self.method.assumed), self.default]
        self.train, self.test = split(self.entries, tune)
        self.solves = tune.solves
        self.test_seeds = tune.test_seeds or self._test_seeds()
        self.race_solves = tune.solves - 2 * self.test_seeds * len(self.test)
        if self.race_solves < 2 * FIRST_TEST:
            raise InputError(
                f"tune.solves={tune.solves} leaves too few for a race, "
                f"as the held-out test takes {tune.solves - self.race_solves:,}"
            )
        self.entries = self.train[: self.race_solves] + self.test
        rules = map(self._about().get, ("criterion", "seed", "space", "train", "test"))
        self.race = digest([terms, self.default.identity, *rules])
        """The race's id. The budget is no part of it, so a greater one goes on with the same race."""

    def start_anew(self) -> None:
        self.race = digest([self.race, "anew"])

    @property
    def id(self) -> str:
        return digest([self.race, self.tune.solves, self.test_seeds])

    def step(self, variant: Variant, step: int) -> Planned:
        return Planned(self.train[step % len(self.train)], variant, step)

    def held_out(self, variant: Variant) -> list[Planned]:
        """Each pair of solves has a seed of its own, which the race has not seen."""
        entries = self.test * self.test_seeds
        return [Planned(entry, variant, MOST_SOLVES + place) for place, entry in enumerate(entries)]

    def winner(self, values: Values) -> Variant:
        return self.method.finalist(TUNED, values)

    def record(self) -> Record:
        """For the journal: what a report needs beside the solves and the decisions."""
        return {"tuning": self._about() | {"race": self.race}}

    def _about(self) -> Record:
        method = self.method
        return {
            "method": method.entry.label or method.entry.name,
            "criterion": self.tune.criterion,
            "seed": self.tune.seed,
            "limits": self.limits.model_dump(),
            "space": {name: domain.model_dump() for name, domain in method.space.domains.items()},
            "defaults": method.defaults,
            "assumed": list(method.assumed),
            "train": [entry.name for entry in self.train],
            "test": [entry.name for entry in self.test],
            "test_seeds": self.test_seeds,
            "race_solves": self.race_solves,
        }

    def _take_snapshot(self) -> Snapshot:
        """Put off until the choices are checked, as they may name files that have to travel."""
        return Snapshot(os.getcwd())

    def _test_seeds(self) -> int:
        affordable = self.solves / (2 * len(self.test))
        enough = min(math.ceil(FEWEST_PAIRS / len(self.test)), int(affordable / 3))
        return max(1, enough, int(BUDGET_SHARE * affordable))
