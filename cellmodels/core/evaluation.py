"""The one door to the evaluators, and the checks that they share."""

import math
from collections.abc import Collection, Iterable
from typing import Any

from pydantic import BaseModel

from cellmodels.core.errors import InputError, InvalidDesign, some
from cellmodels.core.instance import Instance
from cellmodels.core.model import find_model
from cellmodels.core.objective import Evaluation, Goals
from cellmodels.core.schema import parse

#: The share by which a load may pass its limit: 1e-9, with room for the rounding of one that is just there.
TOLERANCE = 1.01e-9
#: What methods take of it. The rest is for their own rounding.
ALLOWANCE = 1.005e-9


def checked(instance: Instance[Any], design: object, goals: Goals) -> tuple[Any, Evaluation]:
    """A private copy of the design, given as an object or a dict, and its evaluation."""
    model = find_model(instance.model)
    data = design.model_dump(warnings=False) if isinstance(design, BaseModel) else design
    try:
        copy = parse(model.design, data, "design")
    except InputError as error:
        raise InvalidDesign(str(error)) from None
    evaluation = model.evaluate(instance, copy, goals)
    components = {name: float(value) for name, value in evaluation.components.items()}
    for name, value in {"the objective": evaluation.objective, **components}.items():
        if not math.isfinite(value):
            raise InvalidDesign(f"{name} is {value}")
    return copy, Evaluation(float(evaluation.objective), components)


def exceeds(amount: float, limit: float, tolerance: float = TOLERANCE) -> bool:
    """Whether an amount is above its limit by more than rounding, in whatever unit."""
    return amount > limit + tolerance * abs(limit)


def require_exactly(kind: str, given: Collection[str], expected: Iterable[str]) -> None:
    """A design must mention each machine or part of the instance, and no other."""
    names = dict.fromkeys(expected)
    present = set(given)
    if absent := [repr(name) for name in names if name not in present]:
        raise InvalidDesign(f"the design leaves out {kind} {some(absent)}")
    if strange := [repr(name) for name in given if name not in names]:
        raise InvalidDesign(f"the instance has no {kind} {some(strange)}")
