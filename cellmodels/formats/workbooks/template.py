"""A workbook to fill in, for any model."""

import json
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from cellmodels.core import InputError, Instance, Model, find_model
from cellmodels.core.generation import generate
from cellmodels.formats.sheets.records import BY_PERIOD, FIELDS, own_fields
from cellmodels.formats.tables.omissions import optional_fields
from cellmodels.formats.tables.settings import PREFIX
from cellmodels.formats.tables.shapes import Shape
from cellmodels.formats.workbooks.instance import instance_tables
from cellmodels.formats.workbooks.saving import save_workbook
from cellmodels.views import Table

_SHEETS = {"option": "routing", "part": "parts", "machine": "machines"}
_ABOUT = {
    "model": "The model that these settings belong to.",
    "name": "The instance's name; the file's name if empty.",
    "source": "Where the data comes from; any text.",
}
_SIZE = 3


def write_template(model: str, path: str | Path) -> None:
    """Write a workbook with the sheets and columns that a model reads, notes, and a small example."""
    definition = find_model(model)
    shape = Shape.of(definition.settings)
    example, flaw = _example(model, definition, shape)
    *tables, settings = instance_tables(example | {"model": model, "name": "", "source": ""}, definition)
    notes = Table("notes", ("sheet", "column", "note"), list(_notes(definition, shape, flaw)))
    save_workbook([notes, *tables, _explained(settings, shape)], path)


def _example(name: str, model: Model, shape: Shape) -> tuple[dict[str, Any], str]:
    """The generator's instance or a made-up one, and what the model has against it, if anything."""
    try:
        return generate(name).to_dict(), ""
    except InputError:
        pass

    def numbers(kind: str, usual: int) -> dict[str, int]:
        return {field: 1000 if "capacity" in field else usual for field in getattr(model.needs, kind)}

    machines = [f"M{index + 1}" for index in range(_SIZE)]
    data = {
        "machines": [{"name": machine, **numbers("machine", 2)} for machine in machines],
        "parts": [
            {
                "name": f"P{index + 1}",
                **numbers("part", 10),
                "routes": [[{machines[index - 1]: numbers("option", 2)}, {machine: numbers("option", 3)}]],
            }
            for index, machine in enumerate(machines)
        ],
        "settings": _sample(shape, 0),
    }
    try:
        Instance.from_dict(data, model=name)
    except InputError as error:
        return data, str(error)
    return data, ""


def _sample(shape: Shape, index: int) -> Any:
    """A value that the schema allows; `index` tells the items of a list apart."""
    node = shape.node
    if offered := node.get("examples") or shape.choices:
        return offered[0]
    if shape.kind == "object":
        return {name: _sample(shape.fields[name], index) for name in shape.required}
    if shape.kind == "array":
        count = min(max(_SIZE, node.get("minItems", 0)), node.get("maxItems", 100))
        return [
            _sample(shape.item, at if shape.item.kind != "number" else abs(at - index)) for at in range(count)
        ]
    if shape.kind in ("string", "boolean"):
        return f"A{index + 1}" if shape.kind == "string" else False
    low = next((node[key] for key in ("minimum", "ge", "exclusiveMinimum", "gt") if key in node), 0)
    high = next((node[key] for key in ("maximum", "le", "exclusiveMaximum", "lt") if key in node), low + 100)
    if low < index + 2 < high:
        return index + 2
    return (low + high) // 2 if shape.kind == "integer" else (low + high) / 2


def _explained(table: Table, shape: Shape) -> Table:
    """The settings sheet with a note on each row, and an empty row for each setting left at its default."""
    left = {str(key): value for key, value in table.rows}
    rows = [[key, left.pop(key), note] for key, note in _ABOUT.items()]
    for key, note in _described(shape, ""):
        if key not in (shape.distance_field, shape.places_field):
            key = PREFIX * (key in _ABOUT) + key
            inner = [name for name in left if name.startswith(f"{key}.")]
            rows += [[key, left.pop(key, None), note], *([name, left.pop(name), None] for name in inner)]
    rows += [[key, value, None] for key, value in left.items()]
    return replace(table, columns=(*table.columns, "note"), rows=rows)


def _described(shape: Shape, prefix: str) -> Iterator[tuple[str, str]]:
    for name, field in shape.fields.items():
        key = prefix + name
        if field.fields and key.count(".") < 3:
            yield from _described(field, f"{key}.")
            continue
        words = [" ".join(field.node.get("description", "").split())]
        if field.choices:
            words.append(f"One of: {', '.join(map(str, field.choices))}.")
        if field.kind == "object":
            words.append(f"A row per entry, named {key}.NAME.")
        if name in shape.required:
            words.append("Required.")
        elif (default := field.node.get("default")) not in (None, {}, []):
            words.append(f"If empty: {default if isinstance(default, str) else json.dumps(default)}.")
        yield key, " ".join(filter(None, words))


def _notes(model: Model, shape: Shape, flaw: str) -> Iterator[tuple[str | None, str | None, str]]:
    if model.summary:
        yield None, None, model.summary
    yield None, None, "Replace the example with your plant. This sheet and unknown columns are ignored."
    if flaw:
        yield None, None, f"The example is not yet valid for this model: {flaw}"
    yield "routing", "part", "A row for each machine that can do an operation of a part."
    if model.needs.route_choice:
        yield "routing", "route", "Optional. Tells a part's alternative routes apart."
    yield "routing", "operation", "A whole number that gives the order. Rows that share it are alternatives."
    yield "routing", "machine", "A name from the sheet of machines."
    optional = optional_fields(model)
    for kind, sheet in _SHEETS.items():
        needed = getattr(model.needs, kind)
        for field in (*needed, *(field for field in FIELDS[kind] if field in optional)):
            about = FIELDS[kind][field].description if field in FIELDS[kind] else ""
            yield sheet, field, f"{'Required' if field in needed else 'Optional'}. {about}".strip()
        for field, info in own_fields(model)[kind].items():
            yield (
                sheet,
                "demand 1, demand 2, ..." if field == BY_PERIOD else field,
                f"Optional. {info.description or ''}",
            )
    if shape.distance_field:
        need = "Required" if shape.distance_field in shape.required else "Optional"
        yield "distances", None, f"{need}. From the row's place to the column's; both have the same names."
    if shape.places_field:
        for name, field in shape.fields[shape.places_field].item.fields.items():
            if name != "name":
                yield "distances", name, field.node.get("description", "Optional.")
    yield "settings", "value", "An empty value leaves the setting at its default."
