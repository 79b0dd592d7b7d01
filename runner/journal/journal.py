"""The driver's hold on a journal: appends records and keeps the index up to date."""

import contextlib
import os
import time
import uuid
from collections.abc import Iterator
from pathlib import Path

from cellmodels import InputError
from runner.journal.index import Index
from runner.journal.lines import FILE, Record, Writer
from runner.journal.locks import in_turn, of_shard, running_drivers, take_lock
from runner.journal.running import RUNNING, write_running
from runner.system.errors import Halted

#: Drivers that start at the same moment take their locks and write their plans one after the other.
START_LOCK = ".start.lock"


class Journal:
    def __init__(self, folder: Path, shard: int = 0, shards: int = 0) -> None:
        self._folder, self.shard = folder, shard
        with contextlib.ExitStack() as stack:
            try:
                folder.mkdir(parents=True, exist_ok=True)
                with in_turn(folder / START_LOCK):
                    stack.callback(os.close, take_lock(folder, shard, shards))
                    self._forget_running()
                    stack.callback(self._forget_running)
                    self._writer = stack.enter_context(contextlib.closing(Writer(folder, shard)))
                    (folder / FILE).open("a").close()
            except OSError as error:
                raise InputError(f"{folder}: cannot write there: {error.strerror}") from None
            self.index = Index.read(folder)
            self._held = stack.pop_all()

    def append(self, kind: str, content: Record) -> None:
        """Goals are safe before any solve uses them. Other records are once `safe` has reached `end`."""
        with self._writing():
            if kind == "goals" and self.shard:
                self._agree_on(content)
            else:
                self._add(kind, content | {"time": time.time()} if kind == "reuse" else content)

    @property
    def end(self) -> int:
        return self._writer.end

    @property
    def safe(self) -> int:
        with self._writing():
            self._writer.check()
        return self._writer.synced

    def sync(self) -> None:
        with self._writing():
            self._writer.sync()

    def begin(self, plan: Record) -> None:
        """Make a plan the current one. Plans are in the main file, which shards write in turn."""
        with self._writing(), in_turn(self._folder / START_LOCK):
            self.refresh()
            last = self.index.plan
            if last and last["id"] != plan["id"]:
                self._refuse_beside_others(last)
            if last is None or any(last.get(key) != value for key, value in plan.items()):
                plan = plan | {"journal": last["journal"] if last else uuid.uuid4().hex, "time": time.time()}
                if self.shard:
                    with contextlib.closing(Writer(self._folder)) as main:
                        main.append("plan", plan)
                else:
                    self._writer.append("plan", plan)
                self.refresh()
            write_running(self._folder, self.shard)

    def refresh(self) -> None:
        """Learn what other shards have written."""
        for _ in self.index.read_on():
            pass

    def close(self) -> None:
        self._held.close()

    def _forget_running(self) -> None:
        with contextlib.suppress(OSError):
            (self._folder / of_shard(RUNNING, self.shard)).unlink()

    def _add(self, kind: str, content: Record) -> None:
        offset = self._writer.append(kind, content, sync=kind == "goals")
        self.index.add(kind, content, offset)
        self.index.read_up_to(self._writer.end)

    def _agree_on(self, goals: Record) -> None:
        """Of shards that fix an instance's goals at the same time, the first to finish decides."""
        with in_turn(self._folder / START_LOCK):
            self.refresh()
            terms = [key for key in goals if key not in ("values", "proven", "verdict")]
            earlier = self.index.goals.get(goals["digest"], [])
            if not any(all(other.get(key) == goals[key] for key in terms) for other in earlier):
                self._add("goals", goals)

    def _refuse_beside_others(self, last: Record) -> None:
        """A shard that has written its running file has begun the last plan."""
        for shard, name in running_drivers(self._folder).items():
            if shard != self.shard and (self._folder / of_shard(RUNNING, shard)).exists():
                raise InputError(
                    f"{self._folder}: other config, code or data is being run there by {name}: "
                    f"{last['command']}"
                )

    @contextlib.contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            file = self._folder / of_shard(FILE, self.shard)
            raise Halted(f"{file}: cannot write: {error.strerror}") from None
