"""A checked study: instances × methods × seeds."""

import os
import random
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, reduce

from cellmodels import InputError
from cellmodels.core import Limits, digest, goal_limits, some, unknown
from cellmodels.formats import read_best_known
from cellmodels.solving import require_solver
from runner.config.library import Library
from runner.config.schema import Study
from runner.plan.instances import Entry, list_entries
from runner.plan.methods import Variant, list_variants, model_code, model_version, refuse_unused
from runner.plan.own_files import texts_in
from runner.plan.snapshot import Snapshot
from runner.plan.user_code import UserCode
from runner.results.best_known import BestKnown
from runner.system.observer.sitecustomize import words_of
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


def snapshot_for(
    models: Iterable[str], variants: list[Variant], *, travels: bool = False, secrets: Iterable[str] = ()
) -> Snapshot:
    codes = {id(code): code for code in (*(variant.code for variant in variants), *map(model_code, models))}
    programs = [variant.program for variant in variants if variant.program]
    if not (programs or any(codes.values())):
        return Snapshot(os.getcwd())
    texts = {text for variant in variants for text in texts_in(variant.identity["params"])}
    texts |= {text for program in programs for word in program.words for text in words_of(word)}
    code = reduce(UserCode.__or__, codes.values(), UserCode(texts=frozenset(texts)))
    return Snapshot.take(code, travels=travels, secrets=secrets)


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
        self._refuse_unknown_reruns()
        self.code = self._take_snapshot()
        self.solves = len(study.seed_list) * sum(len(self.variants_of(entry)) for entry in self.entries)

    def variants_of(self, entry: Entry) -> list[Variant]:
        return self._variants[entry.block, entry.model]

    def reruns(self, variant: Variant) -> bool:
        """A job that Slurm has requeued goes on instead, or it might never end."""
        requeued = os.environ.get("SLURM_RESTART_COUNT", "0") != "0"
        return not requeued and not {variant.label, variant.base, variant.name}.isdisjoint(self.study.rerun)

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
                for seed in self.study.seed_list
            ]
            shuffler.shuffle(window)
            yield window

    def _take_snapshot(self) -> Snapshot:
        cluster = self.study.cluster
        travels = bool(cluster.address or cluster.slurm or os.environ.get("RAY_ADDRESS"))
        models = [model for _, model in self._variants]
        return snapshot_for(
            models, self.variants, travels=travels, secrets=filter(None, [cluster.token_file])
        )

    def _refuse_unknown_reruns(self) -> None:
        names = {name for variant in self.variants for name in (variant.label, variant.base, variant.name)}
        for name in self.study.rerun:
            if name not in names:
                raise InputError(f"rerun: {unknown('method', name, sorted(names))}")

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
