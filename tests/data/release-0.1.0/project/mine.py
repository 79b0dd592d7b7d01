# mine.py
def solve(instance, run, cells: int = 2):
    """Random search for the grouping model."""
    for _ in run.steps():
        design = [{"machines": [], "parts": []} for _ in range(cells)]
        for kind, rows in (("machines", instance.machines), ("parts", instance.parts)):
            for place, row in enumerate(run.rng.permutation(len(rows))):
                design[place % cells][kind].append(rows[row].name)
        run.report({"cells": design})
