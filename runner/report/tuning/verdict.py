"""Whether tuning helped: the winner against the defaults, on the held-out instances."""

from collections import defaultdict
from collections.abc import Iterator
from statistics import fmean

from cellmodels.views.wording import counted, figure, percent
from runner.config.fields import Values
from runner.report.analysis.significance import FEWEST, LEVEL, Paired, wilcoxon
from runner.report.exhibits import Column, Kind, Table
from runner.tune.history import DEFAULT, TUNED, History
from runner.tune.space import spelt

MEASURES = {
    "quality": "mean primal gap",
    "primal_integral": "mean primal integral, as a share of the time limit",
    "time_to_proof": "shifted geometric mean of the seconds to a proof",
}


def behind_column(history: History) -> Column:
    timed = history.about["criterion"] == "time_to_proof"
    return Column("behind", "Slower than the best" if timed else "Behind the best", "percent")


def setting(values: Values) -> str:
    return ", ".join(f"{name}={spelt(value)}" for name, value in values.items())


class Verdict:
    def __init__(self, history: History) -> None:
        self._history, self._about, losses = history, history.about, history.held_out
        tuned, default = losses.of(TUNED), losses.of(DEFAULT)
        self._by_instance: dict[str, list[tuple[float, float]]] = defaultdict(list)
        for seed in sorted(tuned.keys() & default.keys()):
            self._by_instance[losses.instance(TUNED, seed)].append((tuned[seed], default[seed]))
        self._pairs = [pair for pairs in self._by_instance.values() for pair in pairs]
        self._unit, self.test = "instance", _test([_means(pairs) for pairs in self._by_instance.values()])
        if self.test.p is None and len(self._pairs) > len(self._by_instance):
            self._unit, self.test = "pair", _test(self._pairs)
        self._planned = len(self._about["test"]) * self._about["test_seeds"]

    @property
    def headline(self) -> str:
        history, test = self._history, self.test
        if history.winner is None:
            return "The race is not finished"
        if sum(map(history.race.losses.failures, history.race.candidates)) == history.race.finished:
            return "Tuning did not help: every solve of the race failed"
        if history.defaults_won:
            return "Tuning did not help: the defaults won the race"
        if len(self._pairs) < self._planned:
            return "The held-out test is not finished"
        if history.held_out.failures(TUNED) == self._planned:
            return "Tuning did not help: the winner failed in every held-out solve"
        if test.p is None and test.wins > test.losses:
            return "Tuning is not shown to help: too few held-out solves differ for a test"
        if test.p is None or test.effect is None or test.p >= LEVEL:
            return "Tuning did not help: the held-out test shows no significant gain over the defaults"
        if test.effect < 0:
            return "Tuning did not help: the winner is worse than the defaults on the held-out instances"
        tuned, default = _means(self._pairs)
        if tuned > default:
            return (
                "Tuning did not help: the winner is usually better than the defaults, but worse in the mean"
            )
        return "Tuning helped: the winner beats the defaults on the held-out instances"

    @property
    def remarks(self) -> list[str]:
        return [*self._on_the_race(), *(self._on_the_test() if len(self._pairs) == self._planned else ())]

    def table(self) -> Table:
        shown = self._history.held_out.shown
        rows = [
            [name, len(pairs), *map(shown, _means(pairs)), _test(pairs).wins, _test(pairs).losses]
            for name, pairs in sorted(self._by_instance.items())
        ]
        kind: Kind = "number" if self._about["criterion"] == "time_to_proof" else "percent"
        columns = [
            *(Column("instance", "Instance", "text"), Column("seeds", "Seeds")),
            *(Column(TUNED, "Tuned", kind), Column(DEFAULT, "Default", kind)),
            *(Column("better", "Seeds better"), Column("worse", "Seeds worse")),
        ]
        caption = (
            f"The {MEASURES[self._about['criterion']]}; less is better, and a failure counts as the "
            "worst result. The race saw none of these instances or seeds."
        )
        return Table("tuning-test", "The held-out test", caption, columns, rows)

    def _on_the_race(self) -> Iterator[str]:
        history, about, race = self._history, self._about, self._history.race
        if history.winner is not None:
            yield f"Winner: {setting(history.winner)}."
        elif race.candidates:
            yield f"In the lead: {setting(race.leader().values)}."
        assumed = f" The method has none for {', '.join(about['assumed'])}: the space's middle stands in."
        yield f"Defaults: {setting(about['defaults'])}.{assumed if about['assumed'] else ''}"
        met = {race.losses.instance(label, step) for label in race.alive for step in race.losses.of(label)}
        failed = sum(map(race.losses.failures, race.candidates))
        yield (
            f"{counted(len(race.candidates), 'candidate')} raced in {counted(race.finished, 'solve')} "
            f"on {counted(len(met), 'instance')}{f'; {failed:,} of these solves failed' if failed else ''}."
        )

    def _on_the_test(self) -> Iterator[str]:
        about, test, losses = self._about, self.test, self._history.held_out
        timed = about["criterion"] == "time_to_proof"
        tuned, default = (
            f"{figure(value, 3)} s" if timed else percent(value)
            for value in map(losses.shown, _means(self._pairs))
        )
        yield (
            f"On {counted(len(about['test']), 'held-out instance')} with "
            f"{counted(about['test_seeds'], 'new seed')} each, the {MEASURES[about['criterion']]}: "
            f"{tuned} tuned, {default} with the defaults."
        )
        outcome = (
            f"a test needs {FEWEST} that differ"
            if test.p is None
            else f"two-sided Wilcoxon signed-rank test, p = {figure(test.p, 2)}"
        )
        units = "Instances" if self._unit == "instance" else "Pairs of solves"
        yield f"{units}: {test.wins} better, {test.ties} equal and {test.losses} worse; {outcome}."
        if self._unit == "pair" and test.p is not None:
            yield f"Fewer than {FEWEST} held-out instances differ, so the test holds for these only."
        failed = losses.failures(TUNED), losses.failures(DEFAULT)
        if any(failed):
            yield f"Failed held-out solves: {failed[0]:,} tuned, {failed[1]:,} with the defaults."


def _means(pairs: list[tuple[float, float]]) -> tuple[float, float]:
    return fmean(tuned for tuned, _ in pairs), fmean(default for _, default in pairs)


def _test(pairs: list[tuple[float, float]]) -> Paired:
    return wilcoxon([tuned for tuned, _ in pairs], [default for _, default in pairs])
