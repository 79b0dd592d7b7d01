"""The driver's hold on a journal: appends records and keeps the index up to date."""

import time
import uuid
from pathlib import Path

from runner.journal.index import Index
from runner.journal.lines import FILE, Record, Writer
from runner.system.errors import Halted


class Journal:
    def __init__(self, folder: Path) -> None:
        self._writer = Writer(folder)
        self.index = Index.read(folder)

    def append(self, kind: str, content: Record) -> None:
        try:
            # Other records are synced with the next solve, and are made again if they are lost before it.
            offset = self._writer.append(kind, content, sync=kind in ("solve", "plan", "goals"))
        except OSError as error:
            raise Halted(f"{self.index.folder / FILE}: cannot write: {error.strerror}") from None
        self.index.add(kind, content, offset)

    def begin(self, plan: Record) -> None:
        """Make a plan the current one."""
        last = self.index.plan
        if last is None or any(last.get(key) != value for key, value in plan.items()):
            journal = last["journal"] if last else uuid.uuid4().hex
            self.append("plan", plan | {"journal": journal, "time": time.time()})

    def close(self) -> None:
        self._writer.close()
