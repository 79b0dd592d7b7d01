"""Whether the user's files are still those that a solve used. A key holds only the ones known beforehand."""

import os
from collections.abc import Mapping

from cellmodels.core import some
from runner.execute.usage import NOT_SENT
from runner.journal.lines import Record
from runner.plan.snapshot import Snapshot
from runner.plan.user_code import UserCode
from runner.system.terminal import warn


class Staleness:
    def __init__(self, snapshot: Snapshot) -> None:
        self._snapshot = snapshot
        self._digests: dict[str, str | None] = {}
        self._warned: set[str] = set()

    def digest(self, name: str) -> str | None:
        """Each file has one for the whole command."""
        if name not in self._digests:
            self._digests[name] = self._snapshot.digest_at_start(name)
        return self._digests[name]

    def changed_files(self, solve: Record) -> list[str]:
        return [name for name, digest in solve.get("used", {}).items() if digest != self.digest(name)]

    def not_sent(self, used: Mapping[str, str | None]) -> str | None:
        """Why a solve cannot count, if its node lacked files that are here."""
        lacking = [
            name for name, digest in used.items() if digest == NOT_SENT and self._snapshot.was_there(name)
        ]
        advice = "name it in the method's `uses`, or put it there if it is too large to travel"
        return f"the node lacks {some(lacking)}: {advice}" if lacking else None

    def note(self, solve: Record, used: Mapping[str, str | None], versioned: list[UserCode]) -> None:
        """Add to a new record the files that its key does not stand for, and tell of any that changed."""
        for name, digest in sorted(used.items()):
            path = os.path.join(self._snapshot.project, name)
            in_key = any(name in code.pinned or path in code.modules for code in versioned)
            nodes_own = os.path.isabs(name) and digest is not None and self.digest(name) is None
            if digest != NOT_SENT and not nodes_own and (not in_key or digest != self.digest(name)):
                solve.setdefault("used", {})[name] = digest
        if changed := self.changed_files(solve):
            result, note = solve["result"], f"{some(changed)} changed during the study"
            result["message"] = "; ".join(filter(None, (result["message"], note)))
            if not self._warned.issuperset(changed):
                self._warned.update(changed)
                warn(f"{note}, or differs between nodes. The same command again solves what is stale")
