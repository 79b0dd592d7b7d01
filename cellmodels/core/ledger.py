"""What a solve has shown so far, and the result that follows from it.

A ledger changes only through events, so a supervisor in another process can keep an exact copy
and still conclude the solve when the method is killed.
"""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from cellmodels.core import front as fronts
from cellmodels.core.errors import InvalidDesign
from cellmodels.core.evaluation import checked
from cellmodels.core.instance import Instance
from cellmodels.core.model import find_model
from cellmodels.core.objective import Goals, Sense
from cellmodels.core.result import (
    FAILED,
    OPTIMAL_GAP,
    ROUNDING,
    Late,
    Result,
    Status,
    Stop,
    contradicts,
    relative_gap,
    signed,
)


@dataclass(frozen=True)
class Improved:
    seconds: float
    objective: float
    design: Any
    point: fronts.Point = ()


@dataclass(frozen=True)
class Bounded:
    seconds: float
    bound: float | None
    """None withdraws all bounds so far."""


@dataclass(frozen=True)
class Built:
    seconds: float


@dataclass(frozen=True)
class Remarked:
    message: str


@dataclass(frozen=True)
class Logged:
    metrics: dict[str, float]


@dataclass(frozen=True)
class Verdict:
    """The solve ends with this status, whatever it has reported."""

    status: Status
    message: str
    log: str = ""


Event = Improved | Bounded | Built | Remarked | Logged | Verdict


