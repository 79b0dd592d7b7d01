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
from runner.journal.running import RUNNING
from runner.system.errors import Halted

#: Drivers that start at the same moment take their locks and write their plans one after the other.
START_LOCK = "start.lock"


class Journal:
    def __init__(self, folder: Path, shard: int = 0, shards: int = 0) -> None:
        self._folder, self.shard = folder, shard
        with contextlib.ExitStack() as stack:
            try:
                folder.mkdir(parents=True, exist_ok=True)
                with in_turn(folder / START_LOCK):
                    stack.callback(os.close, take_lock(folder, shard, shards))
                    (folder / of_shard(RUNNING, shard)).unlink(missing_ok=True)
                    self._writer = stack.enter_context(contextlib.closing(Writer(folder, shard)))
                    (folder / FILE).open("a").close()
            except OSError as error:
                raise InputError(f"{folder}: cannot write or lock there: {error.strerror}") from None
            self.index = Index.read(folder)
            self._held = stack.pop_all()

    def append(self, kind: str, content: Record) -> None:
        """Goals are safe before any solve uses them. Other records are once `safe` has reached `end`."""
        if kind == "reuse":
            content = content | {"time": time.time()}
        with self._writing():
            offset = self._writer.append(kind, content, sync=kind == "goals")
        self.index.add(kind, content, offset)
        self.index.read_up_to(self._writer.end)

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
            self.index.refresh()
            last = self.index.plan
            if last and all(last.get(key) == value for key, value in plan.items()):
                return
            if last and last["id"] != plan["id"]:
                self._refuse_beside_others(last)
            plan = plan | {"journal": last["journal"] if last else uuid.uuid4().hex, "time": time.time()}
            if self.shard:
                with contextlib.closing(Writer(self._folder)) as main:
                    main.append("plan", plan)
            else:
                self._writer.append("plan", plan)
            self.index.refresh()

    def close(self) -> None:
        self._held.close()

    def _refuse_beside_others(self, last: Record) -> None:
        """A shard that has said what it does is at work on the last plan."""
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
