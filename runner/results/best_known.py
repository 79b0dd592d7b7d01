"""Compares results with a user's table of best known values."""

from collections.abc import Mapping
from decimal import Decimal
from functools import cached_property
from typing import Any

from cellmodels.core import OPTIMAL_GAP, Sense, signed

#: Published values are rounded, but never taken to be coarser than this many decimals.
FEWEST_DECIMALS = 4


class BestKnown:
    def __init__(self, values: Mapping[str, float]) -> None:
        self.values = values

    @cached_property
    def _rounding(self) -> float:
        exponents = (int(Decimal(repr(value)).as_tuple().exponent) for value in self.values.values())
        return 0.5 * 10.0 ** min([-FEWEST_DECIMALS, *exponents])

    def _tolerance(self, value: float) -> float:
        # A whole number is exact: one unit more is a worse design, however large the number.
        return self._rounding if value == int(value) else max(self._rounding, OPTIMAL_GAP * abs(value))

    def target(self, instance: str, sense: Sense) -> float | None:
        """The worst objective that still counts as the best known one."""
        value = self.values.get(instance)
        return None if value is None else value + signed(sense, self._tolerance(value))

    def compare(self, instance: str, result: Mapping[str, Any]) -> dict[str, float | None]:
        """The value, the gap to it (negative for a new record), and the time to reach it."""
        value, objective, sense = self.values.get(instance), result["objective"], result["sense"]
        gap = seconds = None
        if value is not None and objective is not None:
            tolerance = self._tolerance(value)
            if abs(objective - value) <= tolerance:
                gap = 0.0
            elif value:
                gap = signed(sense, objective - value) / abs(value)
            reached = (
                at for at, found in result["improvements"] if signed(sense, found - value) <= tolerance
            )
            seconds = next(reached, None)
        return {"best_known": value, "best_known_gap": gap, "best_known_seconds": seconds}
