"""Crossing lists of values, and naming the points."""

import itertools
import json
from collections.abc import Iterator, Mapping
from typing import Any

from cellmodels.core import merged
from runner.config.overrides import nested


def points(grid: Mapping[str, list[Any]]) -> Iterator[dict[str, Any]]:
    """Each combination once, whatever the order of the keys."""
    keys = sorted(grid)
    distinct = ({json.dumps(value, sort_keys=True): value for value in grid[key]}.values() for key in keys)
    for values in itertools.product(*distinct):
        yield dict(zip(keys, values, strict=True))


def applied(base: Mapping[str, Any], point: Mapping[str, Any]) -> dict[str, Any]:
    result = dict(base)
    for path, value in point.items():
        result = merged(result, nested(path, value))
    return result


def labelled(name: str, point: Mapping[str, Any]) -> str:
    values = ",".join(f"{key}={_text(value)}" for key, value in point.items())
    return f"{name}[{values}]" if values else name


def _text(value: object) -> str:
    if isinstance(value, str):
        return value
    return json.dumps(value, separators=(",", ":"), sort_keys=True, ensure_ascii=False).replace('"', "")
