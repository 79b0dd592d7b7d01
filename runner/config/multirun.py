"""Hydra's `-m`: its sweeps become one study's grids, which costs far less than a job for each value."""

import itertools
import shlex

from cellmodels import InputError
from runner.config.overrides import key_of, swept

_LISTS = {
    "seed": "seeds",
    "seeds": "seeds",
    "method": "methods",
    "methods": "methods",
    "files": "files",
    "examples": "examples",
}
_GRIDS = {"params": "grid", "settings": "sweep", "grid": "grid", "sweep": "sweep"}
#: So many of the commands for a sweep that no study can hold are spelt out.
SHOWN = 4


def as_one_study(words: list[str]) -> list[str]:
    kept, apart = [], {}
    for word in words:
        key, values = key_of(word), swept(word)
        if not values:
            kept.append(word)
        elif crossing := _key_that_crosses(key):
            kept.append(f"{crossing}=[{','.join(values)}]")
        else:
            apart[key] = values
    if apart:
        folder = next((word.partition("=")[2] for word in kept if key_of(word) == "output"), "studies/run")
        kept = [word for word in kept if key_of(word) != "output"]
        points = list(itertools.islice(itertools.product(*apart.values()), SHOWN + 1))
        commands = [
            shlex.join(["cellrun", *kept, *map("{}={}".format, apart, point), f"output={folder}-{number}"])
            for number, point in enumerate(points[:SHOWN])
        ]
        raise InputError(
            f"-m: a study has one {' and one '.join(apart)}. Run one for each, and compare them with "
            f"cellrun report DIR DIR: {'; '.join(commands + ['and so on'] * (len(points) > SHOWN))}"
        )
    return kept


def _key_that_crosses(key: str) -> str | None:
    steps = key.split(".")
    place = 2 if steps[0] == "instances" else 0
    if len(steps) > place + 1 and steps[place] in _GRIDS:
        return ".".join([*steps[:place], _GRIDS[steps[place]], *steps[place + 1 :]])
    return _LISTS.get(key)
