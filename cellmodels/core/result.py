"""The outcome of one solve."""

from dataclasses import dataclass, field, fields
from enum import StrEnum
from typing import Any

from cellmodels.core.objective import Goals, Sense

#: `optimal` means proven to this relative gap.
OPTIMAL_GAP = 1e-6
#: A bound this little below an objective of zero is rounding.
ROUNDING = 1e-9


class Status(StrEnum):
    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    UNSOLVED = "unsolved"
    INVALID = "invalid"
    ERROR = "error"


#: The statuses of a solve whose method or worker failed.
FAILED = (Status.ERROR, Status.INVALID)


class Stop(StrEnum):
    FINISHED = "finished"
    TIME_LIMIT = "time_limit"
    KILLED = "killed"
    MEMORY = "memory"
    CRASH = "crash"


@dataclass(frozen=True)
class Late:
    """A better design that came after the time limit. It counts in no comparison."""

    objective: float
    seconds: float
    design: Any = field(repr=False)


@dataclass(frozen=True, kw_only=True)
class Result:
    """A number that does not exist is None, never zero or infinity."""

    status: Status
    stop: Stop
    sense: Sense
    objective: float | None = None
    bound: float | None = None
    gap: float | None = None
    seconds: float | None = None
    cpu_seconds: float | None = None
    build_seconds: float | None = None
    best_seconds: float | None = None
    peak_memory: int | None = None
    message: str = ""
    """Why the status is what it is, in one line."""
    components: dict[str, float] = field(default_factory=dict)
    goals: Goals = field(default_factory=Goals)
    design: Any = field(default=None, repr=False)
    """The best design; of a front, the first."""
    front: list[tuple[float, ...]] = field(default_factory=list)
    designs: list[Any] = field(default_factory=list, repr=False)
    """The designs of `front`, in its order."""
    improvements: list[tuple[float, float]] = field(default_factory=list, repr=False)
    """(seconds, objective) for each better design."""
    bounds: list[tuple[float, float]] = field(default_factory=list, repr=False)
    """(seconds, bound), thinned out."""
    log: str = field(default="", repr=False)
    """What the solve printed, and the traceback of a failure."""
    exit_code: int | None = field(default=None, repr=False)
    metrics: dict[str, float] = field(default_factory=dict)
    """The method's own, from `run.log`."""
    excluded_seconds: float | None = None
    """Spent on importing libraries and compiling, which `seconds` leaves out."""
    late: Late | None = None

    def to_dict(self) -> dict[str, Any]:
        """The result as JSON data."""
        data = {entry.name: getattr(self, entry.name) for entry in fields(self)}
        return data | {
            "status": self.status.value,
            "stop": self.stop.value,
            "goals": dict(self.goals.values),
            "goals_proven": self.goals.proven,
            "design": None if self.design is None else self.design.model_dump(mode="json"),
            "designs": [design.model_dump(mode="json") for design in self.designs],
            "late": self.late and vars(self.late) | {"design": self.late.design.model_dump(mode="json")},
        }


def relative_gap(objective: float, other: float) -> float | None:
    """abs(objective - other) / abs(objective), or None where that would be infinite."""
    if objective:
        return abs(objective - other) / abs(objective)
    return 0.0 if -ROUNDING <= other <= 0 else None


def signed(sense: Sense, value: float) -> float:
    """The value on a scale where less is better."""
    return value if sense == "min" else -value


def contradicts(sense: Sense, objective: float, bound: float) -> bool:
    """Whether a design beats a bound by more than solvers' tolerances explain."""
    return signed(sense, bound - objective) > 2 * OPTIMAL_GAP * max(abs(objective), 0.1)
