"""Says which of a folder's earlier solves the current command leaves out, and how to get them."""

from cellmodels.core import some
from cellmodels.views.wording import counted
from runner.journal.index import Index, Slot
from runner.plan.plan import Plan


def left_out(plan: Plan, index: Index) -> str | None:
    """Call it when the plan has taken over all that it can."""
    taken = {filled.key for filled in index.current.values()}
    names = {entry.name for entry in plan.entries}
    labels, seeds = {variant.label for variant in plan.variants}, set(plan.study.seed_list)

    def is_another_shards(slot: Slot) -> bool:
        asked = slot[0] in names and slot[1] in labels and slot[2] in seeds
        return asked and index.share is not None and slot not in index.share

    earlier = {
        filled.key: (plan_id, slot[1])
        for plan_id, slots in index.slots.items()
        for slot, filled in slots.items()
        if filled.key not in taken and index.settled(filled.key) and not is_another_shards(slot)
    }
    if not earlier:
        return None
    methods = sorted({method for _, method in earlier.values()})
    plans = [index.plans[plan_id] for plan_id, _ in earlier.values() if plan_id in index.plans]
    command = max(plans, key=lambda record: record["time"])["command"] if plans else None
    solves = counted(len(earlier), "earlier solve")
    text = f"Left out of results.csv, but kept in the journal: {solves} of {some(methods)}."
    if index.plan and command == index.plan["command"]:
        return f"{text} They count again when the config, code and data are as they were."
    return (
        f"{text} A command that asks for them too, with the same code and limits, lists them without solving"
        + (f"; they are from: {command}" if command else ".")
    )
