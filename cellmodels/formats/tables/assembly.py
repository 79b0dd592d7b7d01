"""Puts an instance together from its tables: the sheets of a workbook, or files side by side."""

from collections.abc import Mapping
from typing import Any

from cellmodels.core import InputError, Instance, find_model, merged, some
from cellmodels.core.instance import model_name
from cellmodels.formats.benchmarks import PLAIN_MODEL
from cellmodels.formats.files import error_at, warn
from cellmodels.formats.sheets.numerals import Numerals
from cellmodels.formats.sheets.sheet import Sheet
from cellmodels.formats.tables.distances import read_distances
from cellmodels.formats.tables.log import LOG_MODEL, Timing, is_log
from cellmodels.formats.tables.omissions import advice, defaults_taken
from cellmodels.formats.tables.plant import Plant, read_plant
from cellmodels.formats.tables.settings import SettingsSheet
from cellmodels.formats.tables.shapes import Shape
from cellmodels.formats.tables.tabs import is_notes, roles


def from_tables(
    sheets: list[Sheet],
    sides: Mapping[str, Sheet],
    name: str,
    model: str | None,
    settings: Mapping[str, Any] | None,
    numerals: Numerals,
    timing: Timing = Timing(),  # noqa: B008
) -> Instance[Any]:
    """`sides` replace the workbook's own sheets of the same role."""
    own_tables = roles(sheets)
    tables = own_tables | dict(sides)
    own = SettingsSheet(tables["settings"], numerals) if "settings" in tables else None
    about = own.about if own else {}
    model = model_name(
        model or about.get("model", LOG_MODEL if is_log(tables["routing"], timing) else PLAIN_MODEL)
    )
    definition = find_model(model)
    shape = Shape.of(definition.settings)
    plant = read_plant(tables, numerals, model, definition, timing)
    given = own.settings(shape) if own and model_name(about.get("model", model)) == model else {}
    if plant.period_names and "period_names" in shape.fields:
        given.setdefault("period_names", plant.period_names)
    if "distances" in tables and shape.distance_field:
        if "distances" not in sides and shape.distance_field in given:
            raise InputError(f"{shape.distance_field} is both on the settings sheet and a sheet of its own")
        given |= read_distances(tables["distances"], numerals, shape, merged(given, settings or {}))
    unread = [sheet for sheet in sheets if sheet not in own_tables.values() and not is_notes(sheet)]
    doubts = [] if plant.source else defaults_taken(plant, definition)
    problems = list(plant.problems)
    rows = {"machines": plant.machines, "parts": plant.parts}
    content = {"name": name, "source": plant.source, **about, "model": model, **rows}
    try:
        instance = Instance.from_dict(content | {"settings": given}, settings=settings)
    except InputError as error:
        problems.append(str(error))
    if problems:
        if hints := advice(plant, definition.needs, shape, merged(given, settings or {})):
            problems += [*hints, *doubts, *_not_read(plant, unread)]
        raise InputError("; ".join(problems))
    if doubts or (unread and model != PLAIN_MODEL):
        warn(error_at(sheets[0].file, "; ".join([*doubts, *_not_read(plant, unread)])))
    if "distances" in sides and not shape.distance_field:
        warn(sides["distances"].error(f"ignored, as the {model} model uses no distances"))
    return instance


def _not_read(plant: Plant, sheets: list[Sheet]) -> list[str]:
    names = [f"column {heading!r:.40}" for heading in plant.unread]
    names += [f"sheet {sheet.title!r}" for sheet in sheets]
    return [f"not read: {some(names, 8)}"] if names else []
