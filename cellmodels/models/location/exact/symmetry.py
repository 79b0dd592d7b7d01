"""The floor's symmetries, such as the mirror images of a grid."""

from itertools import combinations

import numpy as np

from cellmodels.search import Ints

from ..arrays import Arrays

#: Symmetries only save work, so the search for them gives up after this many comparisons or finds.
MOST_COMPARISONS = 300_000
MOST_SYMMETRIES = 128


def symmetries(arrays: Arrays) -> Ints:
    """Some permutations of the locations that keep all distances, placement costs and fixed machines.

    For each two locations it seeks one that takes the later to the earlier and moves few others.
    """
    distance = arrays.distance
    count = len(distance)
    pinned = np.zeros(count)
    pinned[arrays.fixed[arrays.fixed >= 0]] = 1 + np.flatnonzero(arrays.fixed >= 0)
    traits = np.column_stack(
        [pinned, distance.diagonal(), np.sort(distance), np.sort(distance.T), arrays.placement.T]
    )
    groups: dict[bytes, list[int]] = {}
    peers = [groups.setdefault(row.tobytes(), []) for row in traits]
    for location, group in enumerate(peers):
        group.append(location)
    finder = _Finder(distance.tolist(), peers)
    found: dict[tuple[int, ...], None] = {}
    for earlier, later in (pair for group in groups.values() for pair in combinations(group, 2)):
        if finder.comparisons > MOST_COMPARISONS or len(found) == MOST_SYMMETRIES:
            break
        if image := finder.taking(later, earlier):
            found[tuple(image[location] for location in range(count))] = None
    return np.array(list(found), dtype=np.int64).reshape(-1, count)


class _Finder:
    def __init__(self, distance: list[list[float]], peers: list[list[int]]) -> None:
        self._distance = distance
        self._peers = peers
        self.comparisons = 0

    def taking(self, source: int, target: int) -> dict[int, int] | None:
        """Backtracking, which tries first to leave each location where it is."""
        order = [source, *(location for location in range(len(self._peers)) if location != source)]
        image: dict[int, int] = {}
        untried = [[target]]
        while untried and self.comparisons <= MOST_COMPARISONS:
            location = order[len(untried) - 1]
            image.pop(location, None)
            if not untried[-1]:
                untried.pop()
            elif self._fits(image, location, candidate := untried[-1].pop()):
                image[location] = candidate
                if len(image) == len(order):
                    return image
                following = order[len(image)]
                untried.append([*(peer for peer in self._peers[following] if peer != following), following])
        return None

    def _fits(self, image: dict[int, int], location: int, candidate: int) -> bool:
        self.comparisons += 1 + len(image)
        distance = self._distance
        return all(
            candidate != there
            and distance[location][here] == distance[candidate][there]
            and distance[here][location] == distance[there][candidate]
            for here, there in image.items()
        )
