"""Geometric cooling, in rounds that are cut into slices.

No schedule looks at the clock. So a seed and an iteration budget decide the result, and any time limit
sees rounds that were cooled to the end.
"""

from collections.abc import Iterator
from typing import NamedTuple


class Heat(NamedTuple):
    """One slice, during which a kernel cools from `start` to `end`."""

    start: float
    end: float
    last: bool
    """It ends a round."""


def cool(hot: float, cold: float, slices: int) -> Iterator[Heat]:
    """One round."""
    for position in range(slices):
        start, end = (hot * (cold / hot) ** (point / slices) for point in (position, position + 1))
        yield Heat(start, end, position == slices - 1)


def growing_rounds(hot: float, cold: float, growth: float = 1.5, longest: int = 10**9) -> Iterator[Heat]:
    """Rounds without end: the first has one slice, and each is `growth` times the last."""
    length = 1.0
    while True:
        yield from cool(hot, cold, int(length))
        length = min(length * growth, longest)
