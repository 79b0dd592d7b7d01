"""The part-machine matrix, either way round."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache

from cellmodels.core import InputError
from cellmodels.formats.files import FileError, warn, without_warnings
from cellmodels.formats.limits import MOST_VISITS, refuse_beyond
from cellmodels.formats.sheets.columns import shown
from cellmodels.formats.sheets.headings import AXES, is_total, plain, spellings
from cellmodels.formats.sheets.numerals import is_number
from cellmodels.formats.sheets.records import FIELDS
from cellmodels.formats.sheets.sheet import LAST_HEADING_ROW, Cell, Line, Sheet, Unusable, text_of
from cellmodels.formats.tables.roster import Roster
from cellmodels.formats.tables.routing import Routes

_ASIDES = spellings(("note", "comment", "remark", "description", *FIELDS["machine"], *FIELDS["part"]))
_ONE = re.compile(r"1(?:[.,]0*)?(?:e\+?0+)?|[xх×*✓✔✗✘•●y]|yes|true")  # noqa: RUF001
_ZERO = re.compile(r"0(?:[.,]0*)?(?:e\+?0+)?|[-–—.·n]?|no|false")
_NUMBERED = {
    "machine": re.compile(r"(?:m|mc|machine)[\W_]?\d+", re.IGNORECASE),
    "part": re.compile(r"(?:p|part)[\W_]?\d+", re.IGNORECASE),
}


@lru_cache(maxsize=256)
def _mark(cell: Cell) -> bool | None:
    """Whether a cell is a one; None if it is neither a one nor a zero."""
    text = text_of(cell).casefold()
    if isinstance(cell, Unusable) or not (_ONE.fullmatch(text) or _ZERO.fullmatch(text)):
        return None
    return bool(_ONE.fullmatch(text))


def is_matrix(sheet: Sheet) -> bool:
    headings, _ = matrix_headings(sheet)
    marks = [_mark(cell) for line in sheet.below(headings) for cell in line.filled[1:]]
    return any(marks) and 2 * marks.count(None) < len(marks)


def unplaced(sheet: Sheet) -> FileError:
    headings = sheet.first_wide_line()
    return sheet.error(
        "this is neither a routing sheet, a production log nor a matrix of 1 or x, as far as its headings "
        f"{shown(sheet, headings)} tell. Name the columns: for a routing sheet columns.part=HEADING with "
        "columns.machine and columns.operation, or with columns.route; for a log columns.order, "
        "columns.machine and columns.start",
        headings,
    )


def read_matrix(sheet: Sheet, machines: Roster, parts: Roster) -> Routes:
    """The last way to read a table. One that has few marks and is no matrix gets `unplaced` alone."""
    if not is_matrix(sheet):
        try:
            with without_warnings():
                _read(sheet, machines, parts)
        except InputError:
            raise unplaced(sheet) from None
    return _read(sheet, machines, parts)


def _read(sheet: Sheet, machines: Roster, parts: Roster) -> Routes:
    headings, corner = matrix_headings(sheet)
    lines = named_rows(headings, sheet.below(headings), corner)
    refuse_beyond(MOST_VISITS, sum(_mark(cell) is True for line in lines for cell in line.cells), "ones")
    columns = _columns(sheet, headings, corner, lines)
    if not columns or not lines:
        raise unplaced(sheet)
    down = _kind_of_rows(sheet, headings, corner, columns, lines, machines)
    _refuse_ragged(sheet, headings, lines, corner, columns)
    of_rows, of_columns = (machines, parts) if down == "machine" else (parts, machines)
    rows = of_rows.enter_once(sheet, [(line, corner) for line in lines])
    across = of_columns.enter_once(sheet, [(headings, column) for column in columns])
    visits: dict[str, set[str]] = {part: set() for part in (across if down == "machine" else rows)}
    for line, row in zip(lines, rows, strict=True):
        for column, name in zip(columns, across, strict=True):
            if (mark := _mark(cell := line.at(column))) is None:
                held = cell.cause if isinstance(cell, Unusable) else f"not {cell!r:.40}"
                raise sheet.error(f"a matrix holds 1 or x, and 0 or nothing; {held}", line, column)
            if mark:
                machine, part = (row, name) if down == "machine" else (name, row)
                visits[part].add(machine)
    if bare := next((line for line in lines if all(line.at(column) is None for column in columns)), None):
        warn(sheet.error(f"{bare.at(corner)!r:.40} has no entries, and counts as a {down}", bare))
    order = {row["name"]: index for index, row in enumerate(machines.rows())}
    return {
        part: [[{name: {}} for name in sorted(used, key=order.__getitem__)]] for part, used in visits.items()
    }


def named_rows(headings: Line, lines: list[Line], corner: int) -> list[Line]:
    """The rows of a table with names in column `corner`, less units, totals and repeated headings."""
    if lines and lines[0].at(corner) is None and not any(is_number(c) or _mark(c) for c in lines[0].filled):
        lines = lines[1:]
    return [line for line in lines if not is_total(line.at(corner)) and line.cells != headings.cells]


def _axes(cell: Cell) -> list[str]:
    """What a corner cell names: `machine`, `part`, or both as in `machine / part`."""
    words = [plain(word) for word in re.split(r"[/\\|]|-| x ", text_of(cell), maxsplit=2)]
    return [AXES[word] for word in words] if all(word in AXES for word in words) else []


def matrix_headings(sheet: Sheet) -> tuple[Line, int]:
    """The row of headings, and the column of the rows' names."""
    wide = sheet.first_wide_line()
    for line in sheet.lines[:LAST_HEADING_ROW]:
        corners = {column: axes[0] for column, cell in enumerate(line.cells) if (axes := _axes(cell))}
        if len(set(corners.values())) == 1 and len(line.filled) > max(1, len(wide.filled) / 2):
            return line, min(corners)
    starts = (next(at for at, cell in enumerate(row.cells) if cell is not None) for row in sheet.below(wide))
    return wide, min(starts, default=0)


