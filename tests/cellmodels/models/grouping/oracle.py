"""Tiny grouping instances, and their optima by trying every design."""

import itertools
import math
import random

import numpy as np

from cellmodels import Instance

EXACT = {"exact", "milp", "branch_and_bound"}


def from_matrix(matrix, **settings):
    """Rows are machines M1, M2, ...; columns are parts P1, P2, ..."""
    parts = [
        {"name": f"P{part}", "routes": [[{f"M{row}": {}} for row, one in enumerate(column, 1) if one]]}
        for part, column in enumerate(zip(*matrix, strict=True), 1)
    ]
    machines = [{"name": f"M{row}"} for row in range(1, len(matrix) + 1)]
    return Instance.from_dict(
        {"model": "grouping", "machines": machines, "parts": parts, "settings": settings}
    )


def tiny(seed):
    draw = random.Random(seed)
    machines, parts = draw.randint(4, 5), draw.randint(4, 6)
    matrix = [[draw.random() < 0.45 for _ in range(parts)] for _ in range(machines)]
    limits = [{}, {"cells": 2, "max_cell_size": 3}, {"max_cell_size": 2}][seed // 4 % 3]
    if seed % 12 == 1:
        limits = {"cells": 1, "max_cell_size": 3}
    if seed % 12 == 3:
        limits = {"cells": 3, "max_cell_size": 2}
    objective = ["efficacy", "exceptional"][seed % 2]
    return from_matrix(matrix, objective=objective, residual=seed % 4 >= 2, **limits)


def partitions(count):
    """Every partition of `count` things, as a label for each."""
    found = [[]]
    for _ in range(count):
        found = [[*labels, label] for labels in found for label in range(max(labels, default=-1) + 2)]
    return found


def brute_force(instance, goals=None):
    settings = instance.settings
    matrix = np.array(
        [
            [any(machine.name in step for route in part.routes for step in route) for part in instance.parts]
            for machine in instance.machines
        ]
    )
    values = []
    for rows in partitions(len(matrix)):
        cells = max(rows) + 1
        if max(np.bincount(rows)) > (settings.max_cell_size or len(matrix)):
            continue
        # The label `cells` is the cell without machines; a second such cell would gain nothing.
        columns = np.array(list(itertools.product(range(cells + settings.residual), repeat=matrix.shape[1])))
        allowed = cells + (columns == cells).any(axis=1) <= (settings.cells or np.inf)
        if not settings.residual:
            allowed &= np.all([(columns == cell).any(axis=1) for cell in range(cells)], axis=0)
        together = np.array(rows)[None, :, None] == columns[allowed][:, None, :]
        inside, voids = ((together & entries).sum(axis=(1, 2)) for entries in (matrix, ~matrix))
        if settings.objective == "efficacy":
            values += (inside / np.maximum(1, matrix.sum() + voids)).tolist()
        else:
            values += (matrix.sum() - inside).tolist()
    return (max if settings.objective == "efficacy" else min)(values, default=None)


def varied(seed, machines=(1, 5), parts=(1, 6)):
    """Any density and any settings that leave a design; rows and columns may be empty or full."""
    draw = random.Random(seed)
    rows, columns, density = draw.randint(*machines), draw.randint(*parts), draw.uniform(0.1, 0.8)
    residual = draw.random() < 0.5
    cells = draw.choice([None, draw.randint(1, rows)])
    least = math.ceil(rows / min(cells or rows, rows if residual else columns))
    return from_matrix(
        [[draw.random() < density for _ in range(columns)] for _ in range(rows)],
        objective=draw.choice(["efficacy", "exceptional"]),
        residual=residual,
        cells=cells,
        max_cell_size=draw.choice([None, least, least + 1, draw.randint(least, rows)]),
    )


def awkward(seed):
    """Also with twin rows and columns, and with limits that leave no design."""
    draw = random.Random(seed)
    if seed % 2:
        return varied(seed)
    rows, columns = ([draw.randrange(4) for _ in range(draw.randint(1, most))] for most in (5, 6))
    kinds = [[draw.random() < 0.5 for _ in range(4)] for _ in range(4)]
    return from_matrix(
        [[kinds[row][column] for column in columns] for row in rows],
        objective=draw.choice(["efficacy", "exceptional"]),
        residual=draw.random() < 0.5,
        cells=draw.choice([None, None, 1, 2, 3, 9]),
        max_cell_size=draw.choice([None, None, 1, 2, 3]),
    )
