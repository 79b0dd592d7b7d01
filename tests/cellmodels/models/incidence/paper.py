"""The allocations and matrices that Kara, Paksoy and Chang (2008) print."""

import numpy as np

CELLS = [["M1", "M3", "M4"], ["M2", "M5", "M6", "M7"]]


def _design(routes):
    allocation = {
        f"P{part}": [f"M{digit}" for digit in route] for part, route in enumerate(routes.split(), 1)
    }
    return {"allocation": allocation, "cells": CELLS}


def _matrix(*rows):
    return {
        f"P{part}": {f"M{machine}": value for machine, value in row.items()}
        for part, row in enumerate(rows, 1)
    }


def as_array(matrix):
    """Machines by parts."""
    return np.array([[row.get(f"M{machine}", 0.0) for row in matrix.values()] for machine in range(1, 8)])


FIGURE_2 = _design("3111 555 1733 43443 235257 131 6563 4444 77")
FIGURE_6 = _design("2113 655 7733 41736 235277 231 5563 4244 77")
FIGURE_3 = _matrix(
    {1: 1, 3: 0.28},
    {5: 1},
    {1: 1, 3: 1},
    {3: 0.58, 4: 1},
    {2: 1, 5: 1, 7: 0.33},
    {1: 1, 3: 0.43},
    {3: 0.17, 5: 0.4, 6: 1},
    {4: 1},
    {7: 1},
)
FIGURE_7 = _matrix(
    {1: 0.6, 2: 0.5, 3: 0.36},
    {5: 0.55, 6: 0.62},
    {3: 1, 7: 1},
    {1: 0.46, 3: 0.42, 4: 0.33, 6: 0.46, 7: 0.33},
    {2: 1, 5: 0.57, 7: 1},
    {1: 0.55, 2: 1, 3: 0.43},
    {3: 0.17, 5: 0.73, 6: 0.42},
    {2: 1, 4: 0.71},
    {7: 1},
)
