"""What a journal holds, in little memory: records are found by their offset."""

import sys
from collections import Counter
from collections.abc import Container, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from cellmodels import InputError
from runner.journal.lines import FILE, SHARD_STEP, Record, read_records, record_at
from runner.journal.locks import shards_with

#: A row of the results: instance, method and seed, as the user named them.
Slot = tuple[str, str, int]


class Stored(NamedTuple):
    """The latest record of a solve."""

    offset: int
    status: str


class Filled(NamedTuple):
    """A slot's solve, and the offset of the record that holds its labels."""

    key: str
    offset: int


def slot_of(row: Record) -> Slot:
    return sys.intern(row["instance"]), sys.intern(row["method"]), row["seed"]


@dataclass
class Index:
    folder: Path
    plan: Record | None = None
    """The current plan: that of the last command."""
    plans: dict[str, Record] = field(default_factory=dict)
    """The last record of every plan, by its id."""
    instances: dict[str, int] = field(default_factory=dict)
    goals: dict[str, list[Record]] = field(default_factory=dict)
    """By the instance's digest."""
    solves: dict[str, Stored] = field(default_factory=dict)
    slots: dict[str, dict[Slot, Filled]] = field(default_factory=dict)
    """By the plan's id."""
    tuning: dict[str, list[Record]] = field(default_factory=dict)
    """The decisions of `cellrun tune`, by the race's id."""
    damaged: list[int] = field(default_factory=list)
    """The offsets of lines that could not be read."""
    share: Container[Slot] | None = None
    """For a shard's driver: the slots that `counts` counts."""
    _stale: dict[tuple[str | None, str], int] = field(default_factory=dict)
    """By plan and key: the offset of the last `stale` record. One without a plan holds for all."""
    _ends: dict[int, int] = field(default_factory=dict)
    """By shard: the offset up to which its file is read."""

    @classmethod
    def read(cls, folder: Path) -> "Index":
        if not (folder / FILE).is_file():
            raise InputError(f"{folder}: not a study folder, as it has no {FILE}")
        index = cls(folder)
        for _ in index.read_on():
            pass
        return index

    def refresh(self) -> list[tuple[int, Record]]:
        """Read only what was appended since, and return those records, each after its offset."""
        return list(self.read_on())

    def read_on(self) -> Iterator[tuple[int, Record]]:
        """As `refresh`, without holding the records in memory."""
        early = []
        for shard in shards_with(self.folder, FILE):
            start = self._ends.get(shard, shard * SHARD_STEP)
            for offset, end, record in read_records(self.folder, start, self._skip):
                self.read_up_to(end)
                if record["kind"] == "reuse" and str(record.get("key")) not in self.solves:
                    early.append((offset, record))  # its solve may be in a later shard's file
                elif self._take(record, offset):
                    yield offset, record
        yield from ((offset, record) for offset, record in early if self._take(record, offset))

    def read_up_to(self, end: int) -> None:
        self._ends[end // SHARD_STEP] = end

    def _skip(self, offset: int, end: int) -> None:
        self.damaged.append(offset)
        self.read_up_to(end)

    def _take(self, record: Record, offset: int) -> bool:
        """Add a record from the file, unless it is damaged."""
        try:
            self.add(record["kind"], record, offset)
        except (LookupError, TypeError):
            self.damaged.append(offset)
            return False
        return True

    def add(self, kind: str, record: Record, offset: int) -> None:
        if kind == "plan":
            self.plan = self.plans[record["id"]] = record
        elif kind == "instance":
            self.instances[record["digest"]] = offset
        elif kind == "goals":
            self.goals.setdefault(record["digest"], []).append(record)
        elif kind == "tuning":
            self.tuning.setdefault(record["race"], []).append(record)
        elif kind == "stale":
            self._void(record.get("plan"), set(record["keys"]), offset)
        elif kind in ("solve", "reuse"):
            key = record["key"]
            if self._is_void(None, key, offset):
                return
            if kind == "solve" and (key not in self.solves or self._follows(offset, self.solves[key].offset)):
                self.solves[key] = Stored(offset, sys.intern(record["result"]["status"]))
            if key in self.solves and not self._is_void(record["plan"], key, offset):
                slots, slot = self.slots.setdefault(record["plan"], {}), slot_of(record["row"])
                if slot not in slots or self._follows(offset, slots[slot].offset):
                    slots[slot] = Filled(key, offset)

    def _void(self, plan: str | None, keys: set[str], offset: int) -> None:
        """Empty the slots that these keys filled before `offset`. Without a plan, their solves go too."""
        self._stale |= {(plan, key): offset for key in keys if not self._is_void(plan, key, offset)}
        stored = keys & self.solves.keys() if plan is None else ()
        gone = {key for key in stored if self._follows(offset, self.solves[key].offset)}
        for key in gone:
            del self.solves[key]
        for slots in self.slots.values() if plan is None else [self.slots.get(plan, {})]:
            for slot, filled in list(slots.items()):
                if filled.key in gone or (filled.key in keys and self._follows(offset, filled.offset)):
                    del slots[slot]

    def _is_void(self, plan: str | None, key: str, offset: int) -> bool:
        return (plan, key) in self._stale and self._follows(self._stale[plan, key], offset)

    def _follows(self, offset: int, other: int) -> bool:
        """Within a file, lines are in order. Between the files of shards, their times decide."""
        if offset // SHARD_STEP == other // SHARD_STEP:
            return offset > other
        times = [record_at(self.folder, each).get("time", 0) for each in (offset, other)]
        return (times[0], offset) > (times[1], other)

    @property
    def current(self) -> dict[Slot, Filled]:
        """The filled slots of the current plan."""
        return self.slots.setdefault(self.plan["id"], {}) if self.plan else {}

    def counts(self) -> Counter[str]:
        """The current plan's solves by status."""
        own = (filled for slot, filled in self.current.items() if self.share is None or slot in self.share)
        return Counter(self.solves[filled.key].status for filled in own)

    def settled(self, key: str) -> bool:
        """Whether a solve need not run again."""
        return key in self.solves and self.solves[key].status != "error"
