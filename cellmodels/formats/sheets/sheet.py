"""A grid of cells that knows where it came from, whether a CSV file or a workbook."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from cellmodels.formats.files import FileError, error_at
from cellmodels.formats.limits import MOST_CELLS

#: Titles may push the headings down to this row, empty rows not counted.
LAST_HEADING_ROW = 30

_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u200e\u200f\u2060\ufeff"))
_PLACEHOLDER = re.compile(r"[-–—?]+|#?n/a", re.IGNORECASE)
_SENTENCE = r": |\.$|(\S+ ){4}|^```"
_ERROR = re.compile(r"#[A-Z/0]+[!?]")


@dataclass(frozen=True)
class Unusable:
    """A cell that is neither text nor a number. That is an error only if it is read."""

    cause: str
    moment: str = ""
    """A date or time, as in 2025-01-31 14:30:00."""


Cell = str | float | bool | Unusable | None


class Line(NamedTuple):
    """A row of a sheet, with its number as the user sees it."""

    number: int
    cells: list[Cell]

    def at(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else None

    @property
    def filled(self) -> list[Cell]:
        return [cell for cell in self.cells if cell is not None]


@dataclass(frozen=True, eq=False)
class Sheet:
    file: str
    lines: list[Line]
    """Without the empty ones."""
    title: str = ""
    """Empty for a text file."""
    delimiter: str = ""
    """Empty for a workbook."""
    open_end: bool = False
    """Whether the last line of a text file lacks its line end."""
    stream: Callable[[], Iterable[Line]] | None = None
    """If `lines` are only the first: all of them, with their cells as they stand in the file."""
    original: Mapping[int, str] = field(default_factory=dict)
    """The user's headings of the columns that have been given others."""

    def all_lines(self) -> Iterable[Line]:
        return self.stream() if self.stream else self.lines

    def heading(self, headings: Line, column: int) -> str:
        """As the user wrote it."""
        return self.original.get(column) or text_of(headings.at(column))

    def error(self, cause: str, line: Line | None = None, column: int | None = None) -> FileError:
        place = [f"sheet {self.title!r}"] if self.title else []
        place += [f"row {line.number}"] if line else []
        place += [f"column {column_letters(column)}"] if column is not None else []
        return error_at(self.file, f"{', '.join(place)}: {cause}" if place else cause)

    def name(self, line: Line, column: int, kind: str) -> str:
        """A cell as the name of something, which it must be."""
        cell = line.at(column)
        if isinstance(cell, Unusable):
            raise self.error(f"{kind}: {cell.cause}", line, column)
        if cell is None:
            raise self.error(f"the {kind} is empty", line, column)
        if is_placeholder(cell) or _ERROR.fullmatch(text_of(cell)):
            raise self.error(f"{cell!r:.40} names no {kind}", line, column)
        return text_of(cell)

    def first_wide_line(self) -> Line:
        """The first row that is about as wide as the table, and so no title."""
        top = self.lines[:LAST_HEADING_ROW]
        widest = max(len(line.filled) for line in top)
        return next(line for line in top if len(line.filled) >= max(widest - 1, min(widest, 2)))

    def below(self, headings: Line) -> list[Line]:
        """The rows under the headings, less comments and any sentences at the foot."""
        lines = [line for line in self.lines if line.number > headings.number and not is_remark(line, "^# ")]
        foot = _SENTENCE if len(headings.filled) > 1 else "^```"
        while len(lines) > 1 and is_remark(lines[-1], foot):
            lines.pop()
        if len(lines) * len(headings.filled) > MOST_CELLS:
            raise self.error(f"more than the limit of {MOST_CELLS:,} cells")
        return lines

    def refuse_overflow(self, headings: Line, line: Line) -> None:
        """In a text file, a cell beyond the headings means that the row has slipped."""
        if self.delimiter and any(cell is not None for cell in line.cells[len(headings.cells) :]):
            raise self.ragged(headings, line)

    def ragged(self, headings: Line, line: Line) -> FileError:
        cause = (
            f"{len(line.cells)} cells, but the headings in row {headings.number} have {len(headings.cells)}"
        )
        if len(line.cells) > len(headings.cells):
            return self.error(f"{cause}; a value that holds {self.delimiter!r} needs quotes", line)
        return self.error(cause + ("; is the file cut off?" if line is self.lines[-1] else ""), line)


def is_remark(line: Line, pattern: str = f"^# |{_SENTENCE}") -> bool:
    first, *others = line.filled
    return not others and isinstance(first, str) and bool(re.search(pattern, first[:200]))


def is_placeholder(cell: Cell) -> bool:
    """Whether a cell says that there is nothing, as `-` and `n/a` do."""
    return isinstance(cell, str) and bool(_PLACEHOLDER.fullmatch(cell))


def cleaned(text: str) -> str | None:
    """Text without stray spaces and invisible marks, or None if nothing is left."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    return " ".join(text.split()) or None


def text_of(cell: Cell) -> str:
    if cell is None or isinstance(cell, Unusable):
        return ""
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)


def column_letters(column: int) -> str:
    """A, B, ..., AA for the columns from 0."""
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)
