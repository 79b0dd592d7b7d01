"""The method that is tuned: its defaults, its space, and its variants."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from cellmodels import InputError
from cellmodels.core import some
from runner.config.fields import Values
from runner.config.library import Library
from runner.config.schema import MethodEntry, Study
from runner.config.tune import Domain, Tune
from runner.plan.grids import applied, labelled
from runner.plan.methods import Variant, list_variants
from runner.tune.space import checked_space, middle


def tuned_entry(study: Study, tune: Tune, library: Library) -> MethodEntry:
    """The study's own entry, if it has one of that label or name: it may hold parameters, or a command."""
    blocks = [block.methods for block in study.instances.values() if block and block.methods]
    listed = [library.expand(entry) for entries in (study.methods, *blocks) for entry in entries]
    labels = {entry.label or entry.name: entry for entry in reversed(listed)}
    if tune.method is None:
        if len(labels) > 1:
            raise InputError(f"tune.method: say which method to tune, of {some(sorted(labels), 8)}")
        return listed[0]
    named = (entry for entry in listed if entry.name == tune.method)
    return labels.get(tune.method) or next(named, None) or library.expand(MethodEntry(name=tune.method))


def any_values(domains: Mapping[str, Domain]) -> Values:
    return {name: domain.choices[0] if domain.choices else domain.low for name, domain in domains.items()}


def with_values(entry: MethodEntry, values: Values) -> MethodEntry:
    return entry.model_copy(update={"params": applied(entry.params, values), "grid": {}})


class TunedMethod:
    def __init__(self, model: str, entry: MethodEntry, study: Study, tune: Tune, probe: Variant) -> None:
        """`probe` is the method under `any_values`."""
        takes = probe.identity["params"]
        for name in (*entry.grid, *study.grid):
            if name not in tune.space and name.partition(".")[0] in takes:
                raise InputError(f"grid: tuning crosses nothing; move {name!r} to tune.space, or to params")
        fixed = dict(entry.params) | study.params
        self.entry = entry.model_copy(update={"params": fixed})
        self._model, self._probe, self._any = model, probe, any_values(tune.space)
        own = self._own_defaults()
        self.space = checked_space(tune.space, own, self._accept)
        self.assumed = {
            name: middle(domain) for name, domain in self.space.domains.items() if name not in own
        }
        """For the parameters that have no default."""
        self.defaults = {name: (own | self.assumed)[name] for name in self.space.domains}

    def label(self, values: Values) -> str:
        return labelled(self._probe.base, values)

    def candidate(self, values: Values) -> Variant:
        return replace(self._variant(values), point=values)

    def finalist(self, label: str, values: Values) -> Variant:
        return replace(self._variant(values), base=label)

    def each_choice(self) -> list[Variant]:
        choices = (
            (name, each) for name, domain in self.space.domains.items() for each in domain.choices or ()
        )
        return [self._variant(self._any | {name: choice}) for name, choice in choices]

    def _variant(self, values: Values) -> Variant:
        """Of the code that was planned: by the time that a Slurm job asks, the files may be others."""
        probe, entry = self._probe, with_values(self.entry, values)
        if probe.program:
            params = probe.program.parameters(entry.params)
        else:
            (checked,) = list_variants(
                self._model, [MethodEntry(name=entry.name, params=entry.params)], {}, {}
            )
            params = checked.identity["params"]
        return replace(probe, given=entry.params, identity={**probe.identity, "params": params})

    def _accept(self, values: Values) -> Values:
        params = self._variant(self._any | values).identity["params"]
        return {name: _at(params, name) for name in values}

    def _own_defaults(self) -> Values:
        defaults = {}
        for name in self._any:
            try:
                others = {other: value for other, value in self._any.items() if other != name}
                defaults[name] = _at(self._variant(others).identity["params"], name)
            except (InputError, LookupError, TypeError):
                continue
        return defaults


def _at(params: Any, path: str) -> Any:
    for key in path.split("."):
        params = params[key]
    return params
