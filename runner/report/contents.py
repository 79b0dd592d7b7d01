"""Everything that a report says, before it is set as a page or for a paper."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from cellmodels.views.wording import counted
from runner.journal.lines import running_driver
from runner.report.analysis import comparisons, curves, tallies
from runner.report.analysis.answer import Answer, answer_for
from runner.report.analysis.fronts import Fronts, fronts_table
from runner.report.analysis.scaling import against_size
from runner.report.analysis.scopes import Scope, scopes_of
from runner.report.analysis.significance import FEWEST
from runner.report.analysis.sweeps import sweeps
from runner.report.contradictions import contradictions_among
from runner.report.doubts import doubts_among
from runner.report.exhibits import Chart, Palette, Section, Table
from runner.report.fairness import unequal_terms
from runner.report.reading import read_cases, study_names
from runner.report.solves import Case, Solve
from runner.results.table import Results


@dataclass(frozen=True)
class Contents:
    studies: dict[Results, str]
    """With their names."""
    models: list[Scope]
    cases: list[Case]
    solves: list[Solve]
    methods: list[str]
    palette: Palette
    shortfalls: list[str]
    """Studies that are not finished, and journals that are damaged."""
    contradictions: list[str]
    doubts: list[str]
    unequal_terms: list[str]
    sections: list[Section]
    answers: list[Answer]
    tables: list[Table]
    solves_table: Table
    charts: list[Chart]

    @property
    def title(self) -> str:
        return ", ".join(self.studies.values())

    @property
    def warnings(self) -> list[str]:
        return [*self.shortfalls, *self.contradictions, *self.doubts, *self.unequal_terms]


def gather(studies: Sequence[Results]) -> Contents:
    cases, names = read_cases(studies), study_names(studies)
    methods = _methods_in_order(studies, cases)
    models = scopes_of(cases, methods)
    cases = [case for model in models for case in model.cases]
    solves = [solve for case in cases for solve in case]
    palette = Palette()
    sections = _sections(names)
    # Methods without a solve have their colour too, so that it stays while the study runs.
    palette.add(studies[0].plan["methods"] if len(studies) == 1 else ())
    palette.add([*methods, *(solve.base_method for solve in solves)])
    palette.add(line.method for each in sections for c in each.charts for line in c.series if line.method)
    scopes = [scope for model in models for scope in (model, *model.parts)]
    tested = [scope for scope in scopes if scope in models or len(scope.cases) >= FEWEST]
    duels = {scope: comparisons.duels_in(scope) for scope in tested}
    fronts = Fronts.among(cases)
    tables = [
        tallies.by_method(scopes),
        comparisons.wilcoxon_table(duel for own in duels.values() for duel in own),
        comparisons.friedman_table(tested),
        fronts_table(fronts),
        tallies.by_metric(scopes),
        tallies.by_instance(models),
        tallies.late_designs(solves),
    ]
    plots = (curves.profiles, curves.convergence, against_size)
    charts = [chart for scope in scopes for plot in plots for chart in plot(scope)]
    charts += [chart for model in models for chart in sweeps(model)]
    return Contents(
        studies=names,
        models=models,
        cases=cases,
        solves=solves,
        methods=methods,
        palette=palette,
        shortfalls=[sentence for study in studies for sentence in _shortfalls(study, names[study])],
        contradictions=contradictions_among(cases),
        doubts=doubts_among(cases),
        unequal_terms=unequal_terms(cases),
        sections=sections,
        answers=[answer_for(model, duels[model]) for model in models],
        tables=tables,
        solves_table=tallies.by_solve(solves),
        charts=charts + [each.chart() for each in fronts],
    )


def _sections(names: dict[Results, str]) -> list[Section]:
    """Several are numbered, as their names become those of elements and files."""
    if not (tunings := [study for study in names if "tuning" in study.plan]):
        return []
    from runner.report.tuning import tuning_section  # slow to import

    sections = {names[study]: tuning_section(study) for study in tunings}
    if len(sections) < 2:
        return list(sections.values())
    return [
        replace(
            section,
            name=f"{section.name}-{number}",
            title=f"{section.title} ({study})",
            tables=[replace(table, name=f"{table.name}-{number}") for table in section.tables],
        )
        for number, (study, section) in enumerate(sections.items(), 1)
    ]


def _shortfalls(study: Results, name: str) -> Iterator[str]:
    done, planned = len(study.index.current), study.plan["solves"]
    if done < planned:
        state = "is still running" if running_driver(study.folder) else "is not complete"
        yield f"{name} {state}: {done:,} of {counted(planned, 'solve')} finished."
    if study.index.damaged:
        yield f"The journal of {name} has {counted(len(study.index.damaged), 'damaged line')}."


def _methods_in_order(studies: Sequence[Results], cases: Sequence[Case]) -> list[str]:
    """As the studies list them."""
    places = {study: {label: place for place, label in enumerate(study.plan["methods"])} for study in studies}
    order = {
        method: (studies.index(solve.study), places[solve.study].get(solve.label, 0))
        for case in reversed(cases)
        for method, (solve, *_) in case.solves.items()
    }
    return sorted(order, key=order.__getitem__)
