"""Reads the solves of one or more studies. What the studies have in common is pooled."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from cellmodels.core import Status
from runner.journal.lines import Record
from runner.report.solves import Case, Late, Solve
from runner.results.best_known import BestKnown
from runner.results.table import Results


def study_names(studies: Sequence[Results]) -> dict[Results, str]:
    """The study's name; where that is not enough, its folder's."""
    for names in (
        [study.plan["name"] for study in studies],
        [study.folder.resolve().name for study in studies],
        [str(study.folder) for study in studies],
    ):
        if len(set(names)) == len(names):
            break
    return dict(zip(studies, names, strict=True))


def is_compared(plan: Record, method: str) -> bool:
    """The candidates of a tuning race ran on unequal instances, and enter no comparison."""
    return "tuning" not in plan or method in plan["methods"]


def read_cases(studies: Sequence[Results]) -> list[Case]:
    """What only shares a name with another study's gets its study's name too."""
    if len(studies) == 1:
        return list(_cases_of(studies[0]))
    names = study_names(studies)
    read = [case for study in studies for case in _cases_of(study)]
    suffixes = _method_suffixes(read, names)
    merged: dict[object, Case] = {}
    for case in read:
        solves, case.solves = list(case), {}
        home = merged.setdefault((case.name, case.problem), case)
        if home.listed is None:
            home.listed, home.listed_target = case.listed, case.listed_target
        for solve in solves:
            suffix = suffixes.get((solve.label, case.model, solve.study), "")
            solve.case, solve.method, solve.base_method = (
                home,
                solve.label + suffix,
                solve.base_method + suffix,
            )
            home.solves.setdefault(solve.method, []).append(solve)
    uses = Counter(case.name for case in merged.values())
    for case in merged.values():
        if uses[case.name] > 1:
            suffix = f" ({names[next(iter(case)).study]})"
            case.name, case.base = case.name + suffix, case.base + suffix
        _set_repeats_aside(case)
    return list(merged.values())


@dataclass
class _Version:
    """A method as some studies ran it."""

    studies: list[Results]
    terms: set[str]
    used: dict[str, str]

    def agrees(self, other: "_Version") -> bool:
        """Solves of one method may use different files, but not one file with different contents."""
        shared = self.used.keys() & other.used.keys()
        return self.terms == other.terms and all(self.used[name] == other.used[name] for name in shared)


def _method_suffixes(cases: list[Case], names: dict[Results, str]) -> dict[tuple[str, str, Results], str]:
    """By label, model and study, where studies ran a method on different terms: those that agree."""
    runs: dict[tuple[str, str], dict[Results, _Version]] = defaultdict(dict)
    for case in cases:
        for solve in case:
            own = runs[solve.label, case.model].setdefault(solve.study, _Version([solve.study], set(), {}))
            own.terms.add(solve.terms)
            own.used |= solve.used
    suffixes: dict[tuple[str, str, Results], str] = {}
    for key, by_study in runs.items():
        versions: list[_Version] = []
        for own in by_study.values():
            if alike := next((version for version in versions if version.agrees(own)), None):
                alike.studies += own.studies
                alike.used |= own.used
            else:
                versions.append(own)
        for version in versions if len(versions) > 1 else ():
            suffix = f" ({', '.join(names[study] for study in version.studies)})"
            suffixes |= {(*key, study): suffix for study in version.studies}
    return suffixes


def _set_repeats_aside(case: Case) -> None:
    """A seed counts once. The first study's solve stays, not the better one, unless it is an error."""
    for method, solves in case.solves.items():
        kept: dict[int, Solve] = {}
        for solve in sorted(solves, key=lambda solve: (solve.seed, solve.status == Status.ERROR)):
            if kept.setdefault(solve.seed, solve) is not solve:
                case.repeats.append(solve)
        case.solves[method] = list(kept.values())


def _cases_of(study: Results) -> Iterable[Case]:
    table = BestKnown.of(study.plan)
    cases: dict[str, Case] = {}
    for record in study.solves():
        row, result = record["row"], record["result"]
        if not is_compared(study.plan, row["method"]):
            continue
        name = row["instance"]
        if name not in cases:
            cases[name] = Case(
                name=name,
                base=row["base_instance"],
                sense=result["sense"],
                listed=table.values.get(name),
                listed_target=table.threshold(name, result["sense"]),
                **{key: row[key] for key in ("model", "digest", "machines", "parts")},
            )
        case = cases[name]
        if result["goals"]:
            case.goals, case.goals_proven = result["goals"], result["goals_proven"]
        case.solves.setdefault(row["method"], []).append(_solve(case, study, record))
    return cases.values()


def _solve(case: Case, study: Results, record: Record) -> Solve:
    row, result, limits = record["row"], record["result"], record["limits"]
    terms = [record.get(key) for key in ("function", "version", "params")]
    outcome = ("status", "stop", "objective", "bound", "gap", "improvements", "front", "message")
    late = result.get("late")
    return Solve(
        case=case,
        study=study,
        label=row["method"],
        offset=record["offset"],
        time_limit=limits["time_limit"],
        threads=limits["threads"],
        targeted=limits["target"] is not None,
        function=record.get("function", ""),
        version=record.get("version", ""),
        terms=repr([terms, limits | {"target": None}]),
        used=record.get("used") or {},
        host=record["host"] or "",
        processor=record.get("processor") or "",
        has_log=bool(result["log"]),
        metrics=result.get("metrics") or {},
        late=Late(late["objective"], late["seconds"]) if late else None,
        keeps_late_apart="late" in result,
        **{key: result.get(key) for key in ("seconds", "cpu_seconds", "excluded_seconds")},
        **{key: row[key] for key in ("method", "base_method", "seed", "swept")},
        **{key: result[key] for key in outcome},
    )
