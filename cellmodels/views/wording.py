"""Numbers and names as people read them."""

import math
import textwrap
from collections.abc import Sequence


def figure(value: float, digits: int = 6) -> str:
    """At least `digits` significant digits, and every digit before the decimal point."""
    if not math.isfinite(value) or (value and not 1e-4 <= abs(value) < 1e15):
        return f"{value:.{digits}g}"
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(value)))) if value else 0
    text = f"{value + 0.0:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def percent(share: float, digits: int = 3) -> str:
    return f"{figure(100 * share, digits)} %"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}" + ("" if number == 1 else "s")


def cell_title(name: str) -> str:
    """A bare number or letter gets its noun."""
    return f"Cell {name}" if len(name) <= 2 else name


def one_line(text: str, keep: str = "\N{NO-BREAK SPACE}") -> str:
    """Line breaks and control codes are spelled out, but for those to `keep`."""
    if text.isprintable():
        return text
    return "".join(sign if sign.isprintable() or sign in keep else repr(sign)[1:-1] for sign in text)


def shortened(text: str, most: int) -> str:
    """Names tend to differ at their ends, so the middle goes."""
    if len(text) <= most:
        return text
    tail = (most - 1) // 2
    return f"{text[: most - 1 - tail]}…{text[len(text) - tail :]}"


def wrapped(lead: str, words: str) -> list[str]:
    indent = " " * min(len(lead), 12)
    return textwrap.wrap(
        one_line(words), 100, initial_indent=lead, subsequent_indent=indent, break_on_hyphens=False
    )


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    """The first column is flush left, the others flush right."""
    first, *others = (max(map(len, column)) for column in zip(*rows, strict=True))
    return ["  ".join(["", row[0].ljust(first), *map(str.rjust, row[1:], others)]) for row in rows]


def listing(lead: str, items: Sequence[str], end: str = "") -> list[str]:
    """Like `wrapped`, but a line ends only after an item."""
    lines, indent = [lead], " " * min(len(lead), 12)
    for number, item in enumerate([*(f"{item}, " for item in items[:-1]), items[-1] + end]):
        if number and len(lines[-1] + item.rstrip()) > 100:
            lines.append(indent)
        lines[-1] += one_line(item)
    return [line.rstrip() for line in lines]
