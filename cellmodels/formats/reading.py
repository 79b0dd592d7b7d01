"""Reads an instance from a file in any format, which its extension and content tell."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from cellmodels.core import InputError, Instance
from cellmodels.formats.benchmarks import parse_benchmark
from cellmodels.formats.documents import parse_document
from cellmodels.formats.files import naming, read_bytes
from cellmodels.formats.sheets.delimited import parse_delimited
from cellmodels.formats.sheets.numerals import Numerals
from cellmodels.formats.sheets.sheet import Sheet
from cellmodels.formats.sheets.xlsx import is_workbook, parse_workbook
from cellmodels.formats.tables.assembly import from_tables
from cellmodels.formats.tables.tabs import side_table
from cellmodels.formats.text import decode

_DOCUMENT = re.compile(r"\A\s*+\{|^machines: *+($|[\[#&])", re.MULTILINE)


def read(
    path: str | Path,
    *,
    model: str | None = None,
    settings: Mapping[str, Any] | None = None,
    machines: str | Path | None = None,
    distances: str | Path | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Instance[Any]:
    """Read an instance file, a routing sheet, a matrix, a workbook or a benchmark file.

    `settings` are laid over the file's. `machines` and `distances` are tables that go with a routing
    sheet. `encoding` and `decimal` (`point` or `comma`) settle what a file leaves ambiguous.
    """
    path = Path(path)
    files = {role: file for role, file in (("machines", machines), ("distances", distances)) if file}
    numerals = Numerals(decimal)
    with naming(path):
        content = _content(path, encoding)
        if isinstance(content, list):
            sides = {role: side_table(file, role, encoding) for role, file in files.items()}
            return from_tables(content, sides, path.stem, model, settings, numerals)
        if files:
            raise InputError("machine_table and distance_table go with a routing sheet, not with this file")
        return Instance.from_dict({"name": path.stem} | content, model=model, settings=settings)


def _content(path: Path, encoding: str | None) -> list[Sheet] | dict[str, Any]:
    data, suffix = read_bytes(path), path.suffix.lower()
    if is_workbook(data):
        return parse_workbook(data, str(path))
    text = decode(data, encoding, path)
    if not text.strip():
        raise InputError("the file is empty")
    if suffix not in (".csv", ".tsv"):
        if suffix in (".json", ".yaml", ".yml") or _DOCUMENT.search(text):
            return _instance_file(parse_document(text, suffix))
        if benchmark := parse_benchmark(text, suffix):
            return benchmark
    return [parse_delimited(text, str(path))]


def _instance_file(data: Any) -> dict[str, Any]:
    if not isinstance(data, dict):
        raise InputError(f"an instance file is a mapping with machines, parts and settings, not {data!r:.40}")
    data = {key: value for key, value in data.items() if value is not None}
    tables = [rows for key in ("machines", "parts") if isinstance(rows := data.get(key), list)]
    for row in [data, *(row for rows in tables for row in rows)]:
        if isinstance(row, dict) and type(row.get("name")) is int:  # as a key, 101 is text as well
            row["name"] = str(row["name"])
    return data
