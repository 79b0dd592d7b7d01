"""A user's model and method, whose solves play their parts in the order in which they start."""

import os
import time
from pathlib import Path

from pydantic import BaseModel

from cellmodels import Evaluation, Model


class Settings(BaseModel):
    pass


class Design(BaseModel):
    value: float


def staged(instance, run):
    """One solve is quick, one fails, one improves and one stalls, each until the test lets it go on."""
    folder, turn = Path(os.environ["LAB"]), 0
    while (folder / f"turn-{turn}").exists():
        turn += 1
    (folder / f"turn-{turn}").mkdir()
    print(f"output of turn {turn}")
    if turn == 1:
        raise ValueError("<b>no licence</b>")
    for value, bound in {2: [(90, 10), (60, 30)], 3: [(77, 20)]}.get(turn, []):
        run.report({"value": value})
        run.bound(bound)
        while not (folder / f"past-{value}").exists():
            time.sleep(0.05)
    return {"value": 40 + turn}


MODEL = Model(
    settings=Settings,
    design=Design,
    evaluate=lambda instance, design, goals: Evaluation(design.value),
    methods={"one": staged, "other": staged},
)
