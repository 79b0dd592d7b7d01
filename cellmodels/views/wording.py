"""Numbers and names as people read them."""

import math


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
