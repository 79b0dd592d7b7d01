"""Writes an instance as JSON, YAML or a workbook."""

import json
import re
from pathlib import Path
from typing import Any

from cellmodels.core import LARGEST, InputError, Instance, find_model
from cellmodels.formats.files import naming, without_warnings, write_bytes
from cellmodels.formats.sheets.numerals import Numerals
from cellmodels.formats.sheets.xlsx import parse_workbook
from cellmodels.formats.tables.assembly import from_tables
from cellmodels.formats.workbooks.instance import instance_tables
from cellmodels.formats.workbooks.saving import workbook_bytes

#: Characters that JSON writes as they are, but that YAML or `read_text` would not keep.
_FRAGILE = re.compile("[\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]")


def write(instance: Instance[Any], path: str | Path) -> None:
    """Write an instance in the format that the extension names: .json, .yaml or .xlsx."""
    writers = {".json": _json, ".yaml": _yaml, ".yml": _yaml, ".xlsx": _workbook}
    with naming(path):
        if (suffix := Path(path).suffix.lower()) not in writers:
            raise InputError("an instance is written as .json, .yaml or .xlsx")
        write_bytes(path, writers[suffix](instance))


def _content(instance: Instance[Any]) -> dict[str, Any]:
    """The file's content, with each part's routes last and the plant's whole numbers without `.0`."""
    data = instance.to_dict()
    for part, row in zip(instance.parts, data["parts"], strict=True):
        row["routes"] = row.pop("routes")
        _shorten(row, type(part).model_fields)
        for option in (option for route in row["routes"] for step in route for option in step.values()):
            _shorten(option, ("time", "cost"))
    for machine, row in zip(instance.machines, data["machines"], strict=True):
        _shorten(row, type(machine).model_fields)
    return data


def _shorten(row: dict[str, Any], fields: Any) -> None:
    for field, value in row.items():
        if (
            field in fields
            and isinstance(value, float)
            and repr(value).endswith(".0")
            and 0 < value <= LARGEST
        ):
            row[field] = int(value)


def _inline(value: Any) -> str:
    """One line that is both JSON and YAML."""
    return _FRAGILE.sub(lambda match: f"\\u{ord(match[0]):04x}", json.dumps(value, ensure_ascii=False))


def _is_rows(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(row, dict | list) for row in value)


def _json(instance: Instance[Any]) -> bytes:
    def block(value: Any, depth: int) -> str:
        if _is_rows(value):
            ends, items = "[]", [_inline(row) for row in value]
        elif isinstance(value, dict) and value and depth < 2:
            ends, items = "{}", [f"{_inline(key)}: {block(item, depth + 1)}" for key, item in value.items()]
        else:
            return _inline(value)
        lines = ",\n".join(" " * (depth + 1) + item for item in items)
        return f"{ends[0]}\n{lines}\n{' ' * depth}{ends[1]}"

    return (block(_content(instance), 0) + "\n").encode()


def _yaml(instance: Instance[Any]) -> bytes:
    def block(data: dict[str, Any], indent: str) -> list[str]:
        lines = []
        for key, value in data.items():
            start = f"{indent}{key if key.isidentifier() else _inline(key)}:"
            if _is_rows(value):
                lines += [start, *(f"{indent}  - {_inline(row)}" for row in value)]
            elif isinstance(value, dict) and value and not indent:
                lines += [start, *block(value, "  ")]
            else:
                lines.append(f"{start} {_inline(value)}")
        return lines

    return ("\n".join(block(_content(instance), "")) + "\n").encode()


def _workbook(instance: Instance[Any]) -> bytes:
    """Tables cannot hold every instance (machines `a` and `A`, say), so the result is read back."""
    data = workbook_bytes(instance_tables(_content(instance), find_model(instance.model)))
    try:
        with without_warnings():
            copy = from_tables(parse_workbook(data, "read back"), {}, "copy", None, None, Numerals())
        if copy.digest == instance.digest:
            return data
        cause = "a name with stray spaces, or a route without operations, would change"
    except InputError as error:
        cause = str(error)
    raise InputError(f"a workbook cannot hold this instance exactly ({cause}); write .json instead")
