"""The study's instances. Files are read and checked at once; generated ones are drawn when needed."""

import fnmatch
import os
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import cellmodels
from cellmodels import InputError, Instance
from cellmodels.core import digest, merged, unknown
from cellmodels.examples import example_files
from runner.config.reading import read_instance
from runner.config.schema import Block, Given, Study
from runner.plan.grids import applied, labelled, points
from runner.plan.packing import pack, unpack
from runner.plan.patterns import matches

#: More than any cluster could solve: a slip, such as replicates=1e9.
MOST_INSTANCES = 2_000_000


@dataclass(frozen=True, slots=True)
class Entry:
    base: str
    """The name without the swept values."""
    swept: Mapping[str, Any]
    model: str
    block: str
    recipe: str
    """Equal recipes give equal instances, under the same code."""
    make: Callable[[], Instance[Any]]
    origin: str
    """Tells it from another of the same name."""

    @property
    def name(self) -> str:
        return labelled(self.base, {key.partition(".")[2]: value for key, value in self.swept.items()})


def list_entries(study: Study) -> list[Entry]:
    """The study's own `settings` and `sweep` are laid over those of each block."""
    if study.model and not (study.files or study.examples):
        raise InputError(f"model={study.model} is for files; to generate, give instances={study.model}")
    entries = list(_given("", study, study))
    for name, block in sorted(study.instances.items()):
        if block is None:
            continue
        sweep = {key: values for key, values in block.sweep.items() if not _sets(study.settings, key)}
        changes = {"settings": merged(block.settings, study.settings), "sweep": sweep | study.sweep}
        block = block.model_copy(update=changes)
        try:
            entries += (
                _given(name, block, study) if block.files or block.examples else _generated(name, block)
            )
        except InputError as error:
            raise InputError(f"instances.{name}: {error}") from None
    if not entries:
        raise InputError("the study has no instances: give files, examples or instances")
    return _named_apart(entries)


def _sets(settings: Any, path: str) -> bool:
    first, _, rest = path.partition(".")
    return isinstance(settings, dict) and first in settings and (not rest or _sets(settings[first], rest))


def _given(block: str, given: Given, study: Study) -> Iterator[Entry]:
    side_tables = (study.best_known, given.machine_table, given.distance_table)
    for path in _paths(given, {Path(table).resolve() for table in side_tables if table}):
        for point in points(given.sweep):
            instance = read_instance(path, given, applied(given.settings, point))
            make = partial(unpack, pack(instance))
            swept = _prefixed("settings", point)
            yield Entry(
                instance.name, swept, instance.model, block, instance.digest, make, block or str(path)
            )


def _paths(given: Given, side_tables: set[Path]) -> list[Path]:
    examples = example_files()
    paths: list[Path] = []
    for pattern in given.examples:
        names = fnmatch.filter(examples, pattern)
        if not names:
            raise InputError(unknown("example", pattern, examples))
        paths += [examples[name] for name in names]
    for pattern in map(os.path.expanduser, given.files):
        if os.path.isdir(pattern):
            raise InputError(
                f"{pattern}: is a folder; name its files, as in files='{Path(pattern, '*.json')}'"
            )
        found = matches(pattern)
        files = [path for path in map(Path, found) if path.is_file() and path.resolve() not in side_tables]
        if not files:
            raise InputError(f"{pattern}: no such file")
        paths += files
    return list({path.resolve(): path for path in paths}.values())


def _generated(name: str, block: Block) -> Iterator[Entry]:
    model = block.model or ""
    cases = [(grid, sweep) for grid in points(block.grid) for sweep in points(block.sweep)]
    if len(block.sizes) * len(cases) * block.replicates > MOST_INSTANCES:
        raise InputError(f"more than {MOST_INSTANCES:,} instances")
    for size in block.sizes:
        if twice := size.keys() & (block.params.keys() | block.grid.keys()):
            raise InputError(f"{min(twice)} is given in sizes, and also in params or grid")
        for grid, sweep in cases:
            parameters, settings = applied(block.params | size, grid), applied(block.settings, sweep)
            if reserved := parameters.keys() & {"seed", "name", "settings", "model"}:
                raise InputError(f"{min(reserved)} is no generator parameter")
            draw = partial(cellmodels.generate, model, settings=settings, **parameters)
            # Grid points share their random numbers, so that they differ by the swept value alone.
            family = digest([model, size, block.seed])
            sample = draw(seed=_seed(family, 0))
            stem = f"{name}-{len(sample.machines)}x{len(sample.parts)}"
            swept = _prefixed("generator", grid) | _prefixed("settings", sweep)
            recipe, origin = digest([family, parameters, settings]), labelled("", size)[1:-1]
            for replicate in range(block.replicates):
                make = partial(_draw, draw, family, replicate)
                yield Entry(f"{stem}-r{replicate}", swept, model, name, f"{recipe}/{replicate}", make, origin)


def _seed(family: str, replicate: int) -> int:
    return int(digest([family, replicate])[:12], 16)


def _draw(draw: Callable[..., Instance[Any]], family: str, replicate: int) -> Instance[Any]:
    return draw(seed=_seed(family, replicate))


def _prefixed(prefix: str, point: Mapping[str, Any]) -> dict[str, Any]:
    return {f"{prefix}.{key}": value for key, value in point.items()}


def _named_apart(entries: list[Entry]) -> list[Entry]:
    """Results of two instances must never be taken for those of one."""
    uses = Counter(entry.name for entry in entries)
    named = [
        replace(entry, base=f"{entry.base} ({entry.origin})") if uses[entry.name] > 1 else entry
        for entry in entries
    ]
    name, count = Counter(entry.name for entry in named).most_common(1)[0]
    if count > 1:
        raise InputError(f"the instance {name!r} is in the study {count} times")
    return named