@dataclass
class Ledger:
    instance: Instance[Any]
    goals: Goals
    cutoff: float = math.inf
    """Seconds after which no design, bound or proof counts."""
    kept: dict[fronts.Point, Any] = field(default_factory=dict)
    """The front; with one objective, the best design under the empty point."""
    improvements: list[tuple[float, float]] = field(default_factory=list)
    bounds: list[tuple[float, float]] = field(default_factory=list)
    build_seconds: float | None = None
    remark: str = ""
    verdict: Verdict | None = None
    metrics: dict[str, float] = field(default_factory=dict)
    at_cutoff: "Ledger | None" = None
    """The designs and bounds as they were then, once a later one has come."""

    @cached_property
    def sense(self) -> Sense:
        return find_model(self.instance.model).sense(self.instance)

    @property
    def objective(self) -> float | None:
        return self.improvements[-1][1] if self.improvements else None

    @property
    def bound(self) -> float | None:
        return self.bounds[-1][1] if self.bounds else None

    def record(self, event: Event) -> None:
        if isinstance(event, Improved | Bounded) and event.seconds > self.cutoff and not self.at_cutoff:
            self.at_cutoff = replace(
                self, kept=dict(self.kept), improvements=list(self.improvements), bounds=list(self.bounds)
            )
        match event:
            case Improved():
                self.kept.pop((), None)
                fronts.admit(self.kept, event.point, event.design)
                self.improvements.append((round(event.seconds, 6), event.objective))
            case Bounded(bound=None):
                self.bounds = []
                if self.at_cutoff:
                    self.at_cutoff.bounds = []
            case Bounded(bound=float(bound)):
                # Keep one bound per 10 % of elapsed time, and always the last.
                if len(self.bounds) > 1 and self.bounds[-1][0] < 1.1 * self.bounds[-2][0]:
                    self.bounds.pop()
                self.bounds.append((round(event.seconds, 6), bound))
            case Built():
                self.build_seconds = (self.build_seconds or 0.0) + event.seconds
            case Remarked():
                self.remark = event.message
            case Logged():
                self.metrics |= event.metrics
            case Verdict():
                self.verdict = self.verdict or event

    def merge(self, event: Event) -> None:
        """Record an event of one of several processes, none of which knows what the others have found."""
        match event:
            case Improved(point=()) if self.objective is not None:
                if signed(self.sense, event.objective - self.objective) >= 0:
                    return
            case Improved() if event.point:
                front, axes = dict(self.kept), find_model(self.instance.model).axes
                if not fronts.admit(front, event.point, event.design):
                    return
                volume = fronts.hypervolume(list(front), fronts.reference_of(axes, self.goals))
                event = replace(event, objective=volume)
            case Bounded(bound=float(bound)) if self.bound is not None:
                if signed(self.sense, bound - self.bound) <= 0:
                    return
        if isinstance(event, Improved) and self.improvements:
            event = replace(event, seconds=max(event.seconds, self.improvements[-1][0]))
        self.record(event)

    def conclude(self, stop: Stop, seconds: float | None) -> Result:
        """The result by the cutoff. What came later is kept apart, but a failure counts at any time."""
        whole = self._conclude(stop, seconds)
        if whole.status is Status.INFEASIBLE and (seconds or 0.0) > self.cutoff:
            message = f"infeasibility was claimed at {seconds:.2f} s, after the time limit"
            return replace(whole, status=Status.UNSOLVED, message=message)
        if self.at_cutoff is None or whole.status in FAILED:
            return whole
        timely = self.at_cutoff
        result = replace(
            self, kept=timely.kept, improvements=timely.improvements, bounds=timely.bounds
        )._conclude(stop, seconds)
        if whole.objective is None or whole.objective == result.objective:
            return result
        late = Late(whole.objective, self.improvements[-1][0], whole.design)
        note = f"a design of {late.objective:.10g} came at {late.seconds:.2f} s, too late to count"
        return replace(result, late=late, message="; ".join(filter(None, (result.message, note))))

    def _conclude(self, stop: Stop, seconds: float | None) -> Result:
        """Evaluate the kept designs afresh, and derive the status from them and the bound."""
        verdict = self.verdict or Verdict(Status.UNSOLVED, "")
        bare = Result(
            status=verdict.status,
            stop=stop,
            sense=self.sense,
            seconds=seconds,
            build_seconds=self.build_seconds,
            message=verdict.message or self.remark,
            log=verdict.log,
            goals=self.goals,
            metrics={name: value for name, value in self.metrics.items() if math.isfinite(value)},
        )
        if verdict.status in FAILED:
            return bare
        if not self.kept:
            unsolved = verdict.status is Status.UNSOLVED
            return replace(bare, bound=self.bound, bounds=self.bounds) if unsolved else bare
        try:
            if verdict.status is Status.INFEASIBLE:
                raise InvalidDesign("the method reported a feasible design and also infeasibility")
            return self._with_bound(self._with_designs(bare))
        except InvalidDesign as error:
            return replace(bare, status=Status.INVALID, message=str(error))

    def _with_designs(self, result: Result) -> Result:
        axes = find_model(self.instance.model).axes
        pairs = [checked(self.instance, self.kept[point], self.goals) for point in sorted(self.kept)]
        design, evaluation = pairs[0]
        result = replace(
            result,
            status=Status.FEASIBLE,
            objective=evaluation.objective,
            components=dict(evaluation.components),
            design=design,
            improvements=self.improvements,
            best_seconds=self.improvements[-1][0],
        )
        if not axes:
            return result
        points = [fronts.point_of(axes, evaluation) for _, evaluation in pairs]
        volume = fronts.hypervolume(points, fronts.reference_of(axes, self.goals))
        # A front's components are the least value of each among its designs.
        least = {name: min(each.components[name] for _, each in pairs) for name in evaluation.components}
        return replace(
            result,
            objective=volume,
            components=least | {"hypervolume": volume, "front_size": len(points)},
            front=points,
            designs=[design for design, _ in pairs],
        )

    def _with_bound(self, result: Result) -> Result:
        objective, bound = result.objective, self.bound
        if objective is None or bound is None:
            return result
        if contradicts(result.sense, objective, bound):
            raise InvalidDesign(f"the method's own design ({objective:.10g}) beats its bound ({bound:.10g})")
        if (excess := signed(result.sense, bound - objective)) > 0:
            if excess > (2 * OPTIMAL_GAP * abs(objective) or ROUNDING):
                return result  # a solver's absolute tolerance explains this bound, which proves nothing
            bound = objective
        gap = relative_gap(objective, bound)
        if gap is not None and gap <= OPTIMAL_GAP:
            stop = Stop.FINISHED if result.stop is Stop.TIME_LIMIT else result.stop
            result = replace(result, status=Status.OPTIMAL, stop=stop)
        return replace(result, bound=bound, gap=gap, bounds=self.bounds)


def without_attempt(instance: Instance[Any], verdict: Verdict, goals: Goals | None = None) -> Result:
    """The result of a solve that was decided, or lost, outside its method."""
    stop = Stop.CRASH if verdict.status is Status.ERROR else Stop.FINISHED
    return Ledger(instance, goals or Goals(), verdict=verdict).conclude(stop, None)