def _columns(sheet: Sheet, headings: Line, corner: int, lines: list[Line]) -> list[int]:
    """The columns of the matrix, without totals, descriptions and the like."""
    named = {at: cell for at, cell in enumerate(headings.cells) if at != corner and cell is not None}
    styles = Counter(map(_style, named.values()))
    usual = {style for style, count in styles.items() if "0" in style and count > max(1, len(named) / 2)}
    columns, doubts = [], []
    for column, heading in named.items():
        if _style(heading) in usual:
            columns.append(column)
        elif not is_total(heading) and plain(heading) not in _ASIDES:
            filled = [cell for line in lines if (cell := line.at(column)) is not None]
            if _holds_words(filled, len(lines)):
                doubts += [] if _axes(heading) else [(column, "has no marks, and is ignored")]
                continue
            columns.append(column)
            if not filled or (usual and "0" not in _style(heading)):
                doubts.append((column, "is unlike the other columns, and counts as one of the matrix"))
    for column, doubt in doubts[:10] if columns else ():
        warn(sheet.error(f"{named[column]!r:.40} {doubt}", headings, column))
    return columns


def _style(heading: Cell) -> str:
    """What P1, P2 and P30 have in common."""
    return re.sub(r"\d+", "0", text_of(heading).casefold())


def _holds_words(filled: Sequence[Cell], rows: int) -> bool:
    if any(_mark(cell) is not None for cell in filled):
        return False
    return len(filled) == rows > 2 or any(re.search(r"[^\W\d]{4}", text_of(cell)) for cell in filled)


def _kind_of_rows(
    sheet: Sheet, headings: Line, corner: int, columns: list[int], lines: list[Line], machines: Roster
) -> str:
    """By the machine table, by names such as M1 and P1 on both sides, by the corner, or by one side."""
    down = [text_of(line.at(corner)) for line in lines]
    across = [text_of(headings.at(column)) for column in columns]
    listed = [all(name in machines for name in names) for names in (down, across)]
    if listed[0] != listed[1]:
        return "machine" if listed[0] else "part"
    signs = {
        kind: all(map(_NUMBERED[kind].fullmatch, down)) + all(map(_NUMBERED[other].fullmatch, across))
        for kind, other in (("machine", "part"), ("part", "machine"))
    }
    likely = max(signs, key=signs.__getitem__)
    if signs[likely] < 2 and (named := _axes(headings.at(corner))):
        return named[0]
    if signs["machine"] == signs["part"]:
        cause = "for a matrix, write machine or part here, whichever its rows are"
        way = (
            f"for a routing sheet, say which of {shown(sheet, headings)} is which, as in columns.part=HEADING"
        )
        raise sheet.error(f"{cause}; {way}", headings, corner)
    return likely


def _refuse_ragged(sheet: Sheet, headings: Line, lines: list[Line], corner: int, columns: list[int]) -> None:
    """Only a matrix that leaves its zeros out may have short rows, and no mark may lack a heading."""
    short = [line for line in lines if sheet.delimiter and len(line.cells) <= columns[-1]]
    zeros = (cell is not None and _mark(cell) is False for line in lines for cell in line.cells[corner + 1 :])
    if short and (any(zeros) or (sheet.open_end and short == sheet.lines[-1:])):
        raise sheet.ragged(headings, short[0])
    for line in lines:
        sheet.refuse_overflow(headings, line)
        for column in range(corner + 1, len(line.cells)):
            if _mark(line.cells[column]) and headings.at(column) is None:
                raise sheet.error(f"this mark has no heading in row {headings.number}", line, column)
