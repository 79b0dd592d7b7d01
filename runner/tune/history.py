"""A tuning as its journal has it. A driver goes on from here, and a report shows it."""

from cellmodels.core import Limits
from runner.config.fields import Values
from runner.config.tune import MOST_SOLVES, Domain
from runner.journal.index import Index
from runner.journal.lines import Record, record_at
from runner.tune.losses import Losses
from runner.tune.race import Race
from runner.tune.space import Space

#: The labels of the two methods of the held-out test.
TUNED, DEFAULT = "tuned", "default"


def plans_of(index: Index, race: str) -> list[str]:
    """The ids of the plans that have run a race, each with its own budget."""
    return list(dict.fromkeys(decision["plan"] for decision in index.tuning.get(race, ())))


class History:
    """Candidates are known by their solves. The journal's `tuning` records hold the drops and the winner."""

    def __init__(self, index: Index) -> None:
        assert index.plan is not None
        self.about: Record = index.plan["tuning"]
        self.space = Space({name: Domain(**domain) for name, domain in self.about["space"].items()})
        terms = self.about["criterion"], Limits(**self.about["limits"])
        self.race = Race(self.about["race_solves"], Losses(*terms), self.space.size)
        self.held_out = Losses(*terms)
        self.winner: Values | None = None
        for filled in sorted(index.current.values(), key=lambda filled: filled.offset):
            offset = index.solves[filled.key].offset
            solve = record_at(index.folder, offset)
            row = solve["row"] if filled.offset == offset else record_at(index.folder, filled.offset)["row"]
            self.take(row, solve["result"])
        for decision in index.tuning.get(self.about["race"], ()):
            if decision.get("dropped") in self.race.candidates:
                self.race.drop(decision)
            elif "winner" in decision and decision["plan"] == index.plan["id"]:
                self.winner = decision["winner"]

    @property
    def defaults_won(self) -> bool:
        return self.winner is not None and self.winner == self.space.within(self.about["defaults"])

    def take(self, row: Record, result: Record) -> None:
        label, seed = row["method"], row["seed"]
        if seed >= MOST_SOLVES:
            self.held_out.add(label, row["instance"], seed, result)
            return
        if label not in self.race.candidates:
            self.race.enter(label, {name: row["swept"][f"params.{name}"] for name in self.space.domains})
        self.race.take(label, seed, row["instance"], result)
