"""A result in words that a planner can read."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from cellmodels.core import Instance, Result, Status, Stop, find_model
from cellmodels.views import Load, Matrix, View
from cellmodels.views.drawing import view_of
from cellmodels.views.wording import aligned, cell_title, counted, figure, listing, one_line, percent, wrapped

#: Longer lists end with a count of the rest.
MOST_NAMES, MOST_LINES = 100, 15

OUTCOMES = {
    Status.OPTIMAL: "This design is optimal",
    Status.FEASIBLE: "This design is feasible, but not proven to be the best",
    Status.INFEASIBLE: "The instance is infeasible: no design can meet its constraints",
    Status.UNSOLVED: "The instance is unsolved: no design was found, though one may exist",
    Status.INVALID: "The method's answer is invalid",
    Status.ERROR: "The method ended in an error",
}
STOPS = {
    Stop.TIME_LIMIT: ", and stopped at the time limit",
    Stop.KILLED: ", overran the time limit and was killed",
    Stop.MEMORY: ", and stopped at the memory limit",
}


def describe(instance: Instance[Any], result: Result) -> str:
    """The outcome, the cells and their families, and what the objective is made of."""
    size = f"{counted(len(instance.machines), 'machine')}, {counted(len(instance.parts), 'part')}"
    sections = [[f"{instance.name}: {size}, model {instance.model}", *_outcome(result)]]
    if result.design is not None:
        model, view = find_model(instance.model), view_of(instance, result.design)
        if result.front:
            sections.append(list(_front(model.axes, result.front, view.terms)))
        sections += design_in_words(view) if model.view else [_fields(result.design)]
        # A front's components are the least of each among its designs, not those of the first.
        own = model.evaluate(instance, result.design, result.goals) if result.front else result
        sections.append(breakdown(own.components, view.terms))
    sections.append(result.log.rstrip().splitlines())
    return "\n\n".join("\n".join(map(one_line, lines)) for lines in sections if lines)


def design_in_words(view: View) -> list[list[str]]:
    """Paragraphs, as lists of lines."""
    cells = [
        [cell_title(cell.name), *_listed("Machines", cell.machines), *_listed("Parts", cell.parts)]
        for cell in view.cells
    ]
    exceptions = _exceptions(view.matrix) if view.matrix else []
    return [*map(list, view.premises), *cells, *map(list, view.findings), exceptions, _loads(view.loads)]


def breakdown(components: Mapping[str, float], terms: Mapping[str, str]) -> list[str]:
    names = [name for name in {**terms, **components} if name in components]
    rows = [(_term(name, terms), figure(components[name])) for name in names]
    return ["Breakdown", *aligned(rows)] if rows else []


def _outcome(result: Result) -> Iterator[str]:
    outcome = OUTCOMES[result.status]
    if result.front:
        proven = result.status is Status.OPTIMAL
        outcome = "This front is " + ("optimal" if proven else "feasible, but not proven to be complete")
    yield f"{outcome}."
    if result.message:
        yield f"Reason: {result.message}"
    lower = result.sense == "min"
    if result.objective is not None:
        name = "Hypervolume" if result.front else "Objective"
        yield f"{name}: {figure(result.objective, 8)} ({'less' if lower else 'more'} is better)"
    if result.bound is not None and result.status is not Status.OPTIMAL:
        gap = "" if result.gap is None else f": a gap of {percent(result.gap)}"
        yield f"Nothing can be {'below' if lower else 'above'} {figure(result.bound, 8)}{gap}."
    if not result.goals.proven:
        yield "The goals that define this objective come from solves that did not prove their optimum."
    if result.seconds is not None:
        yield f"The solve took {figure(result.seconds, 2)} s{STOPS.get(result.stop, '')}."


def _term(name: str, terms: Mapping[str, str]) -> str:
    return terms.get(name, name.replace("_", " "))


def _front(axes: Sequence[str], front: Sequence[Sequence[float]], terms: Mapping[str, str]) -> Iterator[str]:
    if len(front) == 1:
        yield "The front is a single design: there is no trade-off between the objectives to choose from."
        return
    yield f"The front has {len(front):,} designs, of which none beats another in every respect:"
    rows = [(str(number), *map(figure, point)) for number, point in enumerate(front, 1)]
    yield from aligned([("design", *(_term(axis, terms) for axis in axes)), *rows])
    yield "What follows is design 1."


def _listed(heading: str, names: Iterable[str]) -> list[str]:
    items = [name if count == 1 else f"{count} × {name}" for name, count in Counter(names).items()]
    rest = f" and {len(items) - MOST_NAMES:,} more" if len(items) > MOST_NAMES else ""
    return listing(f"  {heading + ':':<10}", items[:MOST_NAMES] or ["none"], rest)


def _exceptions(matrix: Matrix) -> list[str]:
    outside = defaultdict(list)
    for machine, part in matrix.exceptional():
        outside[part].append(machine)
    if not outside:
        return ["Every part is made within its own cell."]
    lines = [
        f"Work outside the part's own cell: {counted(sum(map(len, outside.values())), 'exceptional element')}"
    ]
    for part in list(outside)[:MOST_LINES]:
        lines += wrapped("  ", f"{part} goes to {', '.join(outside[part])}")
    rest = len(outside) - MOST_LINES
    return lines + [f"  and {counted(rest, 'more part')}"] * (rest > 0)


def _loads(loads: Sequence[Load]) -> list[str]:
    limited = sorted(((load.share, load) for load in loads if load.share is not None), key=lambda x: -x[0])
    rows = [
        (load.name, figure(load.load), "of", figure(load.capacity), percent(share))
        for share, load in limited[:MOST_LINES]
    ]
    heading = "Loads" if len(rows) == len(limited) else f"The {len(rows)} highest of {len(limited):,} loads"
    return [heading, *aligned(rows)] if rows else []


def _fields(design: Any) -> list[str]:
    lines = ["Design"]
    for name, value in design.model_dump(mode="json").items():
        lines += wrapped("  ", f"{name}: {json.dumps(value, ensure_ascii=False)}")[:MOST_NAMES]
    return lines
