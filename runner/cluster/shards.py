"""A shard's share of a study: `shard=2/8`."""

import heapq
from collections.abc import Collection, Iterator

from cellmodels.core import digest
from runner.plan.plan import Plan, Planned


class Share(Plan):
    """The same plan, with only one shard's solves. Every shard deals them alike, to whichever has fewest."""

    def __init__(self, plan: Plan, shard: int, shards: int, with_goal_solves: Collection[str]) -> None:
        vars(self).update(vars(plan))
        # Each shard fixes the goals that it needs, so such instances stay whole if there are enough.
        whole = set(with_goal_solves) if len(with_goal_solves) >= shards else set()
        methods = {id(variant): digest(variant.identity) for variant in plan.variants}
        loads = [(0, number) for number in range(1, shards + 1)]
        dealt: dict[object, int] = {}
        self.slots = set()
        for planned in (planned for window in plan.windows() for planned in window):
            entry = planned.entry
            # What is listed twice goes to one shard, which can then tell the two solves apart.
            lot, size = (entry.recipe, methods[id(planned.variant)], planned.seed), 1
            if entry.name in whole:
                lot, size = (entry.recipe, "", 0), len(plan.variants_of(entry)) * len(plan.study.seed_list)
            if lot not in dealt:
                load, dealt[lot] = loads[0]
                heapq.heapreplace(loads, (load + size, dealt[lot]))
            if dealt[lot] == shard:
                self.slots.add(planned.slot)
        self.solves = len(self.slots)

    def windows(self) -> Iterator[list[Planned]]:
        return ([planned for planned in window if planned.slot in self.slots] for window in super().windows())
