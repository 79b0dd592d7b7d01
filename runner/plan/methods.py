"""The study's methods, with their parameter grids crossed and everything checked."""

import json
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

from pydantic_core import to_json

from cellmodels import InputError
from cellmodels.core import Method, find_method, find_model, unknown
from runner.config.schema import MethodEntry
from runner.plan.grids import applied, labelled, points
from runner.plan.programs import Program
from runner.plan.user_code import UserCode


@dataclass(frozen=True)
class Variant:
    """A method with one choice of parameters, for one model."""

    name: str
    base: str
    """The label without the swept values."""
    point: Mapping[str, Any]
    given: Mapping[str, Any]
    identity: Mapping[str, Any]
    """Its share of a solve's content: function, version, and all parameters."""
    code: UserCode
    program: Program | None = None

    @property
    def label(self) -> str:
        return labelled(self.base, self.point)


@cache
def model_code(model: str) -> UserCode:
    find_model(model)
    return UserCode.behind(model)


@cache
def model_version(model: str) -> str:
    version, code = str(find_model(model).version), model_code(model)
    return f"{version}+{code.version}" if code else version


def list_variants(
    model: str, entries: list[MethodEntry], params: Mapping[str, Any], grid: Mapping[str, list[Any]]
) -> list[Variant]:
    """`params` and `grid` are the study's own: they reach each method that has such a parameter."""
    variants = [variant for entry in entries for variant in _variants(model, entry, params, grid)]
    for label, count in Counter(variant.label for variant in variants).items():
        if count > 1:
            raise InputError(f"methods: {label!r} is there {count} times; give each its own label")
    return variants


def refuse_unused(variants: list[Variant], params: Mapping[str, Any], grid: Mapping[str, Any]) -> None:
    known = {name for variant in variants for name in variant.identity["params"]}
    for place, keys in (("params", params), ("grid", grid)):
        for key in keys:
            if _top(key) not in known:
                raise InputError(f"{place}: {unknown('method parameter', key, sorted(known))}")


def _top(path: str) -> str:
    return path.partition(".")[0]


def _variants(
    model: str, entry: MethodEntry, params: Mapping[str, Any], grid: Mapping[str, list[Any]]
) -> Iterator[Variant]:
    method = None if entry.command else find_method(model, entry.name)
    try:
        runs: Method | Program = method or Program.parse(entry.command or "")
        code = UserCode.of_files([*entry.uses, *(runs.files if isinstance(runs, Program) else ())])
        if method:
            method.require()
            code = UserCode.behind(entry.name) | code if entry.uses else UserCode.behind(entry.name)
        fixed = dict(entry.params) | {key: value for key, value in params.items() if runs.takes(key)}
        crossed = {key: values for key, values in entry.grid.items() if key not in params}
        crossed |= {key: values for key, values in grid.items() if runs.takes(_top(key))}
        for point in points(crossed):
            given = applied(fixed, point)
            identity = _identity(entry.name, runs, given, code)
            program = runs if isinstance(runs, Program) else None
            yield Variant(entry.name, entry.label or entry.name, point, given, identity, code, program)
    except InputError as error:
        raise InputError(f"method {entry.name}: {error}") from None


def _identity(name: str, runs: Method | Program, given: Mapping[str, Any], code: UserCode) -> dict[str, Any]:
    # A default that JSON cannot hold is in the user's file, and so in the version.
    text = to_json(
        runs.parameters(given), fallback=lambda value: type(value).__name__, inf_nan_mode="strings"
    )
    return {
        "function": runs.identity or name,
        "version": f"{runs.version}+{code.version}" if code else str(runs.version),
        "params": json.loads(text),
    }
