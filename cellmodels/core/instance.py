"""An instance: a plant with one model's settings, validated."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Annotated, Any, Generic, TypeVar

from pydantic import BaseModel, Field, create_model

from cellmodels.core.errors import InputError, some, unknown
from cellmodels.core.plant import Machine, Operation, Part, refuse_duplicates
from cellmodels.core.registry import find_requirements, model_names
from cellmodels.core.requirements import Needs
from cellmodels.core.schema import Count, Name, Schema, digest, merged, parse

FORMAT = 1

Settings = TypeVar("Settings", bound=BaseModel)


@dataclass(frozen=True, eq=False, repr=False)
class Instance(Generic[Settings]):
    """Made by `read`, `generate`, `example` or `Instance.from_dict`."""

    name: str
    model: str
    machines: tuple[Machine, ...]
    parts: tuple[Part, ...]
    settings: Settings
    source: str = ""

    @staticmethod
    def from_dict(
        data: Mapping[str, Any],
        *,
        model: str | None = None,
        settings: Mapping[str, Any] | None = None,
    ) -> "Instance[Any]":
        """Validate the content of an instance file.

        `settings` are laid over the data's own. Those are dropped if `model` names another model.
        """
        if isinstance(data, Mapping) and type(data.get("format")) is int and data["format"] > FORMAT:
            raise InputError(f"format {data['format']} needs a newer cellrun; this one reads {FORMAT}")
        file = parse(_file_schema(data, model), data)
        own_name = file.model and model_name(file.model)
        name = model_name(model) if model else own_name
        if not name:
            raise InputError("missing model: name it in the file, or give model=NAME")
        definition = find_requirements(name)
        refuse_duplicates("machines", (machine.name for machine in file.machines))
        refuse_duplicates("parts", (part.name for part in file.parts))
        order = {machine.name: index for index, machine in enumerate(file.machines)}
        spellings = _spellings(order)
        for part in file.parts:
            _order_options(part, order, spellings)
        problems = _lacking(file, name, definition.needs)
        own = file.settings if own_name in (None, name) else {}
        try:
            parsed = parse(definition.settings, merged(own, settings or {}), "settings")
        except InputError as error:
            problems.append(str(error))
        if problems:
            raise InputError("; ".join(problems))
        instance = Instance(file.name, name, file.machines, file.parts, parsed, file.source)
        definition.check(instance)
        return instance

    def to_dict(self) -> dict[str, Any]:
        """The content of an instance file."""
        return {
            "format": FORMAT,
            "name": self.name,
            "model": self.model,
            "source": self.source,
            "machines": [machine.model_dump(mode="json", exclude_unset=True) for machine in self.machines],
            "parts": [part.model_dump(mode="json", exclude_unset=True) for part in self.parts],
            "settings": self.settings.model_dump(mode="json", exclude_unset=True),
        }

    def with_settings(self, **settings: Any) -> "Instance[Settings]":
        """A copy with some settings changed."""
        return Instance.from_dict(self.to_dict(), settings=settings)

    @cached_property
    def machine_index(self) -> dict[str, int]:
        return {machine.name: index for index, machine in enumerate(self.machines)}

    @cached_property
    def digest(self) -> str:
        """Identifies the data, whatever the instance is called and however its file is written."""
        rows = [
            [row.model_dump(mode="json", exclude_defaults=True) for row in table]
            for table in (self.machines, self.parts, (self.settings,))
        ]
        return digest([self.model, rows])

    def __repr__(self) -> str:
        return (
            f"<{self.model} instance {self.name!r}: {len(self.machines)} machines, {len(self.parts)} parts>"
        )


class _File(Schema):
    format: Count = FORMAT
    name: Name = "instance"
    model: Name | None = None
    source: str = ""
    machines: Annotated[tuple[Machine, ...], Field(min_length=1, fail_fast=True)]
    parts: Annotated[tuple[Part, ...], Field(min_length=1, fail_fast=True)]
    settings: dict[str, Any] = Field(default_factory=dict)


def _file_schema(data: object, model: object) -> type[_File]:
    """With the rows of the model, if one is named."""
    name = model or (data.get("model") if isinstance(data, Mapping) else None)
    if not name or not isinstance(name, str) or len(name) > 500:
        return _File
    definition = find_requirements(model_name(name))
    return _file_of(definition.machine_row, definition.part_row)


@cache
def _file_of(machine: Any, part: Any) -> type[_File]:
    rows = Field(min_length=1, fail_fast=True)
    return create_model(
        "_File",
        __base__=_File,
        machines=(Annotated[tuple[machine, ...], rows], ...),
        parts=(Annotated[tuple[part, ...], rows], ...),
    )


def model_name(text: str) -> str:
    """A built-in model's own name for `Line layout` and the like; any other name as it is."""
    tidy = re.sub(r"[\s-]+", "_", text.strip().lower())
    return tidy if tidy in model_names() else text


def _operations(part: Part) -> list[Operation]:
    return [operation for route in part.routes for operation in route]


def _loose(name: str) -> str:
    return " ".join(unicodedata.normalize("NFC", name).casefold().split())


def _spellings(names: Collection[str]) -> dict[str, str]:
    """Each name by its loose form, unless another has the same."""
    counts = Counter(map(_loose, names))
    return {_loose(name): name for name in names if counts[_loose(name)] == 1}


def _order_options(part: Part, order: Mapping[str, int], spellings: Mapping[str, str]) -> None:
    """Spell and order each operation's machines as the plant does, so that no result hangs on key order."""
    for operation in _operations(part):
        for name in [name for name in operation if name not in order]:
            meant = spellings.get(_loose(name))
            if meant is None:
                raise InputError(f"parts[{part.name!r}].routes: {unknown('machine', name[:60], order)}")
            if meant in operation:
                raise InputError(f"parts[{part.name!r}].routes: an operation names {meant!r} twice")
            operation[meant] = operation.pop(name)
        for name in sorted(operation, key=order.__getitem__):
            operation[name] = operation.pop(name)


def _lacking(file: _File, model: str, needs: Needs) -> list[str]:
    """Everything that the model needs and the plant does not give."""
    given = [
        (f"{kind} {field}", {row.name: row.has(field) for row in rows})
        for kind, rows, fields in (
            ("machine", file.machines, needs.machine),
            ("part", file.parts, needs.part),
        )
        for field in fields
    ]
    for field in needs.option:
        complete = {
            part.name: all(option.has(field) for step in _operations(part) for option in step.values())
            for part in file.parts
        }
        given.append((f"operation {field}", complete))
    fields = [
        f"{field} (missing for {some(repr(name) for name in has if not has[name])})"
        if any(has.values())
        else field
        for field, has in given
        if not all(has.values())
    ]
    problems = [f"the {model} model needs {', '.join(fields)}"] if fields else []
    several = [repr(part.name) for part in file.parts if len(part.routes) > 1]
    if several and not needs.route_choice:
        problems.append(f"the {model} model takes one route per part, but {some(several)} has several")
    return problems
