"""A flow design in a planner's words."""

import math
import re
import shlex
from collections import Counter
from collections.abc import Iterable, Iterator

from cellmodels.core import Goals
from cellmodels.views.wording import aligned, counted, figure, listing, percent, wrapped

from .history import Stage, cell_loads
from .settings import Plant, demands, relocation_cost, sizes
from .solution import Design, evaluate

#: A machine that this share of the parts visits serves the whole shop, given at least so many parts.
NEARLY_ALL, FEWEST_PARTS = 0.75, 5
MOST_CROSSINGS, MOST_MOVES, MOST_ROWS = 8, 12, 40


def premises(instance: Plant, history: list[Stage]) -> list[list[str]]:
    lines = [line for sentence in _assumptions(instance, history) for line in wrapped("  ", sentence)]
    shared = instance.settings.shared
    return [
        wrapped("Data: ", instance.source) if instance.source else [],
        ["Assumed", *lines] if lines else [],
        listing("Shared, outside the cells: ", shared) if shared else [],
        [f"The cells of the first period, {history[0].name}:"] if len(history) > 1 else [],
    ]


def _assumptions(instance: Plant, history: list[Stage]) -> Iterator[str]:
    settings, (least, most, _) = instance.settings, sizes(instance)
    if open_sizes := [
        f"settings.{name}" for name in ("min_cell_size", "max_cell_size") if not getattr(settings, name)
    ]:
        yield f"A cell has {least} to {most} machines; set {' and '.join(open_sizes)} for other sizes."
    if not settings.model_fields_set & {"inter_cost", "intra_cost", "cell_distance"}:
        yield "A trip between cells costs 1, and one within a cell nothing: the objective counts trips."
    if not any(part.has("batch") for part in instance.parts):
        yield "Each unit travels alone, as no part has a batch."
    if all(machine.capacity == math.inf for machine in instance.machines):
        yield "No machine has a limit on its capacity."
    moving = len(history) > 1 or settings.current is not None
    if moving and not any(relocation_cost(instance, machine) for machine in instance.machines):
        yield "Moving a machine costs nothing; set settings.relocation_cost, or each machine's own."


def findings(instance: Plant, design: Design, history: list[Stage]) -> list[list[str]]:
    return [
        _flow(history),
        _loads(instance, history),
        _moves(instance, history),
        _saving(instance, design),
        _hubs(instance),
    ]


def crossings(history: Iterable[Stage]) -> Counter[tuple[str, str]]:
    """Trips between cells, by the two machines."""
    total: Counter[tuple[str, str]] = Counter()
    for stage in history:
        for ((start, _), (end, _)), trips in stage.crossing.items():
            total[start, end] += trips  # type: ignore[assignment]
    return total


def flow_in_short(history: list[Stage]) -> str:
    total, between = sum(sum(stage.traffic.trips.values()) for stage in history), crossings(history).total()
    if not total:
        return "No part goes from one machine in a cell to another"
    share = percent(max(0, 1 - between / total))
    return f"{share} of the flow stays within cells: {figure(between)} of {figure(total)} trips cross"


def _flow(history: list[Stage]) -> list[str]:
    between = crossings(history)
    rows = [
        (f"{start} → {end}", figure(trips), percent(trips / between.total(), 2))
        for (start, end), trips in between.most_common(MOST_CROSSINGS)
    ]
    return [
        f"{flow_in_short(history)}.",
        *(aligned([("The moves that cross most", "trips", "share"), *rows]) if rows else []),
    ]


def _loads(instance: Plant, history: list[Stage]) -> list[str]:
    loads = [(stage, cell, load) for stage in history for cell, load in cell_loads(instance, stage).items()]
    timed = any(load.time for *_, load in loads)
    limited = timed and any(0 < load.capacity < math.inf for *_, load in loads)
    rows = [
        (
            f"{stage.name}, cell {cell + 1}" if len(history) > 1 else f"Cell {cell + 1}",
            *map(figure, (load.machines, load.units, load.within, load.arriving, load.leaving)),
            *[figure(load.time)] * timed,
            *[percent(load.time / load.capacity) if 0 < load.capacity < math.inf else "-"] * limited,
        )
        for stage, cell, load in loads[:MOST_ROWS]
    ]
    head = (
        "",
        "machines",
        "units processed",
        "trips within",
        "in",
        "out",
        *["time"] * timed,
        *["of capacity"] * limited,
    )
    rest = [f"  and {len(loads) - len(rows):,} more, in the design's workbook"] * (len(rows) < len(loads))
    return ["Each cell's load", *aligned([head, *rows]), *rest] if rows else []


def _moves(instance: Plant, history: list[Stage]) -> list[str]:
    lines = []
    for stage in history[instance.settings.current is None :]:
        moves = [f"{name} from cell {start + 1} to {end + 1}" for name, start, end in stage.moves]
        lead = f"  {'From today to' if stage is history[0] else 'For'} {stage.name}, "
        rest = f" and {len(moves) - MOST_MOVES} more" * (len(moves) > MOST_MOVES)
        lead += f"{counted(len(moves), 'machine')}: " * bool(moves)
        lines += listing(lead, moves[:MOST_MOVES] or ["nothing"], rest)
    return ["What moves", *lines] if lines else []


def _saving(instance: Plant, design: Design) -> list[str]:
    if instance.settings.current is None:
        return []
    evaluation = evaluate(instance, design, Goals())
    exact = "saving" in evaluation.components
    saving = evaluation.components["saving" if exact else "least_saving"]
    today, bound = evaluation.objective + saving, "" if exact else "at least "
    told = f"Keeping today's cells would cost {bound}{figure(today)}"
    told += "" if exact else " (with each part on its cheapest way, which the capacities do not allow)"
    if saving >= 0:
        share = f" ({percent(saving / today)})" if today else ""
        told += f". The saving against them is {bound}{figure(saving)}{share}, after relocation."
    else:
        more = figure(-saving) if exact else f"at most {figure(-saving)}"
        told += f". {'There is' if exact else 'There may be'} no saving: this design costs {more} more."
    return wrapped("", told)


def _hubs(instance: Plant) -> list[str]:
    """The machines that nearly every part must visit."""
    settings, made = instance.settings, [part for part in instance.parts if any(demands(part))]
    visits: Counter[str] = Counter()
    for part in made:
        needed = [{name for step in route if len(step) == 1 for name in step} for route in part.routes]
        visits.update(sorted(set.intersection(*needed)))
    bound = {
        *settings.shared,
        *settings.fixed,
        *(name for names in (*settings.together, *settings.apart) for name in names),
    }
    hubs = [
        name for name, count in visits.most_common() if count >= NEARLY_ALL * len(made) and name not in bound
    ]
    if not hubs or len(made) < FEWEST_PARTS:
        return []
    listed = [f"{name} ({percent(visits[name] / len(made), 2)})" for name in hubs]
    names = ",".join(map(_quoted, [*settings.shared, *hubs]))
    return [
        *listing("Nearly every part or order visits ", listed, "."),
        "Such a machine draws trips from all cells. To have it stand outside them and serve all, add:",
        "  " + shlex.quote(f"settings.shared=[{names}]"),
    ]


def _quoted(name: str) -> str:
    """As the command line takes text: a backslash escapes only before a quote."""
    return '"' + re.sub(r'(\\*)("|\Z)', lambda end: 2 * end[1] + '\\"' * len(end[2]), name) + '"'
