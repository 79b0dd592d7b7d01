"""A quick, inexact search for valuable cells: known ones take or drop one group of machines at a time."""

import numpy as np
from numpy.typing import NDArray

from cellmodels.search import Floats, lean_kernel

from .groups import Groups


@lean_kernel
def climb(groups: Groups, group_prices: Floats, members: NDArray[np.bool_], gains: Floats) -> None:
    """Improve cells in place. `members` is by cell and group; `gains`, net of prices, by cell and part."""
    for cell in range(len(members)):
        group = unchanged = 0
        family = family_value(groups, gains[cell], group, 0.0)
        while unchanged < len(group_prices):
            unchanged += 1
            sign = -1.0 if members[cell, group] else 1.0
            changed = family_value(groups, gains[cell], group, sign)
            if changed - sign * group_prices[group] > family + 1e-7 and may_flip(
                groups, members[cell], group
            ):
                members[cell, group], family, unchanged = not members[cell, group], changed, 0
                for part in range(gains.shape[1]):
                    gains[cell, part] += sign * groups.worths[group, part]
            group = (group + 1) % len(group_prices)


@lean_kernel
def family_value(groups: Groups, gains: Floats, group: int, sign: float) -> float:
    """What the best parts gain, with the group's worths added or taken away."""
    total, greatest = 0.0, -np.inf
    for part in range(len(gains)):
        gain = gains[part] + sign * groups.worths[group, part]
        total += max(gain, 0.0)
        greatest = max(greatest, gain)
    return total if groups.residual else total + min(greatest, 0.0)


@lean_kernel
def may_flip(groups: Groups, members: NDArray[np.bool_], group: int) -> bool:
    """A cell keeps a group, and takes only one that fits."""
    others = 0
    for other in range(len(members)):
        if members[other] and other != group:
            if groups.apart[group, other]:
                return False
            others += groups.sizes[other]
    return others > 0 if members[group] else others + groups.sizes[group] <= groups.size
