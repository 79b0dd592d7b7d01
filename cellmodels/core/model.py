"""What a model is: the few functions through which everything else knows it."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, cast

import numpy as np
from pydantic import BaseModel

from cellmodels.core.instance import Instance
from cellmodels.core.objective import Evaluation, Goals, Sense
from cellmodels.core.registry import find_requirements
from cellmodels.core.requirements import Requirements
from cellmodels.core.result import Result

#: Solves an instance by its model's `exact` method. The result has a design: a solve without one
#: raises `Infeasible` or `Unsolved`.
GoalSolver = Callable[[Instance[Any]], Result]


@dataclass(frozen=True, kw_only=True)
class Model(Requirements):
    """A problem definition. `settings`, `design`, `evaluate` and `methods` are all that it needs."""

    design: type[BaseModel]
    evaluate: Callable[[Instance[Any], Any, Goals], Evaluation]
    """Checks every constraint, raising `InvalidDesign`. Shares no code with any method."""
    methods: Mapping[str, Callable[..., Any]]

    summary: str = ""
    sense: Callable[[Instance[Any]], Sense] = lambda instance: "min"
    axes: tuple[str, ...] = ()
    """With several objectives: the components to minimise. The goals hold `reference_<axis>`."""
    impossible: Callable[[Instance[Any]], str | None] = lambda instance: None
    """The reason, where a simple count shows that no design exists."""
    goals: Callable[[Instance[Any], GoalSolver], Goals] = lambda instance, solve: Goals()
    parameters: type[BaseModel] | None = None
    """The generator's parameters."""
    generate: Callable[[Any, np.random.Generator], dict[str, Any]] | None = None
    """Draws the `machines`, `parts` and `settings` of an instance file."""
    view: Callable[[Instance[Any], Any], Any] | None = None
    """A design as a `cellmodels.views.View`, for words and pictures."""
    rehearsals: Callable[[], Iterable[Instance[Any]]] = tuple
    """Tiny instances that need no solve for their goals. Each method runs on them once per worker,
    which loads its compiled kernels before any clock starts."""
    version: int = 1
    """Raise it when the evaluator or the goals change, so that stored results count as stale."""


def find_model(name: str) -> Model:
    """A built-in model, or a user's `module.NAME`."""
    return cast(Model, find_requirements(name))
