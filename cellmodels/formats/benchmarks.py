"""The field's two benchmark formats: lists of parts by machine, and QAPLIB."""

import io
import re
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any

from cellmodels.core import LARGEST, InputError, some
from cellmodels.formats.limits import LARGEST_QAP, MOST_ANNOUNCED, MOST_VISITS, refuse_beyond
from cellmodels.formats.sheets.headings import AXES, plain

#: The model of a file that holds a plant and nothing else.
PLAIN_MODEL = "grouping"

_Line = tuple[int, list[str]]
_WHOLE = re.compile(r"[0-9]{1,15}")
_NUMBER = re.compile(r"[-+]?[0-9]{1,20}(?:\.[0-9]*)?(?:[eE][-+]?[0-9]{1,3})?")
_MOST_TITLES = 10


def parse_benchmark(text: str, suffix: str) -> dict[str, Any] | None:
    """The content of an instance file, or None if the text is in neither format."""
    refuse_beyond(MOST_VISITS, text.count("\n"), "rows")
    titles = _count_titles(text)
    if titles is None:
        return None
    lines = islice(_lines(text), titles, None)
    start, first = next(lines)
    if len(first) > 2 and suffix != ".dat":
        return None
    rest = _bounded(lines)
    size = _counted("the size", first[0], MOST_ANNOUNCED, start)
    # Some copies of QAPLIB put the best known value after the size. Machine lists hold no zero.
    is_qap = sum(len(words) for _, words in rest) == 2 * size**2 and any("0" in words for _, words in rest)
    if len(first) == 2 and not is_qap:
        return _machine_lists(start, size, first[1], rest)
    return _qaplib(size, [(start, first[1:] if len(first) > 2 else []), *rest])


def _count_titles(text: str) -> int | None:
    """The lines before the first one of numbers alone; None if there is none, or a table starts."""
    headings = (line.split("\t") for line in text[:10_000].split("\n") if "\t" in line and line[0] != "#")
    if any(plain(cell) in AXES for cells in headings for cell in cells):
        return None
    opening = enumerate(islice(_lines(text), _MOST_TITLES))
    return next((index for index, (_, words) in opening if all(map(_NUMBER.fullmatch, words[:3]))), None)


def _lines(text: str) -> Iterator[_Line]:
    for number, line in enumerate(io.StringIO(text), 1):
        if words := line.partition("#")[0].split(maxsplit=MOST_VISITS):
            yield number, words


def _bounded(lines: Iterable[_Line]) -> list[_Line]:
    kept, count = [], 0
    for line in lines:
        kept.append(line)
        refuse_beyond(MOST_VISITS, count := count + len(line[1]), "numbers")
    return kept


def _counted(kind: str, word: str, most: int, line: int) -> int:
    if not _WHOLE.fullmatch(word) or not 1 <= int(word) <= most:
        raise InputError(f"line {line}: {kind} must be a whole number from 1 to {most}, not {word!r:.40}")
    return int(word)


def _machine_lists(start: int, machines: int, second: str, rows: list[_Line]) -> dict[str, Any]:
    parts = _counted("the number of parts", second, MOST_ANNOUNCED, start)
    visits: list[set[int]] = [set() for _ in range(parts)]
    seen: dict[int, int] = {}
    for line, words in rows:
        machine = _counted("a machine", words[0], machines, line)
        if seen.setdefault(machine, line) != line:
            raise InputError(f"line {line}: machine {machine} is already on line {seen[machine]}")
        for word in words[1:]:
            visited = visits[_counted("a part", word, parts, line) - 1]
            if machine in visited:
                raise InputError(f"line {line}: part {word} is listed twice")
            visited.add(machine)
    if absent := [str(machine) for machine in range(1, machines + 1) if machine not in seen]:
        raise InputError(
            f"line {max(seen.values(), default=start)}: the file ends without machine {some(absent)} "
            f"of the {machines} that line {start} announces; is it cut off?"
        )
    return {
        "model": PLAIN_MODEL,
        "machines": [{"name": f"M{machine}"} for machine in range(1, machines + 1)],
        "parts": [
            {"name": f"P{part}", "routes": [[{f"M{machine}": {}} for machine in sorted(visited)]]}
            for part, visited in enumerate(visits, 1)
        ],
    }


def _qaplib(size: int, lines: list[_Line]) -> dict[str, Any]:
    """The first matrix is the flow, so that machine i stands on location p(i) of a QAPLIB solution."""
    if size > LARGEST_QAP:
        raise InputError(f"line {lines[0][0]}: the size {size} is beyond the limit of {LARGEST_QAP}")
    entries = [(line, word) for line, words in lines for word in words]
    for line, word in entries:
        if not _NUMBER.fullmatch(word) or not 0 <= float(word) <= LARGEST:
            raise InputError(f"line {line}: {word!r:.40} is not a number from 0 to {LARGEST:g}")
    wanted = f"two QAPLIB matrices of size {size} have {2 * size**2} numbers"
    if len(entries) < 2 * size**2:
        raise InputError(
            f"line {lines[-1][0]}: {wanted}, but the file ends after {len(entries)}; is it cut off?"
        )
    if len(entries) > 2 * size**2:
        raise InputError(f"line {entries[2 * size**2][0]}: {wanted}, but the file has {len(entries)}")
    rows = [[abs(float(word)) for _, word in entries[at : at + size]] for at in range(0, len(entries), size)]
    flows = [
        (f"M{origin}", f"M{target}", flow)
        for origin, row in enumerate(rows[:size], 1)
        for target, flow in enumerate(row, 1)
        if flow
    ]
    return {
        "model": "location",
        "machines": [{"name": f"M{index}"} for index in range(1, size + 1)],
        "parts": [
            {"name": f"{origin}-{target}", "demand": flow, "routes": [[{origin: {}}, {target: {}}]]}
            for origin, target, flow in flows or [("M1", "M1", 0.0)]
        ],
        "settings": {
            "locations": [{"name": f"L{index}"} for index in range(1, size + 1)],
            "distance": rows[size:],
        },
    }
