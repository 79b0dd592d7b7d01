"""A sheet with a heading above each column, read by field."""

import re
from collections.abc import Collection, Sequence
from functools import cache
from typing import Annotated, Any

from pydantic import TypeAdapter, ValidationError

from cellmodels.core import InputError, Part
from cellmodels.core.plant import Machine, Option
from cellmodels.core.schema import explain
from cellmodels.formats.documents.strict_yaml import parse_yaml
from cellmodels.formats.files import FileError, warn
from cellmodels.formats.sheets.columns import find_headings, match_columns
from cellmodels.formats.sheets.headings import is_total, plain, spellings
from cellmodels.formats.sheets.numerals import Numerals, is_number
from cellmodels.formats.sheets.sheet import Line, Sheet, text_of

#: The plant's numeric fields, by the kind of row that has them.
FIELDS = {
    kind: {name: info for name, info in row.model_fields.items() if name not in ("name", "routes")}
    for kind, row in (("option", Option), ("part", Part), ("machine", Machine))
}
#: May stand for a capacity.
UNLIMITED = "unlimited"
_NUMERIC = {name: info for fields in FIELDS.values() for name, info in fields.items()}


class Records:
    """The columns of `keys` must be there. `values` hold numbers, and `labels` are other optional ones."""

    def __init__(
        self,
        sheet: Sheet,
        numerals: Numerals,
        keys: Sequence[str],
        values: Collection[str] = (),
        labels: Collection[str] = (),
    ) -> None:
        self.sheet = sheet
        self._numerals = numerals
        self._keys = keys
        known = ({"name": keys[0]} if len(keys) == 1 else {}) | spellings([*values, *labels, *keys])
        self.headings, _ = find_headings(sheet, known)
        lines = sheet.below(self.headings)
        if lines and len(self.headings.filled) == 1 and known.get(plain(lines[0].filled[0])) == keys[0]:
            self.headings, *lines = lines  # a title `Machines` above the one heading `machine`
        self.columns = match_columns(sheet, self.headings, lines, known, keys)
        self.values = [field for field in self.columns if field not in (*keys, *labels)]
        self.lines = [line for line in lines if self._is_data(line, is_first=line is lines[0])]
        if not self.lines:
            raise sheet.error("there are no rows below the headings", self.headings)
        self._refuse_ragged()
        self._warn_of_unheaded()
        numerals.observe(sheet, self.lines, (self.columns[field] for field in self.values if field in values))

    @property
    def unread(self) -> list[str]:
        """The headings that mean nothing here."""
        read = set(self.columns.values())
        return [text_of(cell) for at, cell in enumerate(self.headings.cells) if cell and at not in read]

    def has(self, line: Line, field: str) -> bool:
        return field in self.columns and line.at(self.columns[field]) is not None

    def name(self, line: Line, field: str) -> str:
        return self.sheet.name(line, self.columns[field], field)

    def error(self, cause: str, line: Line, field: str) -> FileError:
        return self.sheet.error(cause, line, self.columns[field])

    def number(self, line: Line, field: str) -> float:
        return self._numerals.number(self.sheet, line, self.columns[field], field)

    def value(self, line: Line, field: str) -> Any:
        """A number that suits the plant's field; in a field of the user's own, also text or a list."""
        if field not in _NUMERIC:
            return self.anything(line, field)
        if field == "capacity" and plain(line.at(self.columns[field])) == UNLIMITED:
            return None
        amount = self._numerals.amount(self.sheet, line, self.columns[field], field)
        try:
            return _validator(field).validate_python(amount)
        except ValidationError as error:
            raise self.error(explain(error, amount, field), line, field) from None

    def anything(self, line: Line, field: str) -> Any:
        cell = line.at(self.columns[field])
        if isinstance(cell, int | float):
            return cell
        if is_number(cell):
            number = self.number(line, field)
            return int(number) if number.is_integer() else number
        text = self.name(line, field)
        try:
            return parse_yaml(text) if re.match(r'["\[{]|(?i:true|false|null)$', text) else text
        except InputError as error:
            raise self.error(str(error).partition(": ")[2], line, field) from None

    def _is_data(self, line: Line, is_first: bool) -> bool:
        """Not a row of notes, units or totals, nor the headings again."""
        if all(line.at(column) in (None, self.headings.at(column)) for column in self.columns.values()):
            return False
        keys = [line.at(self.columns[key]) for key in self._keys]
        if any(map(is_total, line.filled[:1] + keys)):
            return not all(cell is None or is_total(cell) or is_number(cell) for cell in keys)
        return not is_first or keys[0] is not None or any(map(is_number, line.filled))

    def _warn_of_unheaded(self) -> None:
        """Cells to the right of a last column of names may be more names, as in `P1, M1, M2, M3`."""
        last = max(at for at, cell in enumerate(self.headings.cells) if cell is not None)
        if last in (self.columns[key] for key in self._keys):
            for line in self.lines:
                if line.at(last + 1) is not None:
                    warn(self.sheet.error("ignoring this column, which has no heading", line, last + 1))
                    return

    def _refuse_ragged(self) -> None:
        if not self.sheet.delimiter:
            return
        needed, width = max(self.columns.values()) + 1, len(self.headings.cells)
        usual = max(width, min(len(line.cells) for line in self.lines))
        # A row that slipped into a column that is often empty shows only by its length.
        slack = any(line.at(width - 1) is None for line in self.lines)
        for line in self.lines:
            self.sheet.refuse_overflow(self.headings, line)
            if len(line.cells) < needed or (slack and len(line.cells) > usual):
                raise self.sheet.ragged(self.headings, line)


@cache
def _validator(field: str) -> TypeAdapter[Any]:
    info = _NUMERIC[field]
    return TypeAdapter(Annotated[info.annotation, info])  # type: ignore[arg-type]
