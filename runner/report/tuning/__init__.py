"""The report's section on a tuning: the held-out test, the parameters' effects, and the race."""

from runner.report.exhibits import Column, Section, Table
from runner.report.tuning.effects import effects_of
from runner.report.tuning.verdict import Verdict, behind_column
from runner.results.table import Results
from runner.tune.history import History
from runner.tune.race import ELITES, Candidate
from runner.tune.space import spelt


def tuning_section(results: Results) -> Section:
    history = History(results.index)
    verdict, effects = Verdict(history), effects_of(history)
    tables = [verdict.table(), effects.table, _race_table(history)]
    return Section(
        name="tuning",
        title=f"Tuning of {history.about['method']}",
        headline=verdict.headline,
        remarks=[*verdict.remarks, *effects.remarks],
        tables=[table for table in tables if table.rows],
        charts=effects.charts,
    )


def _race_table(history: History) -> Table:
    race, names = history.race, list(history.space.domains)
    scores, leader = race.scores(), race.leader() if race.candidates else None
    numbers = {label: number for number, label in enumerate(race.candidates, 1)}

    def fate(candidate: Candidate) -> str:
        if drop := candidate.drop:
            how = "outranked by" if drop["p"] is None else "worse than"
            return f"{how} {numbers.get(drop['by'], 'another')}"
        if history.winner is None:
            return "leads" if candidate is leader else "races"
        return "won" if candidate.values == history.winner else "survived"

    def place(label: str) -> tuple[bool, int, float]:
        return race.candidates[label] is not leader, -race.losses.count(label), scores.get(label, 0.0)

    rows = [
        [
            numbers[label],
            *(spelt(each.values[name]) for name in names),
            *(race.losses.count(label), race.losses.failures(label)),
            race.losses.shown_difference(scores[label]) if label in scores else None,
            *(fate(each), each.drop and each.drop["p"]),
        ]
        for label in sorted(race.candidates, key=place)
        for each in [race.candidates[label]]
    ]
    columns = [
        Column("candidate", "Candidate"),
        *(Column(f"params.{name}", name, "text") for name in names),
        *(Column("solves", "Solves"), Column("failed", "Failed"), behind_column(history)),
        *(Column("fate", "Fate", "text"), Column("p", "p", "p")),
    ]
    caption = (
        "Candidates are numbered as they entered, and compared with the best on the solves that both have "
        f"run. One is dropped when a one-sided paired t-test gives p below {race.level}, or when {ELITES} "
        "others that have come as far rank above it. The race flatters its winner: quote the held-out test."
    )
    return Table("tuning-race", "The race", caption, columns, rows)
