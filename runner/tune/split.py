"""The instances to tune on, and those that are held out."""

import fnmatch
import random
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from cellmodels import InputError
from cellmodels.core import digest, some, unknown
from runner.config.tune import Tune
from runner.plan.instances import Entry

#: The share of the instances that is held out, unless their test would take more than `BUDGET_SHARE`.
TEST_SHARE = 1 / 3
BUDGET_SHARE = 0.2

Size = tuple[int, int]


class Split(NamedTuple):
    train: list[Entry]
    """In the order in which candidates meet them: any stretch has its share of each size."""
    test: list[Entry]


def split(entries: Sequence[Entry], tune: Tune) -> Split:
    entries = sorted(entries, key=lambda entry: entry.name)
    sizes = _sizes(entries)
    plants = _plants(entries)
    shuffler = random.Random(digest(["split", tune.seed]))
    if tune.train or tune.test:
        train, test = _named(entries, plants, tune)
    else:
        held_out = _drawn(plants, sizes, tune, shuffler)
        train, test = ([e for e in entries if (e.name in held_out) == side] for side in (False, True))
    return Split(_interleaved(train, sizes, shuffler), test)


def _sizes(entries: Sequence[Entry]) -> dict[str, Size]:
    """Of generated replicates, the first stands for all."""
    families: dict[str, Size] = {}
    sizes = {}
    for entry in entries:
        family = entry.recipe.partition("/")[0]
        if family not in families:
            instance = entry.make()
            families[family] = len(instance.machines) * len(instance.parts), len(instance.machines)
        sizes[entry.name] = families[family]
    return sizes


def _plants(entries: Sequence[Entry]) -> list[list[Entry]]:
    """Instances that differ only by a swept value, or only by name, must stay on one side."""
    bases: dict[str, list[Entry]] = defaultdict(list)
    for entry in entries:
        bases[entry.base].append(entry)
    plants: dict[str, list[Entry]] = defaultdict(list)
    for members in bases.values():
        plants[min(entry.recipe for entry in members)] += members
    return list(plants.values())


def _drawn(
    plants: list[list[Entry]], sizes: dict[str, Size], tune: Tune, shuffler: random.Random
) -> set[str]:
    """Systematic sampling along the sizes, so that each size gives its share, rounded up or down."""
    if len(plants) < 2:
        raise InputError(
            "tuning needs at least two different instances, to hold one out; 18 or more are better"
        )
    count = round(len(plants) * (tune.test_share or TEST_SHARE))
    if tune.test_share is None:
        cost = 2 * (tune.test_seeds or 1) * len(sizes) / len(plants)
        count = min(count, int(BUDGET_SHARE * tune.solves / cost))
    count = min(max(count, 1), len(plants) - 1)
    lined_up = sorted(shuffler.sample(plants, len(plants)), key=lambda plant: sizes[plant[0].name])
    start = shuffler.randrange(len(plants))
    return {entry.name for k in range(count) for entry in lined_up[(start + k * len(plants)) // count]}


def _named(
    entries: Sequence[Entry], plants: list[list[Entry]], tune: Tune
) -> tuple[list[Entry], list[Entry]]:
    """A set that is not named is the rest."""
    if tune.test_share is not None:
        raise InputError("tune.test_share is for a drawn split; leave it out, or tune.train and tune.test")
    train, test = _matching(entries, tune.train, "train"), _matching(entries, tune.test, "test")
    for plant in plants:
        names = {entry.name for entry in plant}
        if names & train and names & test:
            raise InputError(
                "tune.train and tune.test must not share an instance, even under another name or setting: "
                + some(sorted(names & (train | test)))
            )
        if not names & (train | test):
            (train if not tune.train else test if not tune.test else set()).update(names)
    for key, side in (("test", train), ("train", test)):
        if not side:
            raise InputError(f"tune.{key} names all instances, and leaves none for the other set")
    return [e for e in entries if e.name in train], [e for e in entries if e.name in test]


def _matching(entries: Sequence[Entry], patterns: Sequence[str], key: str) -> set[str]:
    found: set[str] = set()
    for pattern in patterns:
        names = {
            entry.name
            for entry in entries
            for name in (entry.name, entry.base, entry.block or entry.origin)
            if name and (name == pattern or fnmatch.fnmatchcase(name, pattern))
        }
        if not names:
            known = dict.fromkeys(name for entry in entries for name in (entry.block, entry.base) if name)
            raise InputError(f"tune.{key}: {unknown('instance or block', pattern, known)}")
        found |= names
    return found


def _interleaved(entries: list[Entry], sizes: dict[str, Size], shuffler: random.Random) -> list[Entry]:
    groups: dict[Size, list[Entry]] = defaultdict(list)
    for entry in shuffler.sample(entries, len(entries)):
        groups[sizes[entry.name]].append(entry)
    places: dict[str, float] = {}
    for group in groups.values():
        start = shuffler.random()
        places |= {entry.name: (start + place) / len(group) for place, entry in enumerate(group)}
    return sorted(entries, key=lambda entry: places[entry.name])
