"""Fuzzy ART with complement coding and learning rate 1.

With these two, a category's weights are a box: the lowest and highest membership per part among the
machines that it has learnt. The norm of the weights is the number of parts less the box's size.
"""

from typing import NamedTuple

import numpy as np

from cellmodels.search import Floats, Ints, lean_kernel

from .sparse import Rows, sev

CHOICE = 0.1
PASSES = 5
#: Vigilances tried between 0 and 1, and again in each narrower interval.
TRIES = 20
NARROWINGS = 3
ROUNDING = 1e-10


class Boxes(NamedTuple):
    low: Floats
    high: Floats
    norm: Floats
    headroom: Floats
    """The sum of 1 - high: the overlap with a machine that no part uses."""


def fuzzy_art(rows: Rows, vigilance: float, passes: int = PASSES) -> Ints:
    """Each machine's category in the last pass, numbered without gaps."""
    machines = len(rows.first) - 1
    room = machines * passes
    boxes = Boxes(np.empty((room, rows.parts)), np.empty((room, rows.parts)), np.empty(room), np.empty(room))
    category = np.zeros(machines, dtype=np.int64)
    _train(rows, boxes, vigilance, passes, category)
    return (np.cumsum(np.bincount(category) > 0) - 1)[category]


def search_vigilance(rows: Rows, cells: int) -> Ints:
    """The categories nearest in number to `cells`; among those, the ones of least SEV."""
    found: list[Ints] = []
    low, high = 0.0, 1.0
    for _ in range(NARROWINGS):
        for vigilance in np.linspace(low, high, TRIES + 1).tolist():
            found.append(fuzzy_art(rows, vigilance))
            count = found[-1].max() + 1
            if count < cells and vigilance < high:
                low = vigilance
            elif count > cells and vigilance < high:
                high = vigilance
            if count > 2 * cells:
                break
        if any(category.max() + 1 == cells for category in found):
            break
    misses = [abs(category.max() + 1 - cells) for category in found]
    nearest = [category for category, miss in zip(found, misses, strict=True) if miss == min(misses)]
    return min(nearest, key=lambda category: round(sev(rows, category), 9))


@lean_kernel
def _train(rows: Rows, boxes: Boxes, vigilance: float, passes: int, category: Ints) -> None:
    used = 0
    for _ in range(passes):
        for machine in range(len(category)):
            winner, strongest, learns = used, -1.0, True
            for box in range(used):
                overlap = _overlap(rows, machine, boxes, box)
                strength = overlap / (CHOICE + boxes.norm[box])
                if overlap >= (vigilance - ROUNDING) * rows.parts and strength > strongest + ROUNDING:
                    winner, strongest, learns = box, strength, overlap < boxes.norm[box] - ROUNDING
            if winner == used:
                for part in range(rows.parts):
                    boxes.low[used, part], boxes.high[used, part] = 1.0, 0.0
                used += 1
            if learns:
                _learn(rows, machine, boxes, winner)
            category[machine] = winner


@lean_kernel
def _overlap(rows: Rows, machine: int, boxes: Boxes, box: int) -> float:
    """The norm of the fuzzy AND of a machine's input and a category's weights."""
    overlap = boxes.headroom[box]
    for entry in range(rows.first[machine], rows.first[machine + 1]):
        part, value = rows.part[entry], rows.value[entry]
        overlap += min(value, boxes.low[box, part]) - max(0.0, value - boxes.high[box, part])
    return overlap


@lean_kernel
def _learn(rows: Rows, machine: int, boxes: Boxes, box: int) -> None:
    """Widen the box until it holds the machine."""
    entry, floor, headroom = rows.first[machine], 0.0, 0.0
    for part in range(rows.parts):
        value = 0.0
        if entry < rows.first[machine + 1] and rows.part[entry] == part:
            value = rows.value[entry]
            entry += 1
        boxes.low[box, part] = min(boxes.low[box, part], value)
        boxes.high[box, part] = max(boxes.high[box, part], value)
        floor += boxes.low[box, part]
        headroom += 1 - boxes.high[box, part]
    boxes.norm[box], boxes.headroom[box] = floor + headroom, headroom
