"""A sheet with a heading above each column, read by field."""

import re
from collections.abc import Collection, Mapping, Sequence
from functools import cache
from typing import Annotated, Any

from pydantic import TypeAdapter, ValidationError
from pydantic.fields import FieldInfo

from cellmodels.core import InputError, Model, Part
from cellmodels.core.plant import Machine, Option, Row
from cellmodels.core.schema import explain
from cellmodels.formats.documents.strict_yaml import parse_yaml
from cellmodels.formats.files import FileError, warn
from cellmodels.formats.sheets.columns import find_headings, match_columns
from cellmodels.formats.sheets.headings import is_total, plain, spellings
from cellmodels.formats.sheets.numerals import Numerals, is_number
from cellmodels.formats.sheets.series import period_columns
from cellmodels.formats.sheets.sheet import Line, Sheet, text_of

#: The plant's numeric fields, by the kind of row that has them.
FIELDS = {
    kind: {name: info for name, info in row.model_fields.items() if name not in ("name", "routes")}
    for kind, row in (("option", Option), ("part", Part), ("machine", Machine))
}
#: May stand for a capacity.
UNLIMITED = "unlimited"
#: The field that a column for each period fills, in a model that has it.
BY_PERIOD = "period_demand"
_NUMERIC = {name: info for fields in FIELDS.values() for name, info in fields.items()}


def own_fields(model: Model) -> dict[str, dict[str, FieldInfo]]:
    """The optional fields that a model adds to `FIELDS`."""
    rows: dict[str, type[Row]] = {"option": Option, "part": model.part_row, "machine": model.machine_row}
    return {
        kind: {
            name: info
            for name, info in row.model_fields.items()
            if name not in (*FIELDS[kind], "name", "routes")
        }
        for kind, row in rows.items()
    }


class Records:
    """The columns of `keys` must be there. `values` hold numbers, and `labels` are other optional ones.

    The `reserved` columns, by field, are the caller's to read.
    """

    def __init__(
        self,
        sheet: Sheet,
        numerals: Numerals,
        keys: Sequence[str],
        values: Collection[str] = (),
        labels: Collection[str] = (),
        reserved: Mapping[str, Sequence[int]] | None = None,
    ) -> None:
        self.sheet = sheet
        self._numerals = numerals
        self._keys = keys
        known = ({"name": keys[0]} if len(keys) == 1 else {}) | spellings([*values, *labels, *keys])
        self.headings, _ = find_headings(sheet, known)
        lines = sheet.below(self.headings)
        if lines and len(self.headings.filled) == 1 and known.get(plain(lines[0].filled[0])) == keys[0]:
            self.headings, *lines = lines  # a title `Machines` above the one heading `machine`
        series = period_columns(self.headings) if "part" in keys else []
        own = [column for columns in (reserved or {}).values() for column in columns]
        taken = {*own, *(column for each in series for column in each)}
        free = [None if at in taken else cell for at, cell in enumerate(self.headings.cells)]
        self.columns = match_columns(sheet, Line(self.headings.number, free), lines, known, keys)
        self.periods = self._periods(series, BY_PERIOD in values)
        if self.periods:
            self.columns[BY_PERIOD] = min(self.periods)
        self._reserved = {*own, *self.periods}
        self.places = self.columns | {field: columns[0] for field, columns in (reserved or {}).items()}
        self.values = [field for field in self.columns if field not in (*keys, *labels)]
        self.lines = [line for line in lines if self._is_data(line, is_first=line is lines[0])]
        if not self.lines:
            raise sheet.error("there are no rows below the headings", self.headings)
        self._refuse_ragged()
        self._warn_of_unheaded()
        numeric = [self.columns[field] for field in self.values if field in values]
        numerals.observe(sheet, self.lines, [*numeric, *self.periods])

    def _periods(self, series: list[dict[int, str]], wanted: bool) -> dict[int, str]:
        """The columns of demand by period, with the periods' names."""
        firsts = [repr(next(iter(each.values()))) for each in series]
        if series and not wanted:
            cause = "only model=flow reads demand by period, as from this column on"
            warn(self.sheet.error(cause, self.headings, min(series[0])))
        elif len(series) > 1:
            cause = f"the periods could begin with {' or '.join(firsts)}; list them as columns.demand=[A,B]"
            raise self.sheet.error(cause, self.headings)
        return series[0] if series and wanted else {}

    @property
    def unread(self) -> list[str]:
        """The headings that mean nothing here."""
        read = {*self.columns.values(), *self._reserved}
        return [text_of(cell) for at, cell in enumerate(self.headings.cells) if cell and at not in read]

    def has(self, line: Line, field: str) -> bool:
        if field == BY_PERIOD and self.periods:
            return any(line.at(column) is not None for column in self.periods)
        return field in self.columns and line.at(self.columns[field]) is not None

    def name(self, line: Line, field: str) -> str:
        return self.sheet.name(line, self.columns[field], field)

    def error(self, cause: str, line: Line, field: str) -> FileError:
        return self.sheet.error(cause, line, self.columns[field])

    def number(self, line: Line, field: str) -> float:
        return self._numerals.number(self.sheet, line, self.columns[field], field)

    def value(self, line: Line, field: str) -> Any:
        """A number that suits the plant's field; in a field of the user's own, also text or a list."""
        if field == BY_PERIOD and self.periods:
            return [self._demand_in(line, column) for column in self.periods]
        if field not in _NUMERIC:
            return self.anything(line, field)
        if field == "capacity" and plain(line.at(self.columns[field])) == UNLIMITED:
            return None
        amount = self._numerals.amount(self.sheet, line, self.columns[field], field)
        try:
            return _validator(field).validate_python(amount)
        except ValidationError as error:
            raise self.error(explain(error, amount, field), line, field) from None

    def _demand_in(self, line: Line, column: int) -> float:
        if line.at(column) is None:
            raise self.sheet.error(
                "the demand is empty, though other periods have one; write 0 for none", line, column
            )
        return (
            0.0
            if line.at(column) in ("-", "–")
            else self._numerals.quantity(self.sheet, line, column, "demand")
        )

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
        if all(
            line.at(column) in (None, self.headings.at(column))
            for column in (*self.columns.values(), *self._reserved)
        ):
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
