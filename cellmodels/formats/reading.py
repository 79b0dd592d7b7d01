"""Reads an instance from a file in any format, which its extension and content tell."""

import os
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from cellmodels.core import InputError, Instance, find_model
from cellmodels.core.instance import model_name
from cellmodels.formats.benchmarks import parse_benchmark
from cellmodels.formats.documents import parse_document
from cellmodels.formats.files import naming, read_bytes, without_warnings
from cellmodels.formats.limits import MOST_BYTES, MOST_LOG_BYTES
from cellmodels.formats.sheets.columns import NAME_LOG_COLUMNS, shown
from cellmodels.formats.sheets.delimited import open_delimited, whole
from cellmodels.formats.sheets.numerals import Numerals
from cellmodels.formats.sheets.records import FIELDS, own_fields
from cellmodels.formats.sheets.renaming import Columns, renamed
from cellmodels.formats.sheets.sheet import Sheet
from cellmodels.formats.sheets.xlsx import is_workbook, parse_workbook
from cellmodels.formats.tables.assembly import from_tables
from cellmodels.formats.tables.log import LOG_MODEL, Timing, is_log
from cellmodels.formats.tables.tabs import has_fields, side_table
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
    columns: Columns | None = None,
    period: str | None = None,
    dates: str | None = None,
) -> Instance[Any]:
    """Read an instance file, a routing sheet, a production log, a matrix, a workbook or a benchmark file.

    `settings` are laid over the file's. `machines` and `distances` are tables that go with a routing
    sheet or log. `columns` gives the headings of fields, as in `{"part": "Artikel"}`. `period` (`week`,
    `month`, `quarter` or `year`) splits a log. `encoding`, `decimal` (`point` or `comma`) and `dates`
    (`dmy`, `mdy` or `ymd`) settle what a file leaves ambiguous.
    """
    path = Path(path)
    files = {role: file for role, file in (("machines", machines), ("distances", distances)) if file}
    numerals, timing = Numerals(decimal), Timing(period, dates)

    def headed(sheets: list[Sheet]) -> list[Sheet]:
        """Places and settings are no fields, whatever they are called."""
        tables = [sheet for sheet in sheets if sheet is not sides.get("distances") and has_fields(sheet)]
        new = dict(zip(tables, renamed(tables, columns, _fields(model)), strict=True)) if columns else {}
        return [new.get(sheet, sheet) for sheet in sheets]

    with naming(path):
        sides = {role: side_table(file, role, encoding) for role, file in files.items()}

        def holds_log(sheet: Sheet) -> bool:
            return is_log(headed([sheet, *sides.values()])[0], timing)

        content = _content(path, encoding, holds_log)
        if isinstance(content, list):
            sheets = headed([*content, *sides.values()])
            sides = dict(zip(sides, sheets[len(content) :], strict=True))
            return from_tables(sheets[: len(content)], sides, path.stem, model, settings, numerals, timing)
        if files:
            raise InputError("machine_table and distance_table go with a routing sheet, not with this file")
        if period:
            raise InputError(f"period={period} is for a production log, and this file is none")
        return Instance.from_dict({"name": path.stem} | content, model=model, settings=settings)


def _fields(model: str | None) -> list[str]:
    """All that a column can hold: the plant's own, those of a log's model, and those of this one."""
    models = [find_model(model_name(name)) for name in (LOG_MODEL, model or LOG_MODEL)]
    return [
        field
        for kind in FIELDS
        for each in models
        for field in (*FIELDS[kind], *own_fields(each)[kind], *getattr(each.needs, kind))
    ]


def _content(
    path: Path, encoding: str | None, holds_log: Callable[[Sheet], bool]
) -> list[Sheet] | dict[str, Any]:
    suffix = path.suffix.lower()
    data = read_bytes(path, MOST_LOG_BYTES if _is_long_log(path, encoding, holds_log) else MOST_BYTES)
    if is_workbook(data):
        return parse_workbook(data, str(path))
    text = decode(data, encoding, path)
    if not text or text.isspace():
        raise InputError("the file is empty")
    if suffix not in (".csv", ".tsv"):
        if suffix in (".json", ".yaml", ".yml") or _DOCUMENT.search(text):
            return _instance_file(parse_document(text, suffix))
        if benchmark := parse_benchmark(text, suffix):
            return benchmark
    sheet = open_delimited(text, str(path))
    return [sheet if holds_log(sheet) else whole(sheet, text)]


def _is_long_log(path: Path, encoding: str | None, holds_log: Callable[[Sheet], bool]) -> bool:
    if not os.path.isfile(path) or os.path.getsize(path) <= MOST_BYTES:
        return False
    start = read_bytes(path, 200_000, cut=True)
    try:
        with without_warnings():
            text = decode(start if b"\0" in start else start.rpartition(b"\n")[0], encoding, path)
    except InputError:
        return False
    sheet = open_delimited(text, str(path))
    if sheet.lines and not holds_log(sheet):
        cause = f"the file is larger than the limit of {MOST_BYTES // 10**6} MB"
        headings = shown(sheet, sheet.first_wide_line())
        way = f"; only a production log may be. Among {headings}, {NAME_LOG_COLUMNS}"
        raise InputError(cause + way * (path.suffix.lower() in (".csv", ".tsv")))
    return bool(sheet.lines)


def _instance_file(data: Any) -> dict[str, Any]:
    if not isinstance(data, dict):
        raise InputError(f"an instance file is a mapping with machines, parts and settings, not {data!r:.40}")
    data = {key: value for key, value in data.items() if value is not None}
    tables = [rows for key in ("machines", "parts") if isinstance(rows := data.get(key), list)]
    for row in [data, *(row for rows in tables for row in rows)]:
        if isinstance(row, dict) and type(row.get("name")) is int:  # as a key, 101 is text as well
            row["name"] = str(row["name"])
    return data
