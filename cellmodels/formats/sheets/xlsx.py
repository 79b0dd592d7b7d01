"""The bytes of a workbook as sheets."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import closing
from typing import Any

from cellmodels.core import InputError
from cellmodels.formats.limits import MOST_CELLS, MOST_UNPACKED, refuse_beyond
from cellmodels.formats.sheets.sheet import Cell, Line, Sheet, Unusable, cleaned

_FORMULA = re.compile(rb"<(?:\w{1,20}:)?f[ >/]")


def is_workbook(data: bytes) -> bool:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old .xls workbook, or one with a password; save it as a plain .xlsx")
    return data.startswith(b"PK\x03\x04")


def parse_workbook(data: bytes, file: str) -> list[Sheet]:
    """The sheets that have any content. A formula gives the value that was saved with it."""
    try:
        with warnings.catch_warnings(action="ignore"):
            sheets = _lines_by_title(data, _inspect(data))
    except InputError:
        raise
    except Exception as error:  # zipfile, the XML parser and openpyxl each have many ways to fail
        raise InputError(f"not an .xlsx workbook, or a damaged or cut off one ({error!s:.80})") from None
    return [Sheet(file, lines, title) for title, lines in sheets.items()]


def _lines_by_title(data: bytes, has_formulas: bool) -> dict[str, list[Line]]:
    formulas = {
        (title, number, column)
        for title, number, cells in (_rows(data, values=False) if has_formulas else ())
        for column, cell in enumerate(cells)
        if cell.data_type == "f"
    }
    sheets: dict[str, list[Line]] = {}
    characters = 0
    for title, number, cells in _rows(data, values=True):
        # Cells share their text, so there can be more of it than the file holds.
        characters += sum(len(cell.value) for cell in cells if isinstance(cell.value, str))
        refuse_beyond(MOST_UNPACKED, characters, "characters")
        line = Line(number, [_cell(cell, (title, number, at) in formulas) for at, cell in enumerate(cells)])
        if line.filled:
            sheets.setdefault(title, []).append(line)
    return sheets


def _inspect(data: bytes) -> bool:
    """Refuse zip and XML bombs, and tell whether there may be formulas."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        if sum(member.file_size for member in members) > MOST_UNPACKED:
            raise InputError(f"the workbook unpacks to more than the limit of {MOST_UNPACKED // 10**6} MB")
        has_formulas, elements = False, 0
        for member in members:
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise ValueError("unknown compression")
            with archive.open(member) as stream:
                content = stream.read(member.file_size + 1).replace(b"\0", b"")
            elements += content.count(b"<") - content.count(b"</")
            refuse_beyond(MOST_CELLS, elements, "XML elements, of which a cell takes two or three")
            if b"<!ENTITY" in content and not member.filename.endswith(".svg"):
                raise InputError("the workbook declares XML entities, which no spreadsheet program does")
            has_formulas = has_formulas or bool(_FORMULA.search(content))
    return has_formulas


def _rows(data: bytes, values: bool) -> Iterator[tuple[str, int, Sequence[Any]]]:
    import openpyxl

    count = 0
    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=values, keep_links=False)
    with closing(book):
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # programs state wrong ones, which would cut the table
            for number, cells in enumerate(sheet.iter_rows(), 1):
                count += len(cells) or 1
                refuse_beyond(MOST_CELLS, count, "cells")
                if cells:
                    yield sheet.title, number, cells


def _cell(cell: Any, is_formula: bool) -> Cell:
    value = cell.value
    if value is None:
        if is_formula and cell.data_type != "str":
            return Unusable("a formula without a saved value; open the workbook and save it again")
        return None
    if cell.data_type == "e":
        return Unusable(f"the cell shows the error {value}")
    if isinstance(value, str):
        return cleaned(value.replace("_x000D_", " "))  # how Excel stores a carriage return
    if not isinstance(value, int | float):
        return Unusable(
            f"the cell holds a date or time ({value}); format it as a number or as text", str(value)
        )
    return value if abs(value) < 1e300 else Unusable("not a finite number")
