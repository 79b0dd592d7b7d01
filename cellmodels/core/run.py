"""A method's view of its solve: the limits, the random numbers, and where to report."""

import math
import shutil
import tempfile
import threading
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import numpy as np

from cellmodels.core import front as fronts
from cellmodels.core.clock import Clock
from cellmodels.core.errors import InvalidDesign, TooLarge
from cellmodels.core.evaluation import checked
from cellmodels.core.ledger import Bounded, Built, Event, Improved, Ledger, Logged, Remarked, Verdict
from cellmodels.core.limits import Limits, in_words
from cellmodels.core.model import find_model
from cellmodels.core.objective import Evaluation
from cellmodels.core.result import OPTIMAL_GAP, Status, relative_gap, signed

MOST_METRICS = 100


class Run:
    """The second argument of every method."""

    def __init__(
        self,
        ledger: Ledger,
        seed: int,
        limits: Limits,
        clock: Clock,
        listener: Callable[[Event], None] = lambda event: None,
    ) -> None:
        self.seed = seed
        self.rng = np.random.default_rng(seed)
        self.limits = limits
        self.goals = replace(ledger.goals, values=dict(ledger.goals.values))
        model = find_model(ledger.instance.model)
        self.sense = model.sense(ledger.instance)
        self._axes = model.axes
        self._ledger = ledger
        self._clock = clock
        self._listener = listener
        self._deadline = limits.time_limit
        self._iterations = limits.iterations
        self._reporting = threading.RLock()

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_reporting"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _reporting=threading.RLock())

    @property
    def time_left(self) -> float:
        return max(0.0, self._deadline - self._clock.seconds)

    @property
    def done(self) -> bool:
        """Time is up, or the user's target or gap is reached, or the best design meets the bound."""
        objective, target = self.objective, self.limits.target
        if self.time_left == 0 or objective is None:
            return self.time_left == 0
        if target is not None and signed(self.sense, objective - target) <= 1e-9 * abs(target):
            return True
        return (gap := self.gap) is not None and gap <= max(self.limits.gap, 1e-9)

    @property
    def gap(self) -> float | None:
        """Between the best design and the bound, where there is one."""
        objective, bound = self.objective, self._ledger.bound
        if objective is None or bound is None:
            return None
        return relative_gap(objective, bound)

    @property
    def proven(self) -> bool:
        return self.gap is not None and self.gap <= OPTIMAL_GAP

    @property
    def objective(self) -> float | None:
        """Of the best design so far; of a front, the hypervolume."""
        return self._ledger.objective

    @property
    def best(self) -> Any:
        """The best design so far, or None."""
        return next(iter(self.front.values()), None)

    @property
    def front(self) -> dict[fronts.Point, Any]:
        """The non-dominated designs so far, by their objectives."""
        return dict(sorted(self._ledger.kept.items(), key=lambda item: item[0]))

    def steps(self) -> Iterator[int]:
        """0, 1, 2, ... until the run is done or the iteration budget is spent."""
        step = 0
        while not self.done and (self._iterations is None or step < self._iterations):
            yield step
            step += 1

    def evaluate(self, design: object) -> Evaluation:
        """Score a design without reporting it. An infeasible one raises `InvalidDesign`."""
        return checked(self._ledger.instance, design, self._ledger.goals)[1]

    def report(self, design: object, *, wins_ties: bool = False) -> float:
        """Check a design, keep it if it is the best so far, and return its objective.

        An infeasible design ends the solve as `invalid`. With `wins_ties`, the design also replaces
        one of equal objective.
        """
        seconds = self._clock.seconds
        try:
            design, evaluation = checked(self._ledger.instance, design, self._ledger.goals)
        except InvalidDesign as error:
            self._emit(Verdict(Status.INVALID, str(error)))
            raise
        with self._reporting:
            self._keep(design, evaluation, seconds, wins_ties)
        return evaluation.objective

    def _keep(self, design: object, evaluation: Evaluation, seconds: float, wins_ties: bool) -> None:
        objective = evaluation.objective
        if self._axes:
            point, front = fronts.point_of(self._axes, evaluation), dict(self._ledger.kept)
            if fronts.admit(front, point, design):
                volume = fronts.hypervolume(list(front), fronts.reference_of(self._axes, self._ledger.goals))
                self._emit(Improved(seconds, volume, design, point))
        else:
            gain = math.inf if self.objective is None else signed(self.sense, self.objective - objective)
            noise = 1e-12 * abs(objective)
            if gain > noise or (wins_ties and gain >= -noise):
                self._emit(Improved(seconds, objective, design))

    def bound(self, value: float) -> None:
        """Claim that no design is better than `value`. The tightest claim is kept."""
        known = self._ledger.bound
        if math.isfinite(value) and (known is None or signed(self.sense, value - known) > 0):
            self._emit(Bounded(self._clock.seconds, float(value)))

    def withdraw_refuted_bound(self) -> None:
        """Take back the bounds so far, if the best design beats them."""
        objective, bound = self.objective, self._ledger.bound
        if objective is not None and bound is not None and signed(self.sense, bound - objective) > 0:
            self._emit(Bounded(self._clock.seconds, None))

    def prove(self) -> None:
        """Claim, after a complete search, that the best design is optimal or the front is whole."""
        if self.objective is None:
            raise RuntimeError("prove() needs a design; raise Infeasible if there is none")
        self.bound(self.objective)

    def log(self, /, **metrics: float) -> None:
        """Record numbers of the method's own, such as `generations=7`. The last value of each is kept."""
        numbers: dict[str, float] = {}
        for name, given in metrics.items():
            value = given.item() if isinstance(given, np.generic | np.ndarray) and given.size == 1 else given
            if not isinstance(value, Real):
                raise TypeError(f"run.log takes numbers, but {name} is {value!r:.60}")
            numbers[name] = (
                int(value) if isinstance(value, Integral) and abs(int(value)) < 2**53 else float(value)
            )
        if len(self._ledger.metrics.keys() | numbers.keys()) > MOST_METRICS:
            raise ValueError(f"run.log takes at most {MOST_METRICS} names, as each becomes a column")
        self._emit(Logged(numbers))

    @cached_property
    def scratch(self) -> Path:
        """An empty folder for this solve alone, which is removed afterwards."""
        folder = tempfile.mkdtemp(prefix="scratch-")
        weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
        return Path(folder)

    def remark(self, message: str) -> None:
        """The result's `message`, unless a failure has one."""
        self._emit(Remarked(message))

    def expire(self) -> None:
        """Count the time as up, when what is left of it is of no use."""
        self._deadline = 0.0

    def require_memory(self, estimate: float) -> None:
        """End the solve at once if the bytes that it is about to need are past the limit."""
        if estimate > self.limits.memory_limit:
            raise TooLarge(
                f"the model would need about {in_words(estimate)}, "
                f"and memory_limit is {in_words(self.limits.memory_limit)}"
            )

    @contextmanager
    def building(self) -> Iterator[None]:
        """Count this block as model build time."""
        start = self._clock.seconds
        yield
        self._emit(Built(self._clock.seconds - start))

    @contextmanager
    def limited(self, *, iterations: int | None = None, share: float = 1.0) -> Iterator[None]:
        """Give this block its own iteration budget and a share of the time left, as for a warm start."""
        outer = self._deadline, self._iterations
        self._deadline -= (1 - share) * self.time_left
        self._iterations = iterations
        try:
            yield
        finally:
            self._deadline, self._iterations = outer

    def _emit(self, event: Event) -> None:
        self._ledger.record(event)
        self._listener(event)
