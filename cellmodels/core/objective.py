"""What an objective is: its sense, a design's score, and the goals that define it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

Sense = Literal["min", "max"]


@dataclass(frozen=True)
class Evaluation:
    """A feasible design's score. With several objectives, the hypervolume of this design alone."""

    objective: float
    components: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Goals:
    """Numbers that define an instance's objective, fixed once for all methods."""

    values: Mapping[str, float] = field(default_factory=dict)
    proven: bool = True
    """False if a value comes from a solve that did not prove its optimum."""

    def __getitem__(self, name: str) -> float:
        return self.values[name]
