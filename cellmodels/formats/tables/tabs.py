"""Tells which sheet of a workbook is which."""

from pathlib import Path

from cellmodels.core import InputError, some
from cellmodels.formats.files import naming, read_bytes
from cellmodels.formats.sheets.columns import find_headings
from cellmodels.formats.sheets.delimited import parse_delimited
from cellmodels.formats.sheets.headings import misspelt, plain, spellings
from cellmodels.formats.sheets.records import FIELDS
from cellmodels.formats.sheets.sheet import Sheet
from cellmodels.formats.sheets.xlsx import is_workbook, parse_workbook
from cellmodels.formats.tables.log import is_log
from cellmodels.formats.tables.matrix import is_matrix, matrix_headings
from cellmodels.formats.tables.route_columns import find_route_columns
from cellmodels.formats.text import decode

_SIDES = ("parts", "machines", "distances", "settings")
_TABS = {
    **dict.fromkeys(("routing", "routings", "routingsheet", "routes", "matrix"), "routing"),
    **{word: side for side in _SIDES for word in (side, side[:-1], f"{side[:-1]}table")},
    "distancematrix": "distances",
    "bestknown": "best_known",
    **dict.fromkeys(("notes", "note", "readme"), "notes"),
}


def side_table(path: str | Path, role: str, encoding: str | None) -> Sheet:
    """The only sheet of a file, or the one named after its role."""
    with naming(path):
        data = read_bytes(path)
        if not is_workbook(data):
            return parse_delimited(decode(data, encoding, path), str(path))
        sheets = parse_workbook(data, str(path))
        named = [sheet for sheet in sheets if _TABS.get(plain(sheet.title)) == role] or sheets
        if len(named) != 1:
            raise InputError(f"the workbook needs one sheet named {role!r}")
        return named[0]


def is_routing(sheet: Sheet) -> bool:
    """By its headings, unless those are a title such as `Machines: 8, Parts: 12` above a matrix."""
    headings, found = find_headings(sheet, spellings(("part", "machine", "operation", "time")))
    return len(found) > 1 and not (matrix_headings(sheet)[0].number > headings.number and is_matrix(sheet))


def has_fields(sheet: Sheet) -> bool:
    return _TABS.get(plain(sheet.title)) not in ("distances", "settings", "notes")


def is_notes(sheet: Sheet) -> bool:
    return _TABS.get(plain(sheet.title)) == "notes"


def roles(sheets: list[Sheet]) -> dict[str, Sheet]:
    """Which sheet is which: by its name, or else by its headings. Others are ignored."""
    if not sheets:
        raise InputError("the workbook is empty")
    if len(sheets) == 1:
        return {"routing": sheets[0]}
    named = {sheet: _TABS.get(plain(sheet.title)) for sheet in sheets}
    # Logs and routes in rows count only where no sheet is plainly the routing.
    has_routing = any(
        role == "routing" or (not role and _role_by_content(sheet, True) == "routing")
        for sheet, role in named.items()
    )
    claims: dict[str, list[Sheet]] = {}
    for sheet, role in named.items():
        if role is None:
            if near := misspelt(sheet.title, set(_SIDES) - set(named.values())):
                raise sheet.error(f"is this meant to be {near!r}? If not, give the sheet a less similar name")
            if (role := _role_by_content(sheet, has_routing)) in named.values():
                continue
        if role and role != "notes":
            claims.setdefault(role, []).append(sheet)
    if "routing" not in claims:
        titles = some((repr(sheet.title) for sheet in sheets), 8)
        raise InputError(f"none of the sheets {titles} is a routing sheet or matrix; name it 'routing'")
    for role, rivals in claims.items():
        if len(rivals) > 1:
            titles = some(repr(sheet.title) for sheet in rivals)
            raise InputError(f"the sheets {titles} could each be the {role}; give that name to one alone")
    return {role: rivals[0] for role, rivals in claims.items()}


def _role_by_content(sheet: Sheet, has_routing: bool) -> str | None:
    if is_routing(sheet) or (not has_routing and is_log(sheet)):
        return "routing"
    for role, key, fields in (
        ("machines", "machine", FIELDS["machine"]),
        ("parts", "part", FIELDS["part"]),
        ("settings", "setting", ["value"]),
    ):
        headings, found = find_headings(sheet, spellings([key, *fields]))
        mostly_marks = len(headings.filled) > 2 * len(found) and is_matrix(sheet)
        if key in found and len(found) > 1 and not mostly_marks:
            return "routing" if role == "parts" and not has_routing and find_route_columns(sheet) else role
    return "routing" if is_matrix(sheet) or (not has_routing and find_route_columns(sheet)) else None
