"""A checked study: instances × methods × seeds."""

import random
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from cellmodels import InputError
from cellmodels.core import Limits, digest, goal_limits, some
from cellmodels.formats import read_best_known
from cellmodels.solving import require_solver
from runner.config.library import Library
from runner.config.schema import Study
from runner.plan.instances import Entry, list_entries
from runner.plan.methods import Variant, list_variants, model_code, model_version, refuse_unused
from runner.plan.user_code import UserCode
from runner.results.best_known import BestKnown
from runner.system.provenance import code_digest

#: Solves are shuffled among this many instances at a time, so that only these are in memory.
WINDOW = 64


@dataclass(frozen=True)
class Planned:
    entry: Entry
    variant: Variant
    seed: int

    @property
    def slot(self) -> tuple[str, str, int]:
        return self.entry.name, self.variant.label, self.seed


class Plan:
    def __init__(self, study: Study, library: Library) -> None:
        self.study = study
        self.limits: Limits = study.limits
        self.goal_limits = goal_limits(self.limits, study.goal_time_limit)
        require_solver(study.solver)
        self.entries = list_entries(study)
        self._variants: dict[tuple[str, str], list[Variant]] = {}
        for name, model in dict.fromkeys((entry.block, entry.model) for entry in self.entries):
            block = study.instances.get(name)
            methods = [library.expand(each) for each in (block and block.methods) or study.methods]
            self._variants[name, model] = list_variants(model, methods, study.params, study.grid)
        self.variants = [variant for variants in self._variants.values() for variant in variants]
        refuse_unused(self.variants, study.params, study.grid)
        self.best_known = self._read_best_known()
        self.solves = study.seeds * sum(len(self.variants_of(entry)) for entry in self.entries)

    def variants_of(self, entry: Entry) -> list[Variant]:
        return self._variants[entry.block, entry.model]

    @cached_property
    def code(self) -> UserCode:
        code = UserCode()
        for each in [model_code(model) for _, model in self._variants] + [v.code for v in self.variants]:
            code |= each
        return code

    @cached_property
    def id(self) -> str:
        """Two plans with one id have the same solves under the same labels."""
        methods = {
            f"{block}/{model}/{model_version(model)}": {
                variant.label: variant.identity for variant in variants
            }
            for (block, model), variants in self._variants.items()
        }
        instances = sorted((entry.name, entry.block, entry.recipe) for entry in self.entries)
        targets = self.best_known.values if self.study.stop_at_best_known else None
        limits = [self.limits.model_dump(), self.goal_limits.model_dump(), targets]
        return digest([code_digest(), instances, methods, self.study.seeds, limits])

    def windows(self) -> Iterator[list[Planned]]:
        """All solves, shuffled, so that no method has a quiet or a busy hour to itself."""
        shuffler = random.Random(0)
        entries = shuffler.sample(self.entries, len(self.entries))
        for start in range(0, len(entries), WINDOW):
            window = [
                Planned(entry, variant, seed)
                for entry in entries[start : start + WINDOW]
                for variant in self.variants_of(entry)
                for seed in range(self.study.seeds)
            ]
            shuffler.shuffle(window)
            yield window

    def _read_best_known(self) -> BestKnown:
        study = self.study
        if not study.best_known:
            if study.stop_at_best_known or study.best_known_column:
                raise InputError("stop_at_best_known and best_known_column need best_known=TABLE")
            return BestKnown({})
        table = read_best_known(
            study.best_known, study.best_known_column, encoding=study.encoding, decimal=study.decimal
        )
        if not any(entry.name in table for entry in self.entries):
            raise InputError(
                f"{study.best_known}: names none of the study's instances, "
                f"which are {some(entry.name for entry in self.entries)}"
            )
        return BestKnown(table)
