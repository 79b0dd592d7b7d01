"""Compares results with a user's table of best known values, each to the digits that were printed."""

from collections import defaultdict
from collections.abc import Mapping
from decimal import Decimal
from functools import cached_property
from statistics import median_high
from typing import Any

from cellmodels.core import OPTIMAL_GAP, Sense, signed

#: A value such as 0.7 or 5 is taken to have two decimals or three digits, whichever is coarser.
FEWEST_DECIMALS, FEWEST_DIGITS = 2, 3
#: Below this power of ten, numbers are written with an exponent, and only their digits count.
TINY = -4


def _decimals(value: float) -> int:
    return max(0, -int(Decimal(repr(float(value))).normalize().as_tuple().exponent))


def _magnitude(value: float) -> int:
    return Decimal(repr(float(value))).adjusted()


class BestKnown:
    def __init__(self, values: Mapping[str, float], decimals: Mapping[str, int] | None = None) -> None:
        self.values = {name: float(value) for name, value in values.items()}
        printed = {name: getattr(value, "decimals", None) for name, value in values.items()}
        self._printed = decimals or {name: count for name, count in printed.items() if count is not None}

    @classmethod
    def of(cls, plan: Mapping[str, Any] | None) -> "BestKnown":
        """The table in a journal's plan."""
        return cls(plan["best_known"], plan.get("best_known_decimals")) if plan else cls({})

    def to_record(self) -> dict[str, Any]:
        return {"best_known": self.values, "best_known_decimals": dict(self._printed)}

    @cached_property
    def _usual_decimals(self) -> dict[int, int]:
        """By order of magnitude. Spreadsheets drop zeros: among values like 0.8235, 0.75 is 0.7500."""
        alike = defaultdict(list)
        for name, value in self.values.items():
            alike[_magnitude(value)].append(self._printed.get(name, _decimals(value)))
        return {magnitude: median_high(counts) for magnitude, counts in alike.items()}

    def _tolerance(self, instance: str) -> float:
        """Half a unit of the last digit. Zero has no digit to go by, and is exact."""
        value = self.values[instance]
        if not value:
            return 0.0
        magnitude = _magnitude(value)
        fewest = FEWEST_DIGITS - 1 - magnitude
        decimals = max(
            self._printed.get(instance, _decimals(value)),
            self._usual_decimals[magnitude],
            fewest if magnitude < TINY else min(fewest, FEWEST_DECIMALS),
        )
        rounding = 0.5 * 10.0**-decimals + 1e-15 * abs(value)
        # One unit more than a whole number is a worse design, however large the number.
        return rounding if value == int(value) else max(rounding, OPTIMAL_GAP * abs(value))

    def threshold(self, instance: str, sense: Sense) -> float | None:
        """The worst objective that still counts as the best known one."""
        value = self.values.get(instance)
        return None if value is None else value + signed(sense, self._tolerance(instance))

    def target(self, instance: str, sense: Sense) -> float | None:
        """Stands for the threshold in a solve's key. Stored keys hold it, so its formula is fixed."""
        if (value := self.values.get(instance)) is None:
            return None
        slack = self._finest if value == int(value) else max(self._finest, OPTIMAL_GAP * abs(value))
        return value + signed(sense, slack)

    @cached_property
    def _finest(self) -> float:
        return 0.5 * 10.0 ** -max(4, *map(_decimals, self.values.values()))

    def compare(self, instance: str, result: Mapping[str, Any]) -> dict[str, float | None]:
        """The value, the gap to it (negative for a new record), and the time to reach it."""
        value, objective, sense = self.values.get(instance), result["objective"], result["sense"]
        gap = seconds = None
        if value is not None and objective is not None:
            tolerance = self._tolerance(instance)
            if abs(objective - value) <= tolerance:
                gap = 0.0
            elif value:
                gap = signed(sense, objective - value) / abs(value)
            reached = (
                at for at, found in result["improvements"] if signed(sense, found - value) <= tolerance
            )
            seconds = next(reached, None)
        return {"best_known": value, "best_known_gap": gap, "best_known_seconds": seconds}
