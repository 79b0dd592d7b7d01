"""What the page shows of one instance: its best design in pictures, words and data, and its convergence."""

import json
from collections import Counter
from collections.abc import Sequence
from typing import Any

from cellmodels import Instance
from cellmodels.views.drawing import Drawing, view_of
from cellmodels.views.words import breakdown, design_in_words
from runner.journal.lines import place_of
from runner.report.analysis.curves import instance_convergence
from runner.report.page.encoding import packed
from runner.report.solves import Case, Solve

#: Drawing takes time in step with machines + parts + `OVERHEAD`. This much is drawn at the end of a
#: study, and this much by `cellrun report`.
QUICK, THOROUGH, OVERHEAD = 4_000, 12_000, 15
#: Characters of designs as data, beyond which the page would be too large to mail.
MOST_DATA = 20_000_000


def details_of(cases: Sequence[Case], thorough: bool) -> list[tuple[str, str]]:
    """Each instance's name and packed details. Sizes take turns, so that each has some pictures."""
    turns: dict[Case, int] = {}
    seen: Counter[tuple[str, str]] = Counter()
    for case in cases:
        turns[case] = seen[case.model, case.size]
        seen[case.model, case.size] += 1
    effort, room, details = THOROUGH if thorough else QUICK, MOST_DATA, []
    for case in sorted(cases, key=lambda case: (turns[case], case.machines + case.parts)):
        detail = detail_of(case, drawn=effort > 0, as_data=room > 0)
        if case.best and effort <= 0 < room:
            more = "" if thorough else "; `cellrun report` draws more"
            detail["note"] = f"The study has too many designs to draw them all{more}."
        if case.best:
            effort -= case.machines + case.parts + OVERHEAD
            room -= len(json.dumps(detail.get("design")))
        details.append((case.name, packed(detail)))
    return details


def detail_of(case: Case, *, drawn: bool, as_data: bool) -> dict[str, Any]:
    detail: dict[str, Any] = {"model": case.model, "size": case.size, "sense": case.sense}
    detail["charts"] = list(instance_convergence(case))
    if not (best := case.best):
        return detail
    result = best.study.solve_at(best.offset)["result"]
    detail |= {key: getattr(best, key) for key in ("method", "seed", "status", "objective")}
    # A front's components are the least of each among its designs, not those of the one shown.
    components = {} if best.front else result["components"]
    detail |= {"front": len(best.front), "words": [breakdown(components, {})]}
    if drawn:
        detail |= _shown(best, result["design"], components)
    if as_data:
        return detail | {"design": result["designs"] or result["design"]}
    file, byte = place_of(best.study.folder, best.offset)
    return detail | {"note": f"The design is in {file}, at byte {byte}."}


def _shown(best: Solve, design: object, components: dict[str, float]) -> dict[str, Any]:
    try:
        data = best.study.instance_data({"digest": best.case.digest, "instance": best.case.name})
        view = view_of(Instance.from_dict(data), design)
        words = [*design_in_words(view), breakdown(components, view.terms)]
        return {"pictures": list(Drawing.of(view).pictures.values()), "words": words}
    except Exception as error:  # a user's model may be missing here, or have changed since
        return {"note": f"The design cannot be drawn: {error}"}
